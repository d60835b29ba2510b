"""Boundary conditions, as plain data that needs no solver."""

from enum import IntFlag

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.frozen import frozen, frozen_value

AXES = "xyz"


class Edge(IntFlag):
    """What acts on an edge of a plane outline. The two ways of holding it combine to a clamp.

    Attributes
    ----------
    FREE
        Nothing.
    LOADED
        The traction of a given stress.
    HELD_NORMAL
        It cannot move along its normal, as on a plane of symmetry.
    HELD_IN_PLANE
        It can move only along its normal, as on a plane of antisymmetry.
    """

    FREE = 0
    LOADED = 1
    HELD_NORMAL = 2
    HELD_IN_PLANE = 4


@frozen_value
class Support:
    """Zero displacement of the nodes in a box.

    Attributes
    ----------
    held : str
        The axes along which the nodes cannot move, such as ``"xz"``.
    where : dict
        For some axes, the lowest and highest coordinate of the box in mm. Along the others it has no end.
    """

    held: str
    where: dict[str, tuple[float, float]]

    def holds(self, points: Floats, within: float = 1e-6) -> Bools:
        """Find the points that lie in the box.

        Parameters
        ----------
        points : ndarray, shape (n, 3)
            In mm.
        within : float
            How far outside the box a point may lie, in mm.

        Returns
        -------
        ndarray of bool, shape (n,)
        """
        inside = np.ones(len(points), bool)
        for axis, (low, high) in self.where.items():
            coordinates = points[:, AXES.index(axis)]
            inside &= (coordinates > low - within) & (coordinates < high + within)
        return inside

    def __str__(self) -> str:
        places = [
            f"{axis} = {low:g} to {high:g}" if high > low else f"{axis} = {low:g}"
            for axis, (low, high) in self.where.items()
        ]
        displacements = ", ".join(f"u{axis}" for axis in self.held)
        return f"{displacements} = 0 at {' and '.join(places)}"


@frozen
class EndLoad:
    """A traction, linear in the coordinates, on the flat end of a body.

    Attributes
    ----------
    axis : int
        The end is where this coordinate (0 for x) is largest.
    position : float
        That coordinate of the end, in mm. It must be positive.
    traction : ndarray, shape (3, 4)
        The traction in MPa at a point is ``traction @ (1, x, y, z)``.
    """

    axis: int
    position: float
    traction: Floats
