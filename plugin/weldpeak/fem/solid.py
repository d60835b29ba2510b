"""Solves on ten-node tetrahedra, with results in the form that commercial solvers store."""

from collections.abc import Sequence
from typing import Any

import ngsolve
import numpy as np

from weldpeak.arrays import Floats
from weldpeak.fem.conditions import EndLoad, Support
from weldpeak.fem.elasticity import Stiffness, end_traction, free_unknowns, hooke, strain, virtual_work
from weldpeak.fem.solid_mesh import SolidMesh
from weldpeak.frozen import frozen
from weldpeak.model.elements import element
from weldpeak.model.shapes import Shape

_ON_SUPPORT = 1e-6  # mm
# NGSolve's local coordinates of a tetrahedron's corners, in the order of `SolidMesh.cells`.
_CORNERS = np.array([[1, 0, 0], [0, 0, 1], [0, 1, 0], [0, 0, 0]], float)
# The four Gauss points of a tetrahedron, in barycentric coordinates.
_FAR_CORNER_SHARE = (5 - np.sqrt(5)) / 20
_GAUSS_POINTS = _FAR_CORNER_SHARE + (1 - 4 * _FAR_CORNER_SHARE) * np.eye(4)


@frozen
class SolidSolution:
    """The results on a `SolidMesh`.

    Attributes
    ----------
    displacements : ndarray, shape (loads, nodes, 3)
        In mm.
    stresses : ndarray, shape (loads, elements, 4, 6)
        In MPa at each element's corners: extrapolated from its four Gauss points, and not averaged.
    """

    displacements: Floats
    stresses: Floats


def solve_supported(
    mesh: SolidMesh, supports: Sequence[Support], loads: Sequence[EndLoad], *, youngs_modulus: float, poisson: float
) -> SolidSolution:
    """Solve a supported body under each of some loads.

    Parameters
    ----------
    mesh : SolidMesh
    supports : sequence of Support
        They must prevent every rigid motion.
    loads : sequence of EndLoad
    youngs_modulus : float
        In MPa.
    poisson : float
        Poisson's ratio.

    Returns
    -------
    SolidSolution
    """
    space = ngsolve.VectorH1(ngsolve.Mesh(mesh.native), order=2)
    free = free_unknowns(space, supports, _ON_SUPPORT)
    solutions = []
    with ngsolve.TaskManager():
        stiffness = Stiffness(space, virtual_work(space, youngs_modulus, poisson) * ngsolve.dx, free)
        for load in loads:
            # Two more orders of quadrature, for a traction that varies over faces with curved edges.
            external_work = end_traction(load) * space.TestFunction() * ngsolve.ds(bonus_intorder=2)
            solutions.append(stiffness.solve(ngsolve.LinearForm(external_work).Assemble().vec))

    ten_nodes = element(Shape.TETRAHEDRON, True).nodes
    barycentric_nodes = element(Shape.TETRAHEDRON, False).values(ten_nodes)
    to_corners = np.linalg.inv(_GAUSS_POINTS)
    displacements = np.zeros((len(loads), *mesh.points.shape))
    stresses = np.zeros((len(loads), len(mesh.cells), 4, 6))
    for index, solution in enumerate(solutions):
        displacements[index, mesh.cells] = _in_each_element(space.mesh, solution, barycentric_nodes)
        stress = hooke(strain(solution), youngs_modulus, poisson).Compile()
        stresses[index] = to_corners @ _in_each_element(space.mesh, stress, _GAUSS_POINTS)
    return SolidSolution(displacements, stresses)


def _in_each_element(mesh: Any, function: Any, barycentric: Floats) -> Floats:
    """The values (elements, points, components) at the same points (points, 4) of every element."""
    local_points = [tuple(point) for point in (barycentric @ _CORNERS).tolist()]
    rule = ngsolve.IntegrationRule(local_points, [0] * len(local_points))
    values = function(mesh.MapToAllElements(rule, ngsolve.VOL))
    return values.reshape(mesh.ne, len(local_points), -1)
