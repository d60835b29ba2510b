"""What the constraints say about the surface: its planes of symmetry, and which modes they suppress."""

import numpy as np

from weldpeak.arrays import Bools, Ints, distinct, dot, flags, matches
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen
from weldpeak.model.model import Constraints, Model
from weldpeak.welds import symmetry
from weldpeak.welds.lines import Welds
from weldpeak.welds.surface import Surface
from weldpeak.welds.symmetry import Parity

_NORMAL_TO_PLANE = np.cos(np.radians(10))
# By the parity of the plane: which of K1, K2, K3 and T vanish. Python's index -1 is antisymmetry.
_AT_AN_END = np.array([[0, 0, 0, 0], [0, 0, 1, 0], [1, 1, 0, 1]], bool)
_IN_THE_PLANE = np.array([[0, 0, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1]], bool)


def face_parities(model: Model, surface: Surface, named: tuple[symmetry.Plane, ...], result_set: int) -> Ints:
    """(faces,): the `Parity` of each face in one set, as the supports show it or as the `named` planes say."""
    parities = symmetry.recognise_faces(model, surface, result_set)
    for plane in named:
        faces = symmetry.faces_on(surface, plane)
        if not faces.any():
            raise SettingsError(f"symmetry: no face of the model lies in the plane {plane}. Give its position in mm.")
        if not parities[faces].any():
            parities[faces] = symmetry.parities_on_named_plane(model, surface, faces, result_set)
    return parities


def held_alike(model: Model, sets: tuple[int, ...]) -> list[int]:
    """For each of the `sets`, the first with which it shares its recorded constraints. That one can speak for it."""
    firsts: dict[Constraints | int, int] = {}
    return [firsts.setdefault(model.results.constraints(number) or number, number) for number in sets]


@frozen
class Mirrors:
    """Per station: the parity of the plane of symmetry that it ends on squarely, and of the one that it lies in."""

    at_end: Ints
    along: Ints

    @classmethod
    def at(cls, welds: Welds, parities: Ints) -> "Mirrors":
        """From the `parities` (faces,) of one set."""
        stations = welds.stations
        surface = welds.surface
        faces = np.flatnonzero(parities)
        station, corner = matches(stations.nodes, surface.corners[faces].ravel())
        faces = faces[corner // 4]
        squarely = np.abs(dot(stations.tangents[station], surface.normals[faces])) > _NORMAL_TO_PLANE
        at_end, along = np.full((2, len(stations.nodes)), Parity.NONE.value)
        at_end[station[squarely]] = parities[faces[squarely]]
        along[station[~squarely]] = parities[faces[~squarely]]
        return cls(at_end, along * stations.mirrored)

    @property
    def vanishing(self) -> Bools:
        """(stations, 4). Half a model shows these modes, but the other half would cancel them."""
        return _AT_AN_END[self.at_end] | _IN_THE_PLANE[self.along]


def held_off_planes(model: Model, surface: Surface, on_plane: Bools, sets: tuple[int, ...]) -> Ints:
    """Nodes at which contact acts, or a support that is no plane of symmetry."""
    held = [found for number in set(held_alike(model, sets)) if (found := model.results.constraints(number))]
    nodes = np.concatenate([np.zeros(0, int), *(found.nodes for found in held)])
    count = len(surface.points)
    is_off_planes = flags(surface.corners, count) & ~flags(surface.corners[on_plane], count)
    supported = distinct(nodes[is_off_planes[nodes]])
    return np.append(supported, model.contact.nodes) if model.contact else supported


def held_directions(model: Model, result_set: int) -> Constraints:
    """As the file records them. A file that does not shows them by nodes that do not move along some axis."""
    if (recorded := model.results.constraints(result_set)) is not None:
        return recorded
    is_still = model.results.displacements(result_set) == 0
    # An axis along which nothing moves, as in a plane model or a file without displacements, shows no support.
    nodes, axes = np.nonzero(is_still & ~is_still.all(axis=0))
    return Constraints(nodes, np.eye(3)[axes])


def all_supported_nodes(model: Model, surface: Surface, parities: list[Ints], sets: tuple[int, ...]) -> Ints:
    """Nodes at which contact acts, or that are held in a direction that no plane of symmetry accounts for.

    `parities` has the `Parity` (faces,) of the surface for each of the `sets`. Only corner nodes are listed.
    """
    found = [model.contact.nodes if model.contact else np.zeros(0, int)]
    on_surface = flags(surface.corners.ravel(), len(surface.points))
    unlike = {(id(own), first): own for own, first in zip(parities, held_alike(model, sets), strict=True)}
    for (_, number), of_set in unlike.items():
        held = held_directions(model, number)
        faces = np.flatnonzero(of_set)
        row, corner = matches(held.nodes, surface.corners[faces].ravel())
        faces = faces[corner // 4]
        along_normal = dot(held.directions[row], surface.normals[faces]) ** 2
        is_mirrored = np.where(of_set[faces] > 0, along_normal, 1 - along_normal) > _NORMAL_TO_PLANE**2
        is_support = on_surface[held.nodes] & ~flags(row[is_mirrored], len(held.nodes))[:-1]
        found.append(held.nodes[is_support])
    return distinct(np.concatenate(found))
