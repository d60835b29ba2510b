"""Triangles in a plane outline, graded towards its sharp tips, and the stresses at points among them."""

from collections.abc import Sequence
from typing import Any

import ngsolve
import numpy as np
from netgen import geom2d, meshing

from weldpeak.arrays import Floats, Ints
from weldpeak.fem.conditions import Edge
from weldpeak.fem.errors import MeshError, OutsideMeshError
from weldpeak.frozen import frozen_value
from weldpeak.model.elements import quadrature
from weldpeak.model.shapes import Shape

ANY_SIZE = 1e99  # Netgen's value for no limit
_EDGE_COMBINATIONS = 2 ** len(Edge)


@frozen_value
class Side:
    """One side of a closed loop, from its start to the start of the next. The material is on its left.

    Attributes
    ----------
    start : sequence of float
        x and y in mm.
    kind : int
        What acts on it, as flags of `Edge`.
    size : float
        The largest element along it, in mm.
    start_size : float
        The largest element at its start, in mm.
    starts_at_tip : bool
        Whether the stress is singular at its start, so that `PlaneMesh.refine_tips` refines there.
    spokes : sequence of (x, y)
        Points within the material, to each of which an edge of the mesh is to run from its start.
    tangents_meet : sequence of float, optional
        Makes it a circular arc, whose tangents at its two ends meet in this point.
    """

    start: Sequence[float]
    kind: int = Edge.FREE
    size: float = ANY_SIZE
    start_size: float = ANY_SIZE
    starts_at_tip: bool = False
    spokes: Sequence[Sequence[float]] = ()
    tangents_meet: Sequence[float] | None = None


class PlaneMesh:
    """A free mesh of triangles.

    Parameters
    ----------
    loops : sequence of sequences of Side
        The outer boundary, anticlockwise, and any holes, clockwise.
    largest : float
        The largest element, in mm.
    grading : float
        How fast elements may grow from one to the next, from 0 (not at all) to 1.

    Attributes
    ----------
    native : ngsolve.Mesh
        For the solvers of this package.

    Raises
    ------
    MeshError
        If Netgen fails, or joins sides that are too close to each other.
    """

    def __init__(self, loops: Sequence[Sequence[Side]], largest: float, grading: float) -> None:
        geometry = geom2d.SplineGeometry()
        for loop in loops:
            _add_loop(geometry, loop)
        try:
            self.native = ngsolve.Mesh(geometry.GenerateMesh(maxh=largest, grading=grading))
        except meshing.NgException as error:
            raise MeshError(str(error)) from error
        outline = self.native.Boundaries("edge.*").Elements()
        if np.bincount([vertex.nr for edge in outline for vertex in edge.vertices]).max() > 2:
            raise MeshError("Netgen has joined the two flanks of a slit")
        corners = self.native.ngmesh.Elements2D().NumPy()["nodes"][:, :3] - 1
        self._triangles = np.array(self.native.ngmesh.Coordinates())[corners]

    def refine_tips(self, layers: int, ratio: float) -> None:
        """Split the elements at each tip into layers that shrink geometrically. This changes the mesh in place.

        Parameters
        ----------
        layers : int
            How many.
        ratio : float
            The size of each layer over that of the one outside it.
        """
        self.native.RefineHP(layers, ratio)

    def curve(self, order: int) -> None:
        """Bend the elements to follow the arcs. This changes the mesh in place.

        Parameters
        ----------
        order : int
            Of the polynomials that describe their shape.
        """
        self.native.Curve(order)

    def quadrature(self) -> tuple[Floats, Floats]:
        """Points (n, 2) in the triangles as first meshed, and the area (n,) in mm^2 that each stands for."""
        at, weights = quadrature(Shape.TRIANGLE, 3)
        sides = self._triangles[:, 1:] - self._triangles[:, :1]
        points = self._triangles[:, :1] + at @ sides
        return points.reshape(-1, 2), np.outer(np.abs(np.linalg.det(sides)), weights).ravel()

    def boundary(self, kind: Edge) -> Any:
        """Select edges, for the solvers of this package.

        Parameters
        ----------
        kind : Edge
            A single flag, which the edges may have among others.

        Returns
        -------
        ngsolve.Region
        """
        names = [_boundary_name(flags) for flags in range(_EDGE_COMBINATIONS) if flags & kind]
        return self.native.Boundaries("|".join(names))

    def vertices_on(self, kind: Edge) -> tuple[Ints, Floats]:
        """Find the corners of elements on some edges.

        Parameters
        ----------
        kind : Edge
            As for `boundary`.

        Returns
        -------
        indices : ndarray of int, shape (n,)
            In rising order.
        points : ndarray, shape (n, 2)
            In mm.
        """
        found = [vertex.nr for edge in self.boundary(kind).Elements() for vertex in edge.vertices]
        indices = np.unique(found).astype(int)
        return indices, np.array(self.native.ngmesh.Coordinates())[indices]


class PlaneStresses:
    """The solved stress on a plane mesh, under each of some loads.

    Parameters
    ----------
    mesh : PlaneMesh
    stresses : sequence of NGSolve functions, shape (6,)
        One for each load.
    """

    def __init__(self, mesh: PlaneMesh, stresses: Sequence[Any]) -> None:
        self.mesh = mesh
        self._stresses = [stress.Compile() for stress in stresses]

    def __len__(self) -> int:
        return len(self._stresses)

    def at(self, points: Floats) -> Floats:
        """Evaluate the stresses, without averaging between elements.

        Parameters
        ----------
        points : ndarray, shape (n, 2)
            In mm.

        Returns
        -------
        ndarray, shape (loads, n, 6)
            In MPa.

        Raises
        ------
        OutsideMeshError
            If a point lies in no element.
        """
        located = self.mesh.native(*np.ascontiguousarray(points.T))
        if np.any(located["nr"] < 0):
            raise OutsideMeshError("a point lies outside the mesh")
        return np.array([stress(located) for stress in self._stresses])


def _add_loop(geometry: Any, loop: Sequence[Side]) -> None:
    starts = [geometry.AppendPoint(*side.start, maxh=side.start_size, hpref=side.starts_at_tip) for side in loop]
    ends = [*starts[1:], starts[0]]
    for side, start, end in zip(loop, starts, ends, strict=True):
        if side.tangents_meet is None:
            curve = ["line", start, end]
        else:
            curve = ["spline3", start, geometry.AppendPoint(*side.tangents_meet), end]
        geometry.Append(curve, bc=_boundary_name(side.kind), maxh=side.size)
        for point in side.spokes:
            geometry.Append(["line", start, geometry.AppendPoint(*point)], leftdomain=1, rightdomain=1, bc="spoke")


def _boundary_name(kind: int) -> str:
    return f"edge{int(kind)}"
