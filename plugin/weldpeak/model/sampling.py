"""The stored stress at any point of a model, interpolated between the corners of the element that holds it."""

import numpy as np

from weldpeak.arrays import Floats, Ints, norm
from weldpeak.model.boxes import possibly_within
from weldpeak.model.elements import element
from weldpeak.model.model import Model
from weldpeak.model.shapes import Shape

_CANDIDATES = 24
_NEWTON_STEPS = 4
_CHUNK = 4096


class Sampler:
    """For points within `radius` of the `centres`."""

    def __init__(self, model: Model, centres: Floats, radius: float) -> None:
        from scipy.spatial import KDTree  # slow to load

        self.model, mesh = model, model.mesh
        near = np.append(possibly_within(centres, 2 * radius, mesh.coordinates), False)
        self.elements = np.flatnonzero(near[mesh.corners].any(axis=1))
        self._tree = KDTree(mesh.centres(self.elements))

    def locate(self, points: Floats) -> tuple[Ints, Floats]:
        """The element of each point, and its corners' weights. Outside the mesh one of them is negative."""
        found = [self._locate(points[start : start + _CHUNK]) for start in range(0, len(points), _CHUNK)]
        return np.concatenate([elements for elements, _ in found]), np.vstack([weights for _, weights in found])

    def stresses(self, elements: Ints, weights: Floats, result_set: int) -> Floats:
        """(points, 6), in MPa and global axes."""
        point, corner = np.nonzero(weights)
        stress = np.zeros((*weights.shape, 6))
        stress[point, corner] = self.model.corner_stress(elements[point], corner, result_set)
        return np.einsum("pc,pcs->ps", weights, stress)

    def _locate(self, points: Floats) -> tuple[Ints, Floats]:
        mesh, count = self.model.mesh, min(_CANDIDATES, len(self.elements))
        candidates = self.elements[self._tree.query(points, count)[1]].ravel()
        weights, inside = np.zeros((len(candidates), 8)), np.empty(len(candidates))
        for shape in map(Shape, np.unique(mesh.shapes[candidates]).tolist()):
            own, size = np.flatnonzero(mesh.shapes[candidates] == shape), shape.topology.corner_count
            corners = mesh.coordinates[mesh.corners[candidates[own], :size]] - points[own // count, None]
            weights[own, :size], inside[own] = _weights(shape, corners)
        best = inside.reshape(-1, count).argmax(axis=1) + count * np.arange(len(points))
        return candidates[best], weights[best]


def _weights(shape: Shape, corners: Floats) -> tuple[Floats, Floats]:
    """The shape functions at the origin, and a measure that is negative if that lies outside."""
    kind = element(shape, False)
    local = np.repeat(kind.centre, len(corners), axis=0)
    corners = corners[..., : local.shape[1]]
    for _ in range(1 if shape in (Shape.TRIANGLE, Shape.TETRAHEDRON) else _NEWTON_STEPS):
        jacobians = np.einsum("dpc,pcx->pxd", kind.derivatives(local), corners)
        jacobians[np.linalg.det(jacobians) == 0] = np.eye(local.shape[1])
        misses = np.einsum("pc,pcx->px", kind.values(local), corners)
        local = np.clip(local - np.linalg.solve(jacobians, misses[..., None])[..., 0], -3, 3)
    weights = kind.values(local)
    missed = norm(np.einsum("pc,pcx->px", weights, corners)) / norm(np.ptp(corners, axis=1))
    return weights, weights.min(axis=1) - missed
