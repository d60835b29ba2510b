"""A solved patch as a picture: cut open square to the line at one station, and seen at a slant."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, unit
from weldpeak.patches.notch_field import Notch, stress_of_equal_energy
from weldpeak.patches.solution import PatchSolution
from weldpeak.patches.tetrahedra import EDGES
from weldpeak.table import CutAway

_OFF_THE_NODE = 0.3  # control radii: a plane through nodes cuts ambiguously, and at an end it would miss the material
_SLANT = np.array([[1, 0, -0.5], [0, 1, -0.35]])  # a cabinet projection, which keeps the cut in its true shape
_TO_THE_VIEWER = unit(np.cross(*_SLANT))


def cut_away(solution: PatchSolution, notch: Notch, weights: Floats, radius: float) -> CutAway:
    """Under the forces, for the sum of the sets with these `weights`. `radius` is the control volume's."""
    mesh = solution.mesh
    offsets = mesh.points - notch.tips.mean(axis=0)
    forward = notch.tangent * (-1 if np.mean(offsets @ notch.tangent) > 0 else 1)  # the larger part stays
    across = np.cross(forward, notch.bisector)
    upright = [notch.bisector, across] if notch.is_root else [across, -notch.bisector]
    points = offsets @ np.array([*upright, forward]).T + [0, 0, _OFF_THE_NODE * radius]

    triangles = points[solution.boundary.nodes[:, :3]]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals = unit(normals) * solution.boundary.outward[:, None]
    shown = np.flatnonzero((normals @ _TO_THE_VIEWER > 0) & (triangles[..., 2].min(axis=1) < 0))
    faces = _behind_the_cut(triangles[shown])
    far_first = np.argsort(faces.mean(axis=1) @ _TO_THE_VIEWER)
    shown = shown[far_first]

    heights = points[mesh.cells[:, :4], 2]
    cut = np.flatnonzero((heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0))
    polygons = np.vstack([faces[far_first], _sections(points[mesh.cells[cut, :4]])])
    cells = np.append(solution.boundary.cells[shown], cut)
    return CutAway(
        polygons=(polygons @ _SLANT.T).astype(np.float32),
        light=np.append(0.6 + 0.35 * normals[shown] @ unit(np.array([0.3, 1, 0.6])), np.ones(len(cut))),
        field=_stresses(solution, cells, points, polygons.mean(axis=1), weights),
        radius=radius,
    )


def _crossings(corners: Floats, edges: Ints) -> tuple[Floats, Bools]:
    """Where the `edges` (m, 2) of each of (n, corners, 3) meet the plane z = 0: (n, m, 3); and whether they do."""
    first, second = corners[:, edges[:, 0]], corners[:, edges[:, 1]]
    crosses = (first[..., 2] < 0) != (second[..., 2] < 0)
    shares = first[..., 2] / np.where(crosses, first[..., 2] - second[..., 2], 1)
    return first + shares[..., None] * (second - first), crosses


def _four_of(candidates: Floats, order: Floats) -> Floats:
    """(n, 4, 3): the three or four `candidates` (n, 6, 3) whose `order` is finite, in that order."""
    ranked = np.argsort(order, axis=1)
    places = np.minimum(np.arange(4), np.isfinite(order).sum(axis=1, keepdims=True) - 1)
    return np.take_along_axis(candidates, np.take_along_axis(ranked, places, axis=1)[..., None], axis=1)


def _behind_the_cut(triangles: Floats) -> Floats:
    """(n, 4, 3): the part of each with z < 0."""
    crossings, crosses = _crossings(triangles, EDGES[:3])
    candidates = np.stack([triangles, crossings], axis=2).reshape(-1, 6, 3)
    counts = np.stack([triangles[..., 2] < 0, crosses], axis=2).reshape(-1, 6)
    return _four_of(candidates, np.where(counts, np.arange(6), np.inf))


def _sections(tetrahedra: Floats) -> Floats:
    """(n, 4, 3): the part of each with z = 0."""
    crossings, crosses = _crossings(tetrahedra, EDGES)
    middles = np.einsum("nei,ne->ni", crossings, crosses / crosses.sum(axis=1, keepdims=True))
    x, y, _ = np.moveaxis(crossings - middles[:, None], -1, 0)
    return _four_of(crossings, np.where(crosses, np.arctan2(y, x), np.inf))


def _stresses(solution: PatchSolution, cells: Ints, points: Floats, places: Floats, weights: Floats) -> Floats:
    """(n,) in MPa, at one of `places` in each of `cells`. These and the nodes' `points` are in the view's axes."""
    corners = points[solution.mesh.cells[cells, :4]]
    shares = np.linalg.solve((corners[:, 1:] - corners[:, :1]).swapaxes(1, 2), (places - corners[:, 0])[..., None])[
        ..., 0
    ]
    barycentric = np.column_stack([1 - shares.sum(axis=1), shares])
    stress = np.einsum(
        "ec,s,ecsij->eij", barycentric, weights, solution.corner_stresses(cells)[:, :, -1], optimize=True
    )
    return stress_of_equal_energy(stress, solution.poisson_of(cells))
