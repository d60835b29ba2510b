"""From a box to ten-node tetrahedra that fill the material in it, graded towards its notches. Lengths are in mm."""

import itertools

import numpy as np

from weldpeak.arrays import (
    Bools,
    Floats,
    Ints,
    components,
    dot,
    flags,
    group_mean,
    in_order,
    norm,
    unit,
)
from weldpeak.frozen import frozen
from weldpeak.model.mesh import ElementType, Mesh
from weldpeak.model.shapes import Shape as ElementShape
from weldpeak.patches.fine_mesh import FineMesh
from weldpeak.patches.grading import Focus, graded
from weldpeak.patches.patch import Patch, PatchError
from weldpeak.patches.redrawn.cutting import CutMesh, cut
from weldpeak.patches.redrawn.shape import Shape
from weldpeak.patches.tetrahedra import EDGES, Tetrahedra, edge_keys

TOO_LARGE = "the joint there has too many faces to be meshed afresh"
NO_NOTCH = "its notch was lost when the joint was meshed afresh"

_FACES = np.array(ElementShape.TETRAHEDRON.topology.faces)
_CUBES = 4  # along each side of the box
# The longest edge: at the stations in control radii, and elsewhere as a share of a distance.
_AT_THE_STATIONS = 11.0
_GROWTH = 1.3
_OF_A_CURVED_FACE = 0.35  # its radius
_MOST_TETRAHEDRA = 60_000
_CLEAR_MAJORITY = 0.75
_NOTCH_FROM_DEG = 188.0  # of material round an edge
_ROOT_FROM_DEG = 330.0


@frozen
class Stations:
    """Where the mesh must resolve the control volume of `radius`: at `points` (n, 3), of which some are corners."""

    points: Floats
    is_corner: Bools
    radius: float


def mesh_afresh(shape: Shape, stations: Stations) -> FineMesh:
    """Of the piece of material that the stations lie on.

    Raises
    ------
    PatchError
        If it would be too large, or has no notch at one of them.
    """
    mesh = _background(shape, stations)
    for face in shape.faces:
        mesh = cut(mesh, face)
        if len(mesh.tetrahedra.cells) > _MOST_TETRAHEDRA:
            raise PatchError(TOO_LARGE)
    points, cells = _opened(_material(mesh, shape), shape)
    cells = _piece_at(points, cells, stations.points[0])
    used, cells = np.unique(cells, return_inverse=True)
    points = points[used]
    cells = cells.reshape(-1, 4)

    notches, angles = _notches(points, cells)
    on_notches = np.unique(notches)
    distances = norm(points[on_notches, None] - stations.points)
    if distances.min(axis=0, initial=np.inf).max() > 2 * _AT_THE_STATIONS * stations.radius:
        raise PatchError(NO_NOTCH)
    nearest = on_notches[distances.argmin(axis=0)]
    size = _AT_THE_STATIONS * stations.radius
    patch = Patch.of(_as_mesh(points, cells), np.arange(len(cells)))
    unrefined = Tetrahedra.filling(patch, notches, angles > _ROOT_FROM_DEG)
    return FineMesh.of(patch, graded(unrefined, Focus(nearest, nearest[stations.is_corner], stations.radius, size)))


def _background(shape: Shape, stations: Stations) -> CutMesh:
    """Kuhn's six tetrahedra in each cube of the box, bisected until they are small enough."""
    box = shape.box
    grid = np.indices([_CUBES + 1] * 3).reshape(3, -1).T
    strides = (_CUBES + 1) ** np.arange(2, -1, -1)
    paths = np.array([np.cumsum([0, *strides[list(order)]]) for order in itertools.permutations(range(3))])
    cells = (np.flatnonzero(grid.max(axis=1) < _CUBES)[:, None, None] + paths).reshape(-1, 4)
    points = box.centre + ((2 * grid / _CUBES - 1) * box.half_sizes) @ box.axes
    # The sides of the box count as faces, so that no vertex is moved off them.
    mesh = CutMesh(Tetrahedra.of(points, cells), np.hstack([grid == 0, grid == _CUBES]))
    curved = [face for face in shape.faces if not face.is_flat]
    while len(mesh.tetrahedra.cells) < _MOST_TETRAHEDRA:
        edges = mesh.tetrahedra.edges
        middles = mesh.tetrahedra.points[edges].mean(axis=1)
        to_stations = norm(middles[:, None] - stations.points).min(axis=1)
        sizes = np.maximum(_GROWTH * to_stations, _AT_THE_STATIONS * stations.radius)
        for face in curved:
            sizes = np.minimum(sizes, np.maximum(_OF_A_CURVED_FACE * face.least_radius, 2 * face.distances(middles)))
        too_long = edges[mesh.tetrahedra.lengths(edges) > np.maximum(sizes, _AT_THE_STATIONS * stations.radius)]
        if not len(too_long):
            return mesh
        mesh = mesh.split(too_long, np.full(len(too_long), 0.5))
    raise PatchError(TOO_LARGE)


def _shared_faces(cells: Ints) -> Ints:
    """(2, n): for each face of two tetrahedra, its number in either: 4 times the tetrahedron plus its side."""
    corners = np.sort(cells[:, _FACES].reshape(-1, 3)).astype(np.int64)
    keys, order = in_order(corners @ (int(cells.max()) + 1) ** np.arange(3))
    first = np.flatnonzero(keys[1:] == keys[:-1])
    return order[np.array([first, first + 1])]


