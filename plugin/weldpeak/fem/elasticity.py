"""Isotropic linear elasticity in NGSolve's terms, for use within this package.

Strains and stresses are NGSolve functions of six components: xx, yy, zz, xy, yz, xz. The shear strains are the
engineer's, twice those of the tensor.
"""

from collections.abc import Sequence
from typing import Any

import ngsolve
import numpy as np

from weldpeak.fem.conditions import AXES, EndLoad, Support

_ROUND_OFF = 1e-9  # relative, of the coordinate of a loaded end


def strain(displacement: Any, harmonic: int | None = None) -> Any:
    """Form the small strain of a displacement.

    Parameters
    ----------
    displacement : NGSolve trial, test or grid function
        Three components, on a solid or a plane mesh. On a plane one nothing varies along z, so the first two are
        in plane strain and the third is in antiplane shear.
    harmonic : int, optional
        Makes a plane mesh the meridian of a body of revolution about y, with x the radius and z the hoop direction.
        With n this number and phi the angle round the axis, the first two components vary as cos(n phi) and the
        third as sin(n phi). For n = 0 all are constant, and the third is a twist.

    Returns
    -------
    NGSolve function, shape (6,)
    """
    gradient = ngsolve.Grad(displacement)
    by_x = [gradient[row, 0] for row in range(3)]
    by_y = [gradient[row, 1] for row in range(3)]
    if gradient.dims[1] == 3:
        by_z = [gradient[row, 2] for row in range(3)]
    elif harmonic is not None:
        radial, axial, hoop = (displacement[row] / ngsolve.x for row in range(3))
        by_z = [-harmonic * radial - hoop, -harmonic * axial, radial + harmonic * hoop]
    else:
        return ngsolve.CF((by_x[0], by_y[1], 0, by_y[0] + by_x[1], by_y[2], by_x[2]))
    return ngsolve.CF((by_x[0], by_y[1], by_z[2], by_y[0] + by_x[1], by_y[2] + by_z[1], by_x[2] + by_z[0]))


def hooke(strains: Any, youngs_modulus: float, poisson: float) -> Any:
    """Apply Hooke's law, stress = 2 G (strain + nu / (1 - 2 nu) trace(strain) I).

    Parameters
    ----------
    strains : NGSolve function, shape (6,)
        As `strain` gives them.
    youngs_modulus : float
        In MPa.
    poisson : float
        Poisson's ratio nu.

    Returns
    -------
    NGSolve function, shape (6,)
        The stress in MPa.
    """
    shear_modulus = youngs_modulus / (2 * (1 + poisson))
    matrix = np.diag([2.0, 2, 2, 1, 1, 1])
    matrix[:3, :3] += 2 * poisson / (1 - 2 * poisson)
    matrix *= shear_modulus
    return ngsolve.CF(tuple(matrix.ravel().tolist()), dims=(6, 6)) * strains


def virtual_work(space: Any, youngs_modulus: float, poisson: float, harmonic: int | None = None) -> Any:
    """Form the integrand of the stiffness: the stress of the trial function times the strain of the test function.

    Parameters
    ----------
    space : NGSolve finite element space
        Of three displacements.
    youngs_modulus, poisson : float
        As for `hooke`.
    harmonic : int, optional
        As for `strain`.

    Returns
    -------
    NGSolve function
        Work per volume.
    """
    trial, test = space.TnT()
    stress = hooke(strain(trial, harmonic), youngs_modulus, poisson)
    return ngsolve.InnerProduct(stress, strain(test, harmonic)).Compile()


def end_traction(load: EndLoad) -> Any:
    """Extend a load to the whole boundary, with zero off its end.

    Parameters
    ----------
    load : EndLoad

    Returns
    -------
    NGSolve function, shape (3,)
        The traction in MPa.
    """
    position = ngsolve.CF((1, ngsolve.x, ngsolve.y, ngsolve.z))
    on_end = ngsolve.IfPos(position[1 + load.axis] - load.position * (1 - _ROUND_OFF), 1, 0)
    coefficients = ngsolve.CF(tuple(load.traction.ravel().tolist()), dims=(3, 4))
    return on_end * (coefficients * position)


def free_unknowns(space: Any, supports: Sequence[Support], within: float) -> Any:
    """Find the degrees of freedom that no support holds.

    Parameters
    ----------
    space : NGSolve finite element space
        Of three displacements: of any order on a plane mesh, and of at most the second on a solid one.
    supports : sequence of Support
        An edge on the boundary is held where one support holds both its ends.
    within : float
        How far from a support a held vertex may lie, in mm.

    Returns
    -------
    NGSolve bit array
        True for each free degree of freedom.
    """
    mesh = space.mesh
    points = np.pad(mesh.ngmesh.Coordinates(), ((0, 0), (0, 3 - mesh.dim)))[: mesh.nv]
    ends_of_edges = {
        edge.nr: [vertex.nr for vertex in mesh[edge].vertices]
        for face in mesh.Elements(ngsolve.BND)
        for edge in face.edges
    }
    free = space.FreeDofs()
    for support in supports:
        is_held = support.holds(points, within)
        nodes = [ngsolve.NodeId(ngsolve.VERTEX, vertex) for vertex in np.flatnonzero(is_held).tolist()]
        nodes += [ngsolve.NodeId(ngsolve.EDGE, edge) for edge, ends in ends_of_edges.items() if is_held[ends].all()]
        for axis in map(AXES.index, support.held):
            first = space.Range(axis).start
            for node in nodes:
                for unknown in space.components[axis].GetDofNrs(node):
                    free[first + unknown] = False
    return free


class Stiffness:
    """A stiffness matrix, assembled and factorised once for any number of loads.

    Parameters
    ----------
    space : NGSolve finite element space
    integrals : NGSolve sum of integrals
        The symmetric bilinear form.
    free : NGSolve bit array
        The degrees of freedom to solve for. The others stay zero.
    condense : bool
        Whether to eliminate the unknowns inside each element first, which is faster at high orders. These must then
        bear no load, and be left out of `free`.
    """

    def __init__(self, space: Any, integrals: Any, free: Any, condense: bool = False) -> None:
        self._space = space
        self._condense = condense
        self._form = ngsolve.BilinearForm(space, symmetric=True, condense=condense)
        self._form += integrals
        self._inverse = self._form.Assemble().mat.Inverse(free, inverse="sparsecholesky")

    def solve(self, forces: Any) -> Any:
        """Solve for one load.

        Parameters
        ----------
        forces : NGSolve vector
            One for each degree of freedom.

        Returns
        -------
        NGSolve grid function
            The displacement in mm.
        """
        displacement = ngsolve.GridFunction(self._space)
        displacement.vec.data = self._inverse * forces
        if self._condense:
            displacement.vec.data += self._form.harmonic_extension * displacement.vec
        return displacement
