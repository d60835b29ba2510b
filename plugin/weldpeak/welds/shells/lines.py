"""The toes of the shells' seams as lines, and the roots of the fillets that are given a size."""

import dataclasses
from functools import cached_property, partial

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, norm, ranks, rows, unit
from weldpeak.frozen import frozen
from weldpeak.model.tensors import as_components
from weldpeak.welds.beads import Beads
from weldpeak.welds.beside import ACROSS
from weldpeak.welds.fillets import Fillets
from weldpeak.welds.lines import Stations, Welds
from weldpeak.welds.shells.joints import Kind, neighbour_arms, wedge_angles
from weldpeak.welds.shells.junctions import Junctions
from weldpeak.welds.sizes import Sizes

# The names of this finder: for a line that has only the shells' own stress, and for one that has a section too.
SHELL_JUNCTIONS = "shell junction"
SHELL_FILLETS = "shell fillet"
OF_SHELLS = SHELL_JUNCTIONS, SHELL_FILLETS

SMALLEST_THROAT = 0.35  # of the plate's thickness: the fillet that is feared where none is given

_STEEPEST_WEDGE = 0.4  # a sine; in a flatter or sharper wedge the corner of the faces is taken at the seam
_FILLETS_FROM_DEG = 45, 135  # the wedges of a joint whose section is built
_USUAL_OPENING_DEG = 135.0
_REACH_OF_AN_END = 1.5  # times the thinnest plate and the leg
_TWICE = np.repeat([1, 2], 3)  # a tensor holds each shear twice


@frozen
class ShellFillets:
    """The fillets that hold each arm, in mm.

    Attributes
    ----------
    is_attached : (seams, arms)
        Whether the arm ends at the seam, and is held by its welds.
    legs : (seams, arms, sides)
        NaN where no size is given.
    penetrations : (seams, arms, sides)
        Under the arm; infinite if that is full.
    """

    is_attached: Bools
    legs: Floats
    penetrations: Floats

    @classmethod
    def without_sizes(cls, junctions: Junctions, is_load_carrying: bool) -> "ShellFillets":
        """In a cross the more highly stressed plate is the one that is interrupted, or else the other."""
        joints = junctions.joints
        across = np.nan_to_num(junctions.read_outs[:, :, 0, :, ACROSS])
        loads = junctions.seams.mean(np.sqrt(np.square(across).sum(axis=(0, 2))).reshape(-1, junctions.width))
        loads = loads + np.take_along_axis(loads, joints.partners, axis=1)
        is_first_pair = (loads[:, 0] >= loads[:, 1]) == is_load_carrying
        in_pair = (np.arange(junctions.width) % 2 == 0) == is_first_pair[:, None]
        unknown = np.full(joints.has_toe.shape, np.nan)
        return cls(joints.may_end & (in_pair | ~joints.are(Kind.CROSS)[:, None]), unknown, np.zeros(unknown.shape))


