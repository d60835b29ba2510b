"""The stress of the plate at a toe, without the notch's own peak: on the surface, and through the thickness.

Both are read at some distances from the toe and extrapolated to it, by the rules of the IIW (Hobbacher,
IIW-1823-07, as quoted by secondary sources). A site is one flank of one station.
"""

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Ints, Texts, dot, group_mean, rows, unit
from weldpeak.frozen import frozen, frozen_value
from weldpeak.model.model import Model
from weldpeak.model.sampling import Sampler
from weldpeak.model.shapes import Shape
from weldpeak.model.tensors import as_matrices
from weldpeak.welds import curved_faces
from weldpeak.welds.beside import walkers_at
from weldpeak.welds.lines import Welds
from weldpeak.welds.plate_edges import NARROW_FLANK, flank_width
from weldpeak.welds.sections import walk_for

OFF_THE_PLATE = "a read-out point falls off the plate"
ON_ANOTHER_WELD = "a read-out point falls on another weld"


@frozen_value
class Rule:
    """Where the stress is read, and the weights that extrapolate those readings to the toe."""

    name: str
    distances: tuple[float, ...]  # in thicknesses on a plate's surface, in mm on its edge
    weights: tuple[float, ...]
    largest_element: float  # in the same unit
    on_edge: bool = False


RULES = (
    Rule("a-fine", (0.4, 1.0), (5 / 3, -2 / 3), 0.4),
    Rule("a-quadratic", (0.4, 0.9, 1.4), (2.52, -2.24, 0.72), 0.4),
    Rule("a-coarse", (0.5, 1.5), (1.5, -0.5), 1.0),
    Rule("b-fine", (4, 8, 12), (3, -3, 1), 4, on_edge=True),
    Rule("b-coarse", (5, 15), (1.5, -0.5), 10, on_edge=True),
)
RULE_NAMES = tuple(rule.name for rule in RULES)
ON_EDGE = np.array([rule.on_edge for rule in RULES])

SIZE_SLACK = 1.15  # a mesher keeps its size only roughly
DISTANCES = np.array([[*rule.distances, np.nan][:3] for rule in RULES])
WEIGHTS = np.array([[*rule.weights, 0][:3] for rule in RULES])
LARGEST = np.array([rule.largest_element for rule in RULES])
_PRINCIPAL_WITHIN = np.radians(60)
_GAUSS_POINTS = 10  # through the thickness
_INSIDE = 0.02  # of the thickness
_PARALLEL = np.cos(np.radians(15))


@frozen
class Sites:
    """The flanks to read, with a row for each."""

    stations: Ints
    flanks: Ints  # into `Welds.flanks`, at or next to the station
    thickness: Floats  # mm
    rule: Ints  # an index into RULES; -1 for the one that suits the mesh


@frozen
class PlateStresses:
    """Per site, in mm and MPa. Stresses are signed, in the axes across the toe, along it, and their shear."""

    excluded: Texts
    rule: Ints
    too_coarse: Bools
    thickness: Floats  # on a plate's edge, the width of that edge
    distances: Floats  # (sites, 3), NaN for a point that the rule lacks
    read_outs: Floats  # (sites, sets, 3 points, 3)
    surface: Floats  # (sites, sets, 3), at the toe
    membrane: Floats
    bending: Floats  # positive on the toe's side
    attachment: Floats  # (sites, sets): to be added across the toe, for an attachment that shells do not feel


