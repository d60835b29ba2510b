"""A free mesh of ten-node tetrahedra in a solid."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from netgen import meshing, occ

from weldpeak.arrays import Floats, Ints
from weldpeak.fem.errors import MeshError
from weldpeak.fem.shapes import CadShape
from weldpeak.frozen import frozen

_NODES_FROM_NETGEN = [0, 2, 1, 3, 5, 7, 4, 6, 9, 8]  # also turns its left-handed elements round
# Rough counts: in a cube of the largest size; and round one element's length of a refined edge, at a grading of 1.
_ELEMENTS_PER_CUBE = 4
_ELEMENTS_ROUND_EDGE = 8


@frozen
class SolidMesh:
    """Ten-node tetrahedra, with their midside nodes on the geometry.

    Attributes
    ----------
    points : ndarray, shape (nodes, 3)
        In mm.
    cells : ndarray of int, shape (elements, 10)
        Indices into `points`, in the node order of Ansys's SOLID187 and CalculiX's C3D10.
    native : netgen.meshing.Mesh
        For the solvers of this package.
    """

    points: Floats
    cells: Ints
    native: Any


def mesh_solid(
    shape: CadShape, edge_sizes: Sequence[tuple[CadShape, float]], largest: float, grading: float
) -> SolidMesh:
    """Mesh a solid.

    Parameters
    ----------
    shape : CadShape
    edge_sizes : sequence of (CadShape, float)
        Edges of the shape, each with the largest element along it in mm. The edges keep these limits.
    largest : float
        The largest element anywhere, in mm.
    grading : float
        How fast elements may grow from one to the next, from 0 (not at all) to 1.

    Returns
    -------
    SolidMesh

    Raises
    ------
    MeshError
        If Netgen fails.
    """
    for edge, size in edge_sizes:
        edge.maxh = size
    try:
        mesh = occ.OCCGeometry(shape).GenerateMesh(maxh=largest, grading=grading)
    except meshing.NgException as error:
        raise MeshError(str(error)) from error
    mesh.SecondOrder()
    node_numbers = mesh.Elements3D().NumPy()["nodes"][:, _NODES_FROM_NETGEN]
    return SolidMesh(np.array(mesh.Coordinates()), node_numbers.astype(int) - 1, mesh)


def estimate_elements(
    shape: CadShape, edge_sizes: Sequence[tuple[CadShape, float]], largest: float, grading: float
) -> float:
    """Estimate the size of a mesh without making it.

    Parameters
    ----------
    shape, edge_sizes, largest, grading
        As for `mesh_solid`.

    Returns
    -------
    float
        Roughly the number of elements.
    """
    # The kernel's "mass" is the length of an edge and the volume of a solid.
    along_edges = sum(edge.mass / size for edge, size in edge_sizes)
    cubes = abs(shape.mass) / largest**3
    return _ELEMENTS_ROUND_EDGE / grading * along_edges + _ELEMENTS_PER_CUBE * cubes
