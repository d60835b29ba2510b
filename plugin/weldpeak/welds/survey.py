"""The welds of a model with all that can be measured at them, whatever the method."""

import dataclasses
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from weldpeak.arrays import Array, Bools, Floats, Ints, distinct, flags, norm, rows, stacked
from weldpeak.cores import LARGE_FROM_ELEMENTS, in_parallel
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen
from weldpeak.memory import Memory
from weldpeak.model.elements import is_misshapen
from weldpeak.model.model import Model
from weldpeak.welds import symmetry
from weldpeak.welds.added import ADDED_FILLETS, AddedFillets, FilletSizes, add_fillets
from weldpeak.welds.bare import BareJoints, describe_bare_joints
from weldpeak.welds.beads import Beads
from weldpeak.welds.beside import Beside, read_beside, read_far_side
from weldpeak.welds.bonded import BONDED_BODIES
from weldpeak.welds.bonds import Bonds, Tie, find_bonds
from weldpeak.welds.fillets import Fillets, describe_fillets
from weldpeak.welds.finders import Search, find_welds, joined
from weldpeak.welds.lines import Welds
from weldpeak.welds.shells.junctions import Junctions, find_junctions
from weldpeak.welds.shells.lines import OF_SHELLS, SHELL_FILLETS, ShellFillets, ShellLines
from weldpeak.welds.shells.plates import Plates
from weldpeak.welds.sizes import Sizes, measure_sizes
from weldpeak.welds.supports import Mirrors, all_supported_nodes, face_parities, held_off_planes
from weldpeak.welds.surface import Surface, free_surface
from weldpeak.welds.tip_stress import TipMaterials, tip_materials, tip_stresses
from weldpeak.welds.tips import TipElements, Tips, describe_tips, find_tip_elements

REDRAWN = BONDED_BODIES, ADDED_FILLETS  # the finders at whose lines the model's own stress is not the weld's
SECTIONED = *REDRAWN, SHELL_FILLETS  # those whose stress intensities come from a section


@frozen
class _Geometry:
    """The part of a `Survey` that does not change with the result sets."""

    model: Model
    welds: Welds
    tip_elements: TipElements
    tips: Tips
    materials: TipMaterials
    sizes: Sizes
    fillets: Fillets
    in_contact: Bools
    misshapen: Ints
    on_plane: Bools
    planes: list[symmetry.Plane]
    added: AddedFillets | None
    shells: ShellLines | None


