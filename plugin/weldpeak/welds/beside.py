"""The plate beside each toe: a point on its surface clear of the notch's peak, and the stress there."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, numbered, rows, unit
from weldpeak.cores import in_parallel
from weldpeak.frozen import frozen
from weldpeak.model.model import Model
from weldpeak.model.tensors import weights_between
from weldpeak.welds.flanks import Flanks, onto_surface
from weldpeak.welds.lines import Welds
from weldpeak.welds.sections import Walkers, walk_for

ACROSS, ALONG, SHEAR = range(3)  # the components of a plate's stress, relative to the toe

# A plane through nodes cuts the faces ambiguously, and one at an end would graze the end face. In edges of the line.
_OFF_THE_NODE = 1e-5
_OFF_THE_END = 0.03
# The notch's own peak reaches 0.4 thicknesses (IIW), or in a coarse mesh through its first elements.
_CLEAR_THICKNESSES = 0.4
_CLEAR_ELEMENTS = 1.5
_INSIDE = 0.02  # of the thickness: the ray to the far side starts this far below the surface
_PARALLEL = np.cos(np.radians(15))
_SHORTER_TRIES = np.array([1, 0.5, 0.25, 0.05])  # where the plate ends sooner
_IN_LINE = 1e-14  # the square of a face's width over its length, below which rounding decides


@frozen
class SurfacePoints:
    """Points on faces of the model's surface.

    Attributes
    ----------
    faces : (n,)
    points : (n, 3)
        In mm.
    axes : (n, 2, 3)
        Unit vectors in the surface: across the toe, and along it.
    """

    faces: Ints
    points: Floats
    axes: Floats

    def stresses(self, model: Model, welds: Welds, sets: tuple[int, ...]) -> Floats:
        """(sets, n, 3) in MPa: across the toe, along it, and their shear, from the averages at the face's corners."""
        surface = welds.surface
        corners = surface.corners[self.faces]
        nodes, position = numbered(corners % len(model.mesh.coordinates))
        offsets = surface.points.take(corners.T, 0) - self.points
        weights = _of_best_plane(dot(offsets, self.axes[:, 0]), dot(offsets, self.axes[:, 1])).T
        across, along = self.axes.swapaxes(0, 1)
        on_components = weights_between(np.array([across, along, across]), np.array([across, along, along]))
        read = model.stress_reader(nodes)

        def under(result_set: int) -> Floats:
            tensors = np.einsum("nc,ncs->ns", weights, read(result_set).take(position.reshape(-1, 4), 0))
            return dot(on_components, tensors).T

        with np.errstate(invalid="ignore"):  # a damaged file may hold infinities
            found = np.array(in_parallel(under, sets))
        return np.where(np.isfinite(found), found, np.nan)


def _of_best_plane(x: Floats, y: Floats) -> Floats:
    """(4, n): the weights on values at points `x`, `y` (4, n) that give, at the origin, the plane that fits them best.

    By least squares, that is their mean, less the slopes times the points' centre.
    """
    centre_x, centre_y = x.mean(axis=0), y.mean(axis=0)
    x, y = x - centre_x, y - centre_y
    xx, xy, yy = (x * x).sum(axis=0), (x * y).sum(axis=0), (y * y).sum(axis=0)
    determinant = xx * yy - xy * xy
    determinant[determinant <= _IN_LINE * (xx + yy) ** 2] = np.inf  # such points have a mean, but no plane
    return 1 / len(x) - (centre_x * (yy * x - xy * y) + centre_y * (xx * y - xy * x)) / determinant


@frozen
class Beside:
    """The plate beside each station.

    Attributes
    ----------
    is_read : (stations,)
        False at a root, and where the flank gives no room.
    places
        One for each station that is read.
    stress : (sets, stations, 3)
        In MPa, by `ACROSS`, `ALONG` and `SHEAR`; NaN where it is not read.
    """

    is_read: Bools
    places: SurfacePoints
    stress: Floats


