"""The outside of a model as triangles and edges to draw, and a direction from which to look at it."""

import numpy as np

from weldpeak.arrays import Floats, Ints, stacked, unit
from weldpeak.assessment import Assessment
from weldpeak.frozen import frozen
from weldpeak.model.mesh import Mesh
from weldpeak.output.shell_outline import plates_of
from weldpeak.points import Point
from weldpeak.welds.lines import Welds
from weldpeak.welds.shells.junctions import Junctions

# Above this many faces each is a few pixels large, and its curvature cannot be seen.
_MOST_CURVED_FACES = 40_000


@frozen
class Outline:
    points: Floats
    corner_nodes: Ints  # (points, 2): the mesh node twice or, at a midside node, the ends of its edge
    triangles: Ints
    mesh_edges: Ints  # (n, 2)
    sharp_edges: Ints


def outline_of(assessment: Assessment) -> Outline:
    """The model, with the fillets that were added to it."""
    mesh = assessment.model.mesh
    of_mesh = _of_the_mesh(mesh, assessment.welds)
    if assessment.shells is not None:
        of_mesh = _with_shells(of_mesh, assessment.shells.junctions)
    beads = assessment.beads
    if not beads:
        return of_mesh
    first = len(of_mesh.points) + 6 * np.arange(len(beads))[:, None]
    piece, end = np.nonzero(beads.is_capped | mesh.is_plane)
    caps = first[piece] + 3 * end[:, None] + np.arange(3)
    # A stress field shows on a fillet as it is at the corner under it.
    points = beads.prisms.reshape(-1, 3) * [1, 1, not mesh.is_plane] + [0, 0, mesh.coordinates[0, 2] * mesh.is_plane]
    return Outline(
        points=np.vstack([of_mesh.points, points]),
        corner_nodes=np.vstack([of_mesh.corner_nodes, np.tile(beads.nodes.repeat(3), (2, 1)).T]),
        triangles=np.vstack([of_mesh.triangles, np.add(first, [0, 1, 4, 0, 4, 3]).reshape(-1, 3), caps]),
        mesh_edges=of_mesh.mesh_edges,
        sharp_edges=np.vstack([of_mesh.sharp_edges, np.add(first, [0, 3, 1, 4]).reshape(-1, 2), caps[:, :2]]),
    )


def _with_shells(of_solids: Outline, junctions: Junctions) -> Outline:
    points, nodes, triangles, mesh_edges, sharp_edges = plates_of(junctions)
    first = len(of_solids.points)
    nodes_twice = np.column_stack([nodes, nodes])
    return stacked(
        [of_solids, Outline(points, nodes_twice, first + triangles, first + mesh_edges, first + sharp_edges)]
    )


def _of_the_mesh(mesh: Mesh, welds: Welds) -> Outline:
    surface = welds.surface
    corners, midsides = _plane_faces(mesh) if mesh.is_plane else (surface.corners, surface.midsides)
    # A missing midside node falls on its corner, and the triangles and edges that vanish are dropped.
    middles = corners if len(corners) > _MOST_CURVED_FACES else np.where(midsides >= 0, midsides, corners)
    following = np.roll(corners, -1, axis=1)
    at_corners = np.stack([corners, middles, np.roll(middles, 1, axis=1)], axis=-1)
    triangles = np.hstack([at_corners, middles[:, [[0, 1, 2], [0, 2, 3]]]]).reshape(-1, 3)
    halves = np.stack([corners, middles, following], axis=-1).reshape(-1, 3)
    if mesh.is_plane:
        sharp = np.column_stack([surface.origins, surface.midsides.ravel(), surface.targets])
        sharp = sharp[np.all(sharp < len(mesh.coordinates), axis=1)]
        sharp[:, 1] = np.where(np.isin(sharp[:, 1], middles), sharp[:, 1], sharp[:, 0])
    else:
        once = surface.twins < np.arange(len(halves))
        sharp, halves = halves[once & welds.is_sharp[:-1]], halves[once]

    nodes = np.union1d(corners, middles)
    corner_nodes = np.column_stack([nodes, nodes])
    curved = middles != corners
    corner_nodes[np.searchsorted(nodes, middles[curved])] = np.column_stack([corners[curved], following[curved]])

    def renumbered(cells: Ints) -> Ints:
        return np.searchsorted(nodes, cells[np.all(cells != np.roll(cells, 1, axis=1), axis=1)])

    mesh_edges, sharp_edges = (renumbered(runs[:, [[0, 1], [1, 2]]].reshape(-1, 2)) for runs in (halves, sharp))
    return Outline(mesh.coordinates[nodes], corner_nodes, renumbered(triangles), mesh_edges, sharp_edges)


def viewpoint(assessment: Assessment, point: Point | None) -> tuple[Floats, Floats]:
    """Unit vectors towards a camera that has a clear and oblique view of the point, and upwards."""
    axes = np.eye(3)
    if assessment.model.mesh.is_plane:
        return axes[2], axes[1]
    if point is None:
        return unit(np.array([1.0, 0.8, 1.3])), axes[1]
    tangent, outward = np.array(point.tangent), -np.array(point.bisector)
    if assessment.line(point.line).kind == "root":  # seen through the weld, since its gap opens into the plates
        across = np.cross(tangent, outward)
        outward = unit(np.copysign(1, across.sum()) * across - 0.7 * outward)
    up = max(axes[1:], key=lambda axis: 0.3 * abs(axis @ outward) - abs(axis @ tangent))
    return unit(outward + 0.9 * np.copysign(1, tangent.sum()) * tangent + 0.2 * up), up


def _plane_faces(mesh: Mesh) -> tuple[Ints, Ints]:
    corners, midsides = np.full((2, len(mesh.shapes), 4), -1)
    corners[:, : mesh.corners.shape[1]], midsides[:, : mesh.midsides.shape[1]] = mesh.corners, mesh.midsides
    return np.where(corners >= 0, corners, corners[:, :1]), midsides