@frozen
class Survey(_Geometry):
    """What the mesh, its materials and its supports say about the welds.

    Attributes
    ----------
    model, welds
        The model, and the lines of all finders.
    tip_elements, tips, materials, sizes
        The elements at each station, their pattern, their material, and the joint's dimensions there.
    fillets
        What the drawing leaves out there.
    in_contact, yielded : (stations,)
        Whether contact elements lie on the station, and whether its elements have plastic or creep strain.
    misshapen
        The flat, inverted or doubled elements that bear on the welds.
    on_plane : (faces,)
        Which faces of the surface lie on one of the `planes` of symmetry, in any set.
    added
        The fillets that are put on bare corners. Their lines are the last of `welds`.
    shells
        The lines between shells, which follow those of the solids. None if the model has no shells.
    sets
        The numbers of the result sets that the load is made of.
    parities, mirrors
        For each set: the `Parity` of each face, and that of the planes at each station.
    """

    sets: tuple[int, ...]
    parities: list[Ints]
    mirrors: list[Mirrors]
    yielded: Bools

    @property
    def ends_on_plane(self) -> Bools:
        """(stations,): whether the line ends there squarely on a plane of symmetry."""
        return np.any([mirrors.at_end != 0 for mirrors in self.mirrors], axis=0)

    @cached_property
    def is_corner(self) -> Bools:
        """(stations,): whether the line ends there, other than on a plane of symmetry, or meets another."""
        stations = self.welds.stations
        return stations.at_junction | (stations.is_end & ~self.ends_on_plane)

    @property
    def lacks_displacements(self) -> Bools:
        """(stations,): whether any set has none there."""
        return np.any([is_missing for is_missing, _ in self._displacements_stored], axis=0)

    @property
    def sets_at_rest(self) -> Bools:
        """(sets,): whether all displacements are 0, as some writers store for none."""
        return np.array([is_at_rest for _, is_at_rest in self._displacements_stored])

    @cached_property
    def _displacements_stored(self) -> list[tuple[Bools, bool]]:
        def look_at(result_set: int) -> tuple[Bools, bool]:
            displacements = self.model.results.displacements(result_set)
            at_stations = displacements[self.welds.stations.nodes]
            return np.isnan(at_stations.sum(axis=1)), not (at_stations.any() or displacements.any())

        return in_parallel(look_at, self.sets)

    @cached_property
    def supported_nodes(self) -> Ints:
        """The nodes at which contact acts, or a support that is no plane of symmetry."""
        return np.append(held_off_planes(self.model, self.welds.surface, self.on_plane, self.sets), self.bonded_nodes)

    @cached_property
    def held_nodes(self) -> Ints:
        """As `supported_nodes`, with the supports that only the displacements show."""
        held = all_supported_nodes(self.model, self.welds.surface, self.parities, self.sets)
        return distinct(np.append(held, self.bonded_nodes))

    @cached_property
    def bonded_nodes(self) -> Ints:
        """The nodes on the bonds between bodies, and under the contact elements that make them."""
        return _bonded_nodes(self.model, self.welds.bonds)

    @cached_property
    def is_redrawn(self) -> Bools:
        """(stations,): whether the mesh there says too little, so that a local model is drawn afresh."""
        return self.welds.found_by(*REDRAWN)

    @cached_property
    def is_shell(self) -> Bools:
        """(stations,)"""
        return self.welds.found_by(*OF_SHELLS)

    @cached_property
    def curvatures(self) -> Floats:
        """(stations, 3): of each line, per mm and pointing to its centre. In a body of revolution that is the axis."""
        stations = self.welds.stations
        if any(kind.plane_state == "axisymmetric" for kind in self.model.mesh.types):
            return np.outer(-1 / np.maximum(stations.points[:, 0], 1e-6), [1, 0, 0])
        own = np.arange(len(stations.nodes))
        before, after = (np.where(neighbours < 0, own, neighbours) for neighbours in (stations.before, stations.after))
        turns = stations.tangents[after] - stations.tangents[before]
        return turns / np.maximum(norm(stations.points[after] - stations.points[before]), 1e-30)[:, None]

    @cached_property
    def beads(self) -> Beads | None:
        """The fillets that are added, to solids and to shells."""
        parts = [self.added.beads] if self.added else []
        parts += [self.shells.beads(self.welds.stations)] if self.shells else []
        return stacked(parts) if parts else None

    @property
    def is_hidden(self) -> Bools:
        """(stations,): whether an added fillet has taken its place."""
        return self.added.is_hidden if self.added else np.zeros(len(self.in_contact), bool)

    @cached_property
    def beside(self) -> Beside:
        """The plate's stress beside each toe, under each set."""
        beside = self._beside_on_solids
        if not self.shells:
            return beside
        stress = beside.stress.copy()
        stress[:, self.shells.rows] = self.shells.beside
        return Beside(beside.is_read | self.is_shell, beside.places, stress)

    @cached_property
    def _beside_on_solids(self) -> Beside:
        return read_beside(self.model, self.welds, self.sizes, self.sets, ~self.is_root & ~self.is_shell)

    def far_side(self, wanted: Bools) -> Floats:
        """(sets, stations, 3): as the stress `beside`, on the plate's other face at the `wanted` toes."""
        parities = dict(zip(self.sets, self.parities, strict=True))
        beside = self._beside_on_solids
        return read_far_side(self.model, self.welds, beside, self.sizes.thickness, parities, wanted & ~self.is_shell)

    def per_station(self, per_line: ArrayLike, dtype: type = float) -> Array:
        """(stations,): each line's value at all its stations."""
        return np.asarray(per_line, dtype)[self.welds.stations.lines]

    @property
    def is_root(self) -> Bools:
        """(stations,)"""
        return self.welds.is_root[self.welds.stations.lines]

    def tip_stresses(self, memory: Memory) -> Floats:
        """(sets, stations, 6): the averaged stress at each station, in MPa and global axes."""

        def read(result_set: int) -> Floats:
            stations = self.welds.stations
            stress = tip_stresses(self.model, stations, self.tip_elements, self.materials.averaged, result_set)
            if self.shells:
                stress[self.shells.rows] = self.shells.tensors(self.sets.index(result_set))
            return stress

        def of_set(result_set: int) -> Floats:
            return memory.recall(("tip stress", result_set), self.welds, partial(read, result_set))

        return memory.recall("tip stresses", self, lambda: np.array(in_parallel(of_set, self.sets)))

    @property
    def takes_a_fillet(self) -> Bools:
        """(stations,): on a sharp corner that has no weld drawn, on either side of its plate."""
        return self.fillets.is_bare & ~self.fillets.is_inside_corner & (self.welds.stations.radii == 0)


