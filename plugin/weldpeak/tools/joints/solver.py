"""Linear elastic solves by NGSolve."""

from collections.abc import Sequence
from typing import Any

import ngsolve
import numpy as np

from weldpeak.arrays import Floats
from weldpeak.fatigue.curves import METALS
from weldpeak.model.elements import element
from weldpeak.model.shapes import Shape
from weldpeak.tools.joints.layouts import Layout, Support
from weldpeak.tools.joints.rst_writer import Block, Solved
from weldpeak.tools.joints.solid import Solid

# NGSolve's local coordinates of a tetrahedron's corners, in the order of `Solid.mesh`.
_CORNERS = np.array([[1, 0, 0], [0, 0, 1], [0, 1, 0], [0, 0, 0]], float)
_SMALL = (5 - np.sqrt(5)) / 20
_GAUSS = _SMALL + (1 - 4 * _SMALL) * np.eye(4)  # barycentric
_SOLID187 = 187


def hooke(strain: Any, material: str) -> Any:
    metal = METALS[material]
    dilatation = metal.poisson / (1 - 2 * metal.poisson) * ngsolve.Trace(strain) * ngsolve.Id(3)
    return metal.youngs_modulus / (1 + metal.poisson) * (strain + dilatation)


def traction(layout: Layout) -> Any:
    """On the whole boundary, and zero but for the loaded end."""
    position = ngsolve.CF((1, ngsolve.x, ngsolve.y, ngsolve.z))
    loaded = ngsolve.IfPos(position[1 + layout.loaded_axis] - layout.loaded_at * (1 - 1e-9), 1, 0)
    return loaded * (ngsolve.CF(tuple(layout.traction.ravel().tolist()), dims=(3, 4)) * position)


def free_freedoms(space: Any, supports: Sequence[Support]) -> Any:
    """An edge is held where one support holds both its ends."""
    mesh, free = space.mesh, space.FreeDofs()
    points = np.array(mesh.ngmesh.Coordinates())
    edges = {
        edge.nr: [vertex.nr for vertex in mesh[edge].vertices]
        for face in mesh.Elements(ngsolve.BND)
        for edge in face.edges
    }
    for support in supports:
        # A graded section has nodes on a crack's flank that are all but on its ligament.
        inside = support.holds(points) if mesh.dim == 3 else support.holds(np.pad(points, ((0, 0), (0, 1))), 1e-11)
        nodes = [ngsolve.NodeId(ngsolve.VERTEX, vertex) for vertex in np.flatnonzero(inside[: mesh.nv]).tolist()]
        nodes += [ngsolve.NodeId(ngsolve.EDGE, number) for number, ends in edges.items() if inside[ends].all()]
        for axis in map("xyz".index, support.held):
            for node in nodes:
                for freedom in space.components[axis].GetDofNrs(node):
                    free[space.Range(axis).start + freedom] = False
    return free


def solve(space: Any, stiffness: Any, loads: Sequence[Any], free: Any) -> list[Any]:
    """One solution for each linear form."""
    solutions = [ngsolve.GridFunction(space) for _ in loads]
    with ngsolve.TaskManager():
        inverse = ngsolve.BilinearForm(stiffness, symmetric=True).Assemble().mat.Inverse(free, inverse="sparsecholesky")
        for solution, load in zip(solutions, loads, strict=True):
            solution.vec.data = inverse * ngsolve.LinearForm(load).Assemble().vec
    return solutions


def solve_solid(solid: Solid, also: Sequence[Layout] = (), **meshing: float) -> Solved:
    """As SOLID187 would. The loads of the layouts in `also` become further result sets."""
    netgen_mesh, points, cells = solid.mesh(**meshing)
    mesh, material = ngsolve.Mesh(netgen_mesh), solid.joint.material
    space = ngsolve.VectorH1(mesh, order=2)
    trial, test = space.TnT()
    energy = ngsolve.InnerProduct(hooke(ngsolve.Sym(ngsolve.Grad(trial)), material), ngsolve.Grad(test))
    loads = [traction(layout) * test * ngsolve.ds(bonus_intorder=2) for layout in (solid.layout, *also)]
    solutions = solve(space, energy * ngsolve.dx, loads, free_freedoms(space, solid.supports))

    def sampled(function: Any, barycentric: Floats) -> Floats:
        rule = ngsolve.IntegrationRule(list(map(tuple, (barycentric @ _CORNERS).tolist())), [0] * len(barycentric))
        return function(mesh.MapToAllElements(rule, ngsolve.VOL)).reshape(len(cells), len(barycentric), -1)

    nodes = element(Shape.TETRAHEDRON, False).values(element(Shape.TETRAHEDRON, True).nodes)
    displacements, stresses = np.zeros((len(solutions), *points.shape)), []
    for moved, solution in zip(displacements, solutions, strict=True):
        moved[cells] = sampled(solution, nodes)
        at_points = sampled(hooke(ngsolve.Sym(ngsolve.Grad(solution)), material), _GAUSS)[..., [0, 4, 8, 1, 5, 2]]
        stresses.append((np.linalg.inv(_GAUSS) @ at_points).reshape(len(cells), -1))
    metal, held = METALS[material], solid.held(points)
    return Solved(
        title=str(solid.joint),
        points=points,
        blocks=[Block(_SOLID187, cells, np.array(stresses))],
        displacements=np.where(held, 0, displacements),
        held=held,
        materials={1: (metal.youngs_modulus, metal.poisson)},
        selections={
            name.upper().replace(" ", "_"): np.flatnonzero(solid.on_notch(points, notch.tip))
            for name, notch in solid.layout.notches.items()
        },
    )