@frozen
class ShellLines:
    """First the toes, then the roots. Each line is one side of one arm of a seam; a root is that of the fillet there.

    Attributes
    ----------
    first_line, first_station
        The indices of the first among all of the model.
    seams, arms, sides, is_root : (lines,)
    """

    junctions: Junctions
    fillets: ShellFillets
    first_line: int
    first_station: int
    seams: Ints
    arms: Ints
    sides: Ints
    is_root: Bools

    @classmethod
    def of(cls, junctions: Junctions, fillets: ShellFillets, first_line: int, first_station: int) -> "ShellLines":
        thickness = junctions.seams.mean(junctions.seams.thickness)
        has_slit = np.where(fillets.legs > 0, fillets.penetrations, 0).sum(axis=2) < thickness
        toes = np.argwhere(junctions.joints.has_toe)
        roots = np.argwhere((fillets.legs > 0) & has_slit[..., None])
        is_root = np.repeat([False, True], [len(toes), len(roots)])
        seams, arms, sides = np.vstack([toes, roots]).T
        return cls(junctions, fillets, first_line, first_station, seams, arms, sides, is_root)

    def __len__(self) -> int:
        return len(self.seams)

    @cached_property
    def counts(self) -> Ints:
        """(lines,): of their stations."""
        return np.diff(self.junctions.seams.firsts)[self.seams]

    @cached_property
    def lines(self) -> Ints:
        """(stations,): counted among these."""
        return np.arange(len(self)).repeat(self.counts)

    @property
    def rows(self) -> slice:
        """Their stations among all of the model."""
        return slice(self.first_station, self.first_station + len(self.lines))

    @cached_property
    def points(self) -> Ints:
        """(stations,): of the seams."""
        return self.junctions.seams.firsts[self.seams][self.lines] + ranks(self.counts)

    @cached_property
    def sites(self) -> Ints:
        """(stations,)"""
        return self.points * self.junctions.width + self.arms[self.lines]

    @cached_property
    def elements(self) -> Ints:
        """(stations,): the first of each one's arm."""
        before, after = self.junctions.seams.elements.reshape(-1, 2)[self.sites].T
        return np.where(before >= 0, before, after)

    @cached_property
    def thickness(self) -> Floats:
        """(stations,)"""
        return self.junctions.seams.thickness.ravel()[self.sites]

    @property
    def material_numbers(self) -> Ints:
        """(stations,)"""
        return self.junctions.plates.shells.material_numbers[self.elements]

    def are(self, *kinds: Kind) -> Bools:
        """(stations,): on a joint of one of these kinds."""
        return self.junctions.joints.are(*kinds)[self.seams][self.lines]

    @cached_property
    def _is_at_weld_shell(self) -> Bools:
        """(stations,): whether the weld across the wedge is modelled."""
        return self.are(Kind.MODELLED) & self.junctions.joints.may_end[self.seams, self.neighbours][self.lines]

    @cached_property
    def neighbours(self) -> Ints:
        """(lines,): the arm across the wedge."""
        return neighbour_arms(self.junctions.seams.arm_counts, self.junctions.width)[self.seams, self.arms, self.sides]

    @cached_property
    def legs(self) -> Floats:
        """(lines,): of the fillet in each one's wedge; NaN without a size."""
        legs = self.fillets.legs
        return np.fmax(legs[self.seams, self.arms, self.sides], legs[self.seams, self.neighbours, 1 - self.sides])

    @cached_property
    def has_section(self) -> Bools:
        """(lines,): whether the joint's section is known."""
        seams = self.junctions.seams
        wedges = wedge_angles(seams.mean(self.junctions.angles), seams.arm_counts)
        is_square = np.all(
            ~self.fillets.is_attached[..., None] | (np.clip(wedges, *_FILLETS_FROM_DEG) == wedges), (1, 2)
        )
        is_sized = np.all(~self.fillets.is_attached | np.any(self.fillets.legs > 0, axis=2), axis=1)
        return (self.junctions.joints.are(Kind.TEE, Kind.CROSS) & is_square & is_sized)[self.seams] & (self.legs > 0)

    @cached_property
    def wedges(self) -> Floats:
        """(stations,) in degrees."""
        seams = self.junctions.seams
        return wedge_angles(self.junctions.angles, seams.arm_counts[seams.of_point]).reshape(-1, 2)[
            self.sites, self.sides[self.lines]
        ]

    @cached_property
    def face_normals(self) -> Floats:
        """(stations, 3): out of the face that has the toe."""
        seams = self.junctions.seams
        to_side_1 = np.cross(seams.tangents[self.points], seams.directions.reshape(-1, 3)[self.sites])
        return to_side_1 * (2 * self.sides[self.lines, None] - 1)

    @cached_property
    def _heights(self) -> tuple[Floats, Floats]:
        """(stations,) each: of its own face and of that across the wedge, from the node towards the wedge."""
        seams = self.junctions.seams
        signs = 2 * self.sides[self.lines] - 1
        others = self.points, self.neighbours[self.lines]
        own = self.thickness / 2 + signs * seams.offsets.ravel()[self.sites]
        return own, seams.thickness[others] / 2 - signs * seams.offsets[others]

    @cached_property
    def corner_distances(self) -> Floats:
        """(stations,): along the arm, from the seam to where the two faces of the wedge meet."""
        own, other = self._heights
        angles = np.radians(self.wedges)
        is_square = np.sin(angles) > _STEEPEST_WEDGE
        return np.where(is_square, (other + own * np.cos(angles)) / np.where(is_square, np.sin(angles), 1), 0)

    def welds(self, of_solids: Welds) -> Welds:
        """On the surface of the solids, where they have no edges."""
        none = slice(0, 0)
        seams = self.junctions.seams
        firsts, lasts = seams.firsts[:-1], seams.firsts[1:] - 1
        to_close = norm(np.subtract(*self.junctions.plates.points[seams.nodes[[firsts, lasts]]]))
        return dataclasses.replace(
            of_solids,
            edges=rows(of_solids.edges, none),
            flanks=rows(of_solids.flanks, none),
            stations=self._stations(),
            first_stations=np.append(0, np.cumsum(self.counts)),
            closed=seams.closed[self.seams],
            lengths=(seams.positions[lasts] + seams.closed * to_close)[self.seams],
            is_root=self.is_root,
            finders=tuple(OF_SHELLS[has_section] for has_section in self.has_section.tolist()),
            rounded_faces=of_solids.rounded_faces[none],
        )

    def _stations(self) -> Stations:
        """A toe lies on its face, and a root under its plate."""
        seams = self.junctions.seams
        points = self.points
        is_root = self.is_root[self.lines]
        directions = seams.directions.reshape(-1, 3)[self.sites]
        normals = self.face_normals
        distances = self.corner_distances * ~self._is_at_weld_shell + np.nan_to_num(self.legs[self.lines]) * ~is_root
        places = self.junctions.plates.points[seams.nodes[points]]
        places = places + self._heights[0][:, None] * normals + distances[:, None] * directions
        along_base = np.where(
            self.are(Kind.TEE, Kind.CROSS)[:, None], seams.directions[points, self.neighbours[self.lines]], normals
        )
        depths = np.where(self.is_root, self.fillets.penetrations[self.seams, self.arms, self.sides], 0)
        places -= depths[self.lines, None] * along_base

        is_fillet = np.sin(np.radians(self.wedges)) > _STEEPEST_WEDGE
        openings = np.where(is_fillet & ~self._is_at_weld_shell, 90 + self.wedges / 2, _USUAL_OPENING_DEG)
        half_openings = np.radians(openings[:, None] / 2)
        into_toe = -(np.cos(half_openings) * directions + np.sin(half_openings) * normals)
        shifts = np.arange(len(points)) - points
        nodes = seams.nodes[points]
        return Stations(
            lines=self.lines,
            nodes=nodes,
            far_nodes=nodes,
            points=places,
            gaps=np.zeros(places.shape),
            radii=np.zeros(len(points)),
            positions=seams.positions[points],
            openings=np.where(is_root, 0, openings),
            tangents=seams.tangents[points],
            bisectors=unit(np.where(is_root[:, None], along_base, into_toe)),
            spacings=seams.spacings[points],
            before=np.where(seams.before[points] < 0, -1, seams.before[points] + shifts),
            after=np.where(seams.after[points] < 0, -1, seams.after[points] + shifts),
            edges=np.zeros((len(points), 2), int),
            at_junction=self.junctions.is_weld_end[points],
            mirrored=np.zeros(len(points), bool),
        )

    def beads(self, stations: Stations) -> Beads:
        """The fillets of the joints that have a section, to draw them. `stations` are those of the whole model."""
        seams = self.junctions.seams
        is_drawn = self.has_section & self.fillets.is_attached[self.seams, self.arms] & ~self.is_root
        starts = np.flatnonzero(is_drawn[self.lines] & (stations.after[self.rows] >= 0))
        ends = np.column_stack([starts, stations.after[self.rows][starts] - self.first_station])
        legs = self.legs[self.lines[ends], None]
        on_attached = stations.points[self.rows][ends]
        corners = on_attached - legs * seams.directions.reshape(-1, 3)[self.sites[ends]]
        on_base = corners + legs * seams.directions[self.points[ends], self.neighbours[self.lines[ends]]]
        return Beads(
            prisms=np.stack([on_base, on_attached, corners], axis=2),
            slits=np.full((len(ends), 2, 2, 3), np.nan),
            is_capped=seams.is_end[self.points[ends]],
            penetrates=np.zeros(len(ends), bool),
            lines=self.first_line + self.lines[starts],
            nodes=seams.nodes[self.points[ends]],
        )

    def sizes(self) -> Sizes:
        count = len(self.lines)
        unknown = partial(np.full, fill_value=np.nan)
        return Sizes(
            thickness=self.thickness,
            two_sided=np.zeros(count, bool),
            leg=self.legs[self.lines],
            attachment=self.junctions.seams.thickness[self.points, self.neighbours[self.lines]],
            root_length=unknown(count),
            clearance=unknown(count),
            flanks=np.zeros((count, 2), int),
            flank_thickness=unknown((count, 2)),
        )

    @cached_property
    def throat_sites(self) -> Ints:
        """(stations,): whose load crosses the throat. At a modelled weld that is the inclined shell."""
        arms = np.where(self.junctions.joints.are(Kind.MODELLED)[self.seams], self.neighbours, self.arms)
        return self.points * self.junctions.width + arms[self.lines]

    def throat_plates(self) -> tuple[Floats, Floats, Floats]:
        """At the `throat_sites`: the stress (sets, stations, 3) of the near and the far face, and the thickness."""
        faces = self.junctions.read_outs[:, self.throat_sites, 0]
        own = np.arange(len(self.lines))
        sides = self.sides[self.lines]
        return faces[:, own, sides], faces[:, own, 1 - sides], self.junctions.seams.thickness.ravel()[self.throat_sites]

    @cached_property
    def is_off_a_section(self) -> tuple[Bools, Bools]:
        """(stations,) each: near the end of its weld; and where a plate is too short for the fillet."""
        junctions = self.junctions
        reach = _REACH_OF_AN_END * (
            np.fmin.reduce(junctions.seams.thickness, axis=1)[self.points] + self.legs[self.lines]
        )
        lengths = junctions.of_rays(junctions.rays.lengths)[self.sites]
        runs_off = ~(lengths >= self.corner_distances + self.legs[self.lines]) & (self.legs[self.lines] > 0)
        is_short = flags(self.points[runs_off], len(junctions.seams.nodes))[self.points]
        return junctions.distances_to_weld_ends[self.points] < reach, is_short

    @cached_property
    def base_stiffness(self) -> Floats:
        """(stations,) per mm: how quickly a kink along the seam dies away in the base.

        That is pi over the span between the seam's supported ends; or in a base that curves along the seam with the
        radius R, 1.285 / sqrt(R t) (Timoshenko).
        """
        junctions = self.junctions
        seams = junctions.seams
        lasts = seams.firsts[1:] - 1
        supports = junctions.is_weld_end[[seams.firsts[:-1], lasts]].sum(axis=0) * ~seams.closed
        of_span = (np.pi * supports / np.maximum(2 * seams.positions[lasts], 1e-9))[self.seams][self.lines]
        is_own_base = ~self.fillets.is_attached[self.seams, self.arms]
        bases = self.points, np.where(is_own_base, self.arms, self.neighbours)[self.lines]
        before, after = (
            np.where(one < 0, np.arange(len(one)), one)[self.points] for one in (seams.before, seams.after)
        )
        chords = norm(np.subtract(*junctions.plates.points[seams.nodes[[after, before]]]))
        normals = np.cross(seams.tangents[self.points], seams.directions[bases])
        curvatures = np.abs(dot(seams.tangents[after] - seams.tangents[before], normals)) / np.maximum(chords, 1e-9)
        return np.maximum(of_span, 1.285 * np.sqrt(curvatures / seams.thickness[bases]))

    def left_out(self) -> Fillets:
        """A toe of an attached arm stands for its root, until the fillet has a size. A root has its own throat."""
        joints = self.junctions.joints
        seam, arm = np.divmod(self.throat_sites, self.junctions.width)
        seam = self.junctions.seams.of_point[seam]
        legs = self.fillets.legs[seam, arm]
        is_root = self.is_root[self.lines]
        is_modelled = self.are(Kind.MODELLED)
        lacks_root = self.fillets.is_attached[seam, arm] & np.isnan(legs).all(axis=1)
        thickness = self.junctions.seams.thickness.ravel()[self.throat_sites]
        unsized = np.where(is_modelled, 1, SMALLEST_THROAT) * thickness
        throats = self.legs[self.lines] * np.cos(np.radians(np.where(self.wedges < 160, self.wedges, 90) / 2))
        depths = self.fillets.penetrations[seam, arm, self.sides[self.lines]]
        is_single = np.where(is_root, np.isnan(legs).any(axis=1), joints.are(Kind.LAP, Kind.MODELLED)[seam])
        none = np.zeros(len(seam), bool)
        return Fillets(
            is_bare=none,
            is_inside_corner=none,
            lacks_root=lacks_root,
            stands_on_base=lacks_root,
            is_single=is_single,
            throat=np.where(is_root, throats + np.sqrt(0.5) * depths, np.where(lacks_root, unsized, np.nan)),
        )

    @cached_property
    def beside(self) -> Floats:
        """(sets, stations, 3): the stress of each one's face at the first read-out point."""
        found = self.junctions.read_outs[:, self.sites, 0, self.sides[self.lines]]
        lacking = np.flatnonzero(~self.junctions.ray_weights[self.sites].any(axis=1))
        if len(lacking):
            found[:, lacking] = self._in_first_elements(lacking)
        return found

    def _in_first_elements(self, stations: Ints) -> Floats:
        """(sets, n, 3): the mean over the element, where the arm is too short for a ray."""
        plates = self.junctions.plates
        elements = self.elements[stations]
        faces = (np.sum(plates.normals[elements] * self.face_normals[stations], axis=1) > 0).astype(int)
        tensors = [
            plates.shells.stresses(elements, number)[np.arange(len(faces)), faces] for number in self.junctions.sets
        ]
        return np.einsum("snc,nkc->snk", np.mean(tensors, axis=2), self._dyads(stations) * [[1], [1], [0.5]] * _TWICE)

    def _dyads(self, stations: Ints | slice) -> Floats:
        """(n, 3, 6): the tensors of a unit stress across, along and in shear."""
        seams = self.junctions.seams
        across = seams.directions.reshape(-1, 3)[self.sites[stations], :, None]
        along = seams.tangents[self.points[stations], :, None]
        mixed = across * along.swapaxes(1, 2)
        dyads = across * across.swapaxes(1, 2), along * along.swapaxes(1, 2), mixed + mixed.swapaxes(1, 2)
        return as_components(np.stack(dyads, axis=1))

    def tensors(self, index: int) -> Floats:
        """(stations, 6): the stress `beside` in global axes, under the set at this index."""
        return (self.beside[index][:, None] @ self._dyads(slice(None)))[:, 0]