class Surveyor:
    """Surveys one model, and keeps each step until a change of the options or sets outdates it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.memory = Memory()
        self._of_solids: Survey | None = None

    @cached_property
    def _surface(self) -> Surface:
        surface = free_surface(self.model.mesh)
        if len(self.model.mesh.shapes) > LARGE_FROM_ELEMENTS:
            surface.prepare()
        return surface

    @cached_property
    def _plates(self) -> Plates:
        assert self.model.shells
        return Plates.of(self.model.mesh.coordinates, self.model.shells)

    def _bonds(self, sets: tuple[int, ...]) -> Bonds:
        """The same object as before if the sets show the same ties, so that the lines are not looked for again."""
        found = find_bonds(self.model, self._surface, sets)
        return self.memory.recall("ties", found.ties.tobytes(), lambda: found)

    def survey(
        self,
        sets: tuple[int, ...],
        named_planes: tuple[symmetry.Plane, ...],
        max_opening_deg: float,
        keep_facets: bool,
        progress: Callable[[str], object] = str,
    ) -> Survey:
        """Find and measure the welds.

        Parameters
        ----------
        sets
            The result sets whose supports and plastic strain count.
        named_planes
            Planes of symmetry beside those that the supports show.
        max_opening_deg, keep_facets
            The options of those names.
        progress
            Called with the name of each stage.
        """
        recall = self.memory.recall
        progress("Finding the welds")
        find_parities = partial(face_parities, self.model, self._surface, named_planes)
        parities = [recall(("parities", number), named_planes, partial(find_parities, number)) for number in sets]
        bonds = recall("bonds", sets, partial(self._bonds, sets))
        search = Search(self.model, bonds, np.any(parities, axis=0), max_opening_deg, keep_facets)
        inputs = bonds, max_opening_deg, keep_facets, search.on_plane.tobytes()
        welds = recall("welds", inputs, partial(find_welds, search))
        progress("Measuring the joints")
        geometry = recall("geometry", welds, partial(_measure, search, welds))
        self._of_solids = recall("survey", (welds, named_planes, sets), partial(_under_sets, geometry, sets, parities))
        if not self.model.shells:
            return self._of_solids
        junctions = recall("junctions", sets, partial(find_junctions, self.model, self._plates, sets))
        return recall("with shells", (self._of_solids, junctions), partial(_with_shells, self._of_solids, junctions))

    def with_shell_fillets(self, survey: Survey, fillets: ShellFillets) -> Survey:
        """The last `survey`, with these fillets between its shells."""
        assert survey.shells
        assert self._of_solids
        inputs = survey, *(one.tobytes() for one in vars(fillets).values())
        build = partial(_with_shells, self._of_solids, survey.shells.junctions, fillets)
        return self.memory.recall("with shell fillets", inputs, build)

    def bare_joints(self, survey: Survey, is_load_carrying: bool) -> BareJoints:
        """The plates at the corners of a `survey` that have no weld drawn. The switch is the option of that name."""

        def describe() -> BareJoints:
            is_bare = survey.takes_a_fillet[survey.welds.first_stations[:-1]]
            stresses = survey.tip_stresses(self.memory)
            return describe_bare_joints(survey.welds, is_bare, survey.on_plane, stresses, is_load_carrying)

        return self.memory.recall("bare joints", (survey, is_load_carrying), describe)

    def with_fillets(self, survey: Survey, joints: BareJoints, sizes: FilletSizes) -> Survey:
        """The `survey` with the lines of fillets of these `sizes` after its own."""
        inputs = survey, joints, sizes.legs.tobytes(), sizes.penetrations.tobytes()
        return self.memory.recall("with fillets", inputs, partial(_with_fillets, survey, joints, sizes))


def _measure(search: Search, welds: Welds) -> _Geometry:
    model = search.model
    stations = welds.stations
    shapeless = stations.nodes[~(stations.spacings > 0) | ~stations.bisectors.any(axis=1)]
    if len(shapeless):
        raise ResultFileError(
            f"{model.path.name}: the elements at node {model.mesh.node_numbers[shapeless[0]]} have no size or are "
            "folded over. Mend the mesh there and solve again."
        )
    sizes = measure_sizes(welds, search.on_plane)
    return _with_elements(model, welds, sizes, describe_fillets(welds, sizes, search.on_plane), search.on_plane)


def _with_elements(
    model: Model,
    welds: Welds,
    sizes: Sizes,
    fillets: Fillets,
    on_plane: Bools,
    added: AddedFillets | None = None,
    shells: ShellLines | None = None,
) -> _Geometry:
    stations = welds.stations
    tip_elements = find_tip_elements(model.mesh, welds)
    is_shell = welds.found_by(*OF_SHELLS)
    tip_elements = rows(tip_elements, ~is_shell[tip_elements.stations])
    materials = tip_materials(model, tip_elements, len(stations.nodes))
    is_redrawn = welds.found_by(*REDRAWN)
    in_contact = np.isin(stations.nodes, model.contact.nodes) if model.contact else np.zeros(len(stations.nodes), bool)
    if shells:
        materials = materials.with_one_material(model, shells.rows, shells.material_numbers)
        in_contact &= ~is_shell | bool(model.contact and model.contact.opens_or_slides and not model.contact.bonded)
    if welds.bonds and len(welds.flanks):
        in_contact &= ~(is_redrawn & np.isin(stations.nodes, _bonded_nodes(model, welds.bonds)))
        under_flanks = welds.surface.elements[welds.flanks.faces[sizes.flanks]]
        materials = materials.with_other_bodies(model, under_flanks, is_redrawn)
    return _Geometry(
        model=model,
        welds=welds,
        tip_elements=tip_elements,
        tips=describe_tips(model.mesh, welds, tip_elements),
        materials=materials,
        sizes=sizes,
        fillets=fillets,
        in_contact=in_contact,
        misshapen=_misshapen(model, welds.surface, tip_elements),
        on_plane=on_plane,
        planes=symmetry.planes_of(welds.surface, on_plane),
        added=added,
        shells=shells,
    )


def _with_shells(of_solids: Survey, junctions: Junctions, fillets: ShellFillets | None = None) -> Survey:
    fillets = fillets or ShellFillets.without_sizes(junctions, is_load_carrying=True)
    lines = ShellLines.of(junctions, fillets, len(of_solids.welds), len(of_solids.in_contact))
    geometry = _with_elements(
        of_solids.model,
        joined(of_solids.welds, lines.welds(of_solids.welds)),
        stacked([of_solids.sizes, lines.sizes()]),
        stacked([of_solids.fillets, lines.left_out()]),
        of_solids.on_plane,
        shells=lines,
    )
    return _under_sets(geometry, of_solids.sets, of_solids.parities)


def _with_fillets(survey: Survey, joints: BareJoints, asked: FilletSizes) -> Survey:
    added = add_fillets(survey.welds, joints, asked)
    added_sizes = dataclasses.replace(added.sizes, flanks=added.sizes.flanks + len(survey.welds.flanks))
    geometry = _with_elements(
        survey.model,
        joined(survey.welds, added.welds),
        stacked([survey.sizes, added_sizes]),
        stacked([survey.fillets, Fillets.complete(len(added.welds.stations.nodes))]),
        survey.on_plane,
        added,
        survey.shells,
    )
    return _under_sets(geometry, survey.sets, survey.parities)


def _bonded_nodes(model: Model, bonds: Bonds) -> Ints:
    nodes = bonds.nodes_of(bonds.ties == Tie.BONDED)
    pairs = model.contact.pairs if model.contact else None
    if pairs is None:
        return nodes
    return np.union1d(nodes, pairs.corners[pairs.is_bonded & ~np.isin(pairs.numbers, bonds.unmatched_pairs)])


def _misshapen(model: Model, surface: Surface, tip_elements: TipElements) -> Ints:
    """Those at the welds, and those next to a hole in the surface, which an inverted or doubled element leaves."""
    at_welds = distinct(tip_elements.elements)
    unpaired = np.flatnonzero((surface.twins < 0) & (surface.origins != surface.targets))
    open_anyway = surface.is_plane or len(surface.mismatched_nodes)
    at_holes = at_welds[:0] if open_anyway else surface.elements[unpaired // 4]
    return distinct(np.append(at_welds[is_misshapen(model.mesh, at_welds)], at_holes))


def _under_sets(geometry: _Geometry, sets: tuple[int, ...], parities: list[Ints]) -> Survey:
    tip_elements = geometry.tip_elements
    elements, inverse = np.unique(tip_elements.elements, return_inverse=True)
    has_yielded = np.any(in_parallel(partial(geometry.model.results.yielded, elements), sets), axis=0)[inverse]
    yielded = flags(tip_elements.stations[has_yielded], len(geometry.in_contact))[:-1]
    if shells := geometry.shells:
        yielded[shells.rows] = shells.junctions.has_yielded[shells.sites]
    return Survey(
        **vars(geometry),
        sets=sets,
        parities=parities,
        mirrors=[Mirrors.at(geometry.welds, of_set) for of_set in parities],
        yielded=yielded,
    )