def read_beside(
    model: Model, welds: Welds, plates: Ints, thickness: Floats, sets: tuple[int, ...], wanted: Bools
) -> Beside:
    """Without extrapolation, at 0.4 to 1 plate thicknesses from each of the `wanted` toes.

    `plates` (stations,) index `Welds.flanks`, and `thickness` (stations,) is theirs in mm, or NaN.
    """
    surface = welds.surface
    toes = np.flatnonzero(wanted)
    flanks = rows(welds.flanks, plates[toes])
    clear_of_elements = _CLEAR_ELEMENTS * flanks.depths
    thickness = np.where(np.isnan(thickness[toes]), clear_of_elements, thickness[toes])
    distances = np.clip(clear_of_elements, _CLEAR_THICKNESSES * thickness, thickness)
    walkers = walkers_at(welds, toes, flanks)
    stops = walk_for(surface, walkers, distances[:, None] * _SHORTER_TRIES, welds.is_sharp)
    stops.faces[welds.bonds.covers(stops.faces.ravel(), stops.points.reshape(-1, 3)).reshape(stops.faces.shape)] = -1
    reached = np.flatnonzero(np.any(stops.faces >= 0, axis=1))
    furthest = np.argmax(stops.faces[reached] >= 0, axis=1)
    faces = stops.faces[reached, furthest]
    normals = surface.normals[faces]
    # The line's own tangent, since on a faceted tube the faces on either side of a node lean opposite ways.
    along = walkers.plane_normals[reached]
    across = unit(np.cross(normals, along))
    points = stops.points[reached, furthest]
    points -= dot(points - welds.stations.points[toes[reached]], along)[:, None] * along  # the walk started to one side
    places = SurfacePoints(faces, points, np.stack([across, along], axis=1))

    is_read = np.zeros(len(welds.stations.nodes), bool)
    is_read[toes[reached]] = True
    stress = np.full((len(sets), len(is_read), 3), np.nan)
    if is_read.any():
        stress[:, is_read] = places.stresses(model, welds, sets)
    return Beside(is_read, places, stress)


def read_far_side(
    model: Model, welds: Welds, beside: Beside, thickness: Floats, parities: dict[int, Ints], wanted: Bools
) -> Floats:
    """(sets, stations, 3): the stress on the plate's other face. Where that is not found, the near one stands in.

    `parities` are those of the surface's faces, by the number of each set.
    """
    stress = beside.stress.copy()
    stations = np.flatnonzero(wanted)
    if not len(stations):
        return stress
    surface = welds.surface
    near = rows(beside.places, wanted[beside.is_read])
    inward = -surface.normals[near.faces]
    starts = near.points + (_INSIDE * thickness[stations])[:, None] * inward
    faces, distances = surface.rays.exits(starts, inward)
    found = (faces >= 0) & (dot(surface.normals[faces], inward) > _PARALLEL)
    stations = stations[found]
    if len(stations):
        far = SurfacePoints(faces[found], (starts + distances[:, None] * inward)[found], near.axes[found])
        # Beyond a plane of symmetry lies the mirror image of the near face.
        signs = np.array(list(parities.values()))[:, far.faces, None]
        measured = far.stresses(model, welds, tuple(parities))
        stress[:, stations] = np.where(signs == 0, measured, signs * stress[:, stations])
    return stress


def walkers_at(welds: Welds, stations: Ints, flanks: Flanks) -> Walkers:
    """Walkers that leave these `stations` (n,) squarely, over `flanks` of the edges at them."""
    surface = welds.surface
    chords = flanks.chords
    tangents = welds.stations.tangents[stations]
    if surface.is_plane:
        along = np.full(len(chords), 0.5)
    else:
        along = np.where(welds.stations.is_end[stations], _OFF_THE_END, _OFF_THE_NODE)
    points = welds.stations.points[stations]
    is_at_start = dot(flanks.starts - points, chords) > 0
    starts = flanks.starts + np.where(is_at_start, along - 0.5, 0.5 - along)[:, None] * chords
    faces = flanks.faces.copy()

    # A line that runs across the faces has its stations on others than the middles of its edges.
    crossing = np.flatnonzero(flanks.halves < 0)
    beside_the_line = starts[crossing] + _OFF_THE_NODE * flanks.depths[crossing, None] * flanks.across[crossing]
    under, landed = onto_surface(surface, beside_the_line, flanks.normals[crossing], flanks.depths[crossing])
    faces[crossing] = np.where(under >= 0, under, faces[crossing])
    starts[crossing] = np.where(under[:, None] >= 0, landed, flanks.starts[crossing])
    return Walkers(4 * faces, starts, tangents * np.sign(dot(tangents, chords))[:, None])