def _corners_of(cells: Ints, faces: Ints) -> Ints:
    return cells[faces[:, None] // 4, _FACES[faces % 4]]


def _material(mesh: CutMesh, shape: Shape) -> CutMesh:
    """Without the tetrahedra in the air. Those of one region between the faces go or stay together."""
    tetrahedra = mesh.tetrahedra
    cells = tetrahedra.cells
    shared = _shared_faces(cells)
    is_on_a_face = mesh.share_a_face(_corners_of(cells, shared[0]))
    first, second = shared[:, ~is_on_a_face] // 4
    regions = components(first, second, len(cells))
    corners = tetrahedra.points[cells]
    centres = corners.mean(axis=1)
    volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
    holds = shape.holds(centres)
    shares = (group_mean(regions, holds * volumes, len(cells)) / group_mean(regions, volumes, len(cells)))[regions]
    # Where a face has a hole, material and air are one region, and each tetrahedron speaks for itself.
    is_material = np.where(np.maximum(shares, 1 - shares) > _CLEAR_MAJORITY, shares > 0.5, holds)
    if not is_material.any():
        raise PatchError(NO_NOTCH)
    return CutMesh(Tetrahedra.of(tetrahedra.points, cells[is_material]), mesh.lies_on)


def _opened(mesh: CutMesh, shape: Shape) -> tuple[Floats, Ints]:
    """The points and cells, with vertices of their own on either side of each slit."""
    for is_final in False, True:
        points = mesh.tetrahedra.points
        cells = mesh.tetrahedra.cells
        shared = _shared_faces(cells)
        corners = _corners_of(cells, shared[0])
        asked = np.flatnonzero(mesh.share_a_face(corners))
        triangles = points[corners[asked]]
        normals = unit(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))
        slit = asked[shape.is_slit(triangles, normals)]

        # Each corner of each tetrahedron is a vertex of its own, but for those that a joined face links.
        joined = np.delete(shared, slit, axis=1)
        slots = 4 * (joined[..., None] // 4) + _FACES[joined % 4]
        slots = np.take_along_axis(slots, np.argsort(cells.ravel()[slots]), axis=2)
        vertices, new_cells = np.unique(components(slots[0].ravel(), slots[1].ravel(), cells.size), return_inverse=True)

        # An edge within a slit whose ends both lie on its front would keep one middle node, and pin the flanks.
        keys, counts = np.unique(edge_keys(corners[slit][:, EDGES[:3]]), return_counts=True)
        inner = mesh.tetrahedra.edges[np.isin(edge_keys(mesh.tetrahedra.edges), keys[counts > 1])]
        pinned = inner[np.all(np.bincount(cells.ravel()[vertices], minlength=len(points))[inner] == 1, axis=1)]
        if is_final or not len(pinned):
            break
        mesh = mesh.split(pinned, np.full(len(pinned), 0.5))
    return points[cells.ravel()[vertices]], new_cells.reshape(-1, 4)


def _piece_at(points: Floats, cells: Ints, place: Floats) -> Ints:
    """The cells of the piece that most of those nearest to `place` belong to."""
    first, second = _shared_faces(cells) // 4
    pieces = components(first, second, len(cells))
    distances = norm(points[cells].mean(axis=1) - place)
    return cells[pieces == np.bincount(pieces[np.argsort(distances)[:20]]).argmax()]


def _notches(points: Floats, cells: Ints) -> tuple[Ints, Floats]:
    """The re-entrant edges (n, 2) of the surface, and the angle of material round each in degrees."""
    others = np.array([sorted({0, 1, 2, 3} - set(edge)) for edge in EDGES.tolist()])
    corners = points[cells]
    along = corners[:, EDGES[:, 1]] - corners[:, EDGES[:, 0]]
    first, second = (unit(np.cross(along, corners[:, other] - corners[:, EDGES[:, 0]])) for other in others.T)
    dihedrals = np.degrees(np.arccos(np.clip(dot(first, second), -1, 1)))
    keys, where, edge = np.unique(edge_keys(cells[:, EDGES]), return_index=True, return_inverse=True)
    angles = np.bincount(edge.ravel(), dihedrals.ravel()).astype(float)
    outer = np.flatnonzero(~flags(_shared_faces(cells).ravel(), cells.size)[:-1])
    is_outside = np.isin(keys, edge_keys(_corners_of(cells, outer)[:, EDGES[:3]]))
    is_notch = is_outside & (angles > _NOTCH_FROM_DEG)
    return cells[:, EDGES].reshape(-1, 2)[where[is_notch]], angles[is_notch]


def _as_mesh(points: Floats, cells: Ints) -> Mesh:
    none = np.zeros(len(cells), int)
    return Mesh(
        node_numbers=np.arange(len(points)),
        coordinates=points,
        element_numbers=np.arange(len(cells)),
        shapes=none + ElementShape.TETRAHEDRON,
        corners=cells,
        midsides=cells[:, :0],
        material_numbers=none,
        type_indices=none,
        types=(ElementType("redrawn"),),
    )