def plate_stresses(
    model: Model, welds: Welds, sites: Sites, sets: tuple[int, ...], parities: list[Ints]
) -> PlateStresses:
    """Read the plate at each site, and extrapolate to the toe.

    Parameters
    ----------
    model, welds, sites
        The model, its lines, and the flanks to read.
    sets, parities
        The numbers of the result sets, and for each the `Parity` of every face of the surface.
    """
    surface = welds.surface
    on_plane = np.append(np.any(parities, axis=0), False)
    flanks = rows(welds.flanks, sites.flanks)
    walkers = walkers_at(welds, sites.stations, flanks)
    width = flank_width(welds, flanks, on_plane)
    on_edge = np.where(sites.rule < 0, width < NARROW_FLANK * sites.thickness, ON_EDGE[sites.rule])
    scale = np.where(on_edge, 1, sites.thickness)  # mm per unit of the rule
    sizes = flanks.depths
    rule, too_coarse = _rules(model, welds, sites, on_edge, sizes / scale)
    distances = DISTANCES[rule] * scale[:, None]
    stops = walk_for(surface, walkers, distances, welds.is_sharp)
    is_covered = welds.bonds.covers(stops.faces.ravel(), stops.points.reshape(-1, 3)).reshape(-1, 3).any(axis=1)
    fell_short = np.any((stops.faces < 0) & np.isfinite(distances), axis=1) | is_covered

    site, point = np.nonzero((stops.faces >= 0) & ~fell_short[:, None])
    fields = np.zeros((3, len(rule), len(sets), 3, 3))  # surface, membrane, bending; sites; sets; points; components
    if len(site):
        reach = float(max(sizes.max(), welds.stations.spacings[sites.stations].max()))
        beside = (walkers.points - welds.stations.points[sites.stations])[site] * (not surface.is_plane)
        points = stops.points[site, point] - beside
        place = _Places(welds, stops.faces[site, point], points, beside, walkers.plane_normals[site])
        fields[:, site, :, point] = place.read(model, sites.thickness[site], sets, parities, reach)
    fields[:, fell_short] = np.nan
    at_toe = np.einsum("fnspc,np->fnsc", fields, WEIGHTS[rule])
    at_toe[1:, on_edge] = np.nan
    causes = {
        ON_ANOTHER_WELD: is_covered | (fell_short & welds.is_reentrant[stops.barriers]),
        OFF_THE_PLATE: fell_short,
        reasons.NO_STRESS: np.isnan(at_toe[0]).any(axis=(1, 2)),
    }
    return PlateStresses(
        excluded=reasons.first_that_holds(causes),
        rule=rule,
        too_coarse=too_coarse,
        thickness=np.where(on_edge, np.fmin(width, sites.thickness), sites.thickness),
        distances=distances,
        read_outs=np.where(np.isnan(distances)[:, None, :, None], np.nan, fields[0]),
        surface=at_toe[0],
        membrane=at_toe[1],
        bending=at_toe[2],
        attachment=np.zeros(at_toe.shape[1:3]),
    )


def governing_angle(stress: Floats) -> Floats:
    """From the normal of the toe, in radians, for a plane stress (..., 3).

    It is that of the larger principal stress if this lies within 60 degrees, else that of the normal stress or of
    the other principal stress, whichever is larger.
    """
    across, along, shear = np.moveaxis(stress, -1, 0)
    sign = np.where(across + along < 0, -1, 1)
    larger = np.arctan2(2 * sign * shear, sign * (across - along)) / 2
    other = larger - np.copysign(np.pi / 2, larger)
    otherwise = np.where(np.abs(normal_stress(stress, other)) > np.abs(across), other, 0)
    return np.where(np.abs(larger) <= _PRINCIPAL_WITHIN, larger, otherwise)


def normal_stress(stress: Floats, angle: Floats) -> Floats:
    """Of a plane stress (..., 3), in the direction at `angle` radians from the normal of the toe."""
    across, along, shear = np.moveaxis(stress, -1, 0)
    return across * np.cos(angle) ** 2 + along * np.sin(angle) ** 2 + shear * np.sin(2 * angle)


def _rules(model: Model, welds: Welds, sites: Sites, on_edge: Bools, sizes: Floats) -> tuple[Ints, Bools]:
    """One rule for a whole line, and where the mesh is too coarse for it. `sizes` are in the rules' unit.

    The IIW's sizes are for bricks. A tetrahedron or triangle spreads the notch's peak about twice as far.
    """
    elements = welds.surface.elements[welds.flanks.faces[sites.flanks]]
    is_simplex = np.isin(model.mesh.shapes[elements], [Shape.TRIANGLE, Shape.TETRAHEDRON])
    groups = 2 * welds.stations.lines[sites.stations] + on_edge
    sizes = group_mean(groups, sizes * np.where(is_simplex, 2, 1), 2 * len(welds))[groups] / SIZE_SLACK
    fine, coarse = (
        np.where(on_edge, RULE_NAMES.index(f"b-{kind}"), RULE_NAMES.index(f"a-{kind}")) for kind in ("fine", "coarse")
    )
    is_linear = ~model.mesh.is_quadratic(elements)
    rule = np.where(sites.rule < 0, np.where(sizes <= LARGEST[fine], fine, coarse), sites.rule)
    return rule, sizes > np.where(is_linear, LARGEST[fine], LARGEST[rule])


class _Places:
    """Read-out points, lifted from the flat faces to the curved ones."""

    def __init__(self, welds: Welds, faces: Ints, points: Floats, beside: Floats, tangents: Floats) -> None:
        """`beside` leads from each point to one nearby that is clear of the model's side faces."""
        self.welds = welds
        self.beside = beside
        surface = welds.surface
        self.normals = curved_faces.normals_at(surface, faces, points)
        self.points = curved_faces.points_above(surface, faces, points)
        across = unit(np.cross(self.normals, tangents))
        self.axes = np.stack([across, np.cross(across, self.normals)], axis=1)

    def read(
        self, model: Model, thickness: Floats, sets: tuple[int, ...], parities: list[Ints], reach: float
    ) -> Floats:
        """(points, 3, sets, 3): the stress on the surface, and the membrane and bending stress below it."""
        depths, mirrors = self._depths(thickness, parities)
        abscissae, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        shares = np.append(0, (abscissae + 1) / 2)
        points = self.points[:, None] - (depths[:, None] * shares)[..., None] * self.normals[:, None]
        if model.mesh.is_plane:
            points[..., 2] = model.mesh.coordinates[0, 2]
        sampler = Sampler.round(model, points.reshape(-1, 3), 2 * reach)
        located = sampler.locate(points.reshape(-1, 3))
        found = []
        for number, mirror in zip(sets, mirrors, strict=True):
            tensors = as_matrices(sampler.stresses(*located, number)).reshape(*points.shape[:2], 3, 3)
            stress = np.einsum("nai,npij,nbj->npab", self.axes, tensors, self.axes)[..., [0, 1, 0], [0, 1, 1]]
            # The lever runs from 1 at the surface to -1 at the far side, which may be a mirror image.
            lever = 1 - np.where(mirror, 1, 2)[:, None] * shares[1:]
            membrane = np.einsum("npc,p->nc", stress[:, 1:], weights / 2) * (mirror >= 0)[:, None]
            bending = 3 * np.einsum("npc,np->nc", stress[:, 1:], lever * weights / 2) * (mirror <= 0)[:, None]
            found.append([stress[:, 0], membrane, bending])
        return np.transpose(found, (2, 1, 0, 3))

    def _depths(self, thickness: Floats, parities: list[Ints]) -> tuple[Floats, Ints]:
        """How much of the plate is modelled, and per set the parity of the plane that halves it."""
        surface = self.welds.surface
        inward = -self.normals
        margins = _INSIDE * thickness
        starts = self.points + self.beside + margins[:, None] * inward
        faces, distances = surface.rays.exits(starts, inward)
        hit = faces >= 0
        distances[hit] += curved_faces.bulges(surface, faces[hit], (starts + distances[:, None] * inward)[hit])
        # At the end of a line the ray runs along a side face, and may graze it.
        distances[dot(surface.normals[faces], inward) < _PARALLEL] = np.nan
        halved = margins + distances < 0.75 * thickness
        return np.fmin(margins + distances, thickness), np.array(parities)[:, faces] * halved
