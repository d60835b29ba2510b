"""Solids from their corners, by the OpenCASCADE kernel in Netgen. Lengths are in mm.

A shape is the kernel's own object. ``a + b`` unites two, and ``a - b`` cuts one from the other.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from netgen import occ

from weldpeak.arrays import Floats

CadShape: TypeAlias = Any


def polygon(corners: Sequence[tuple[float, float]]) -> CadShape:
    """Make a face in the xy plane.

    Parameters
    ----------
    corners : sequence of (x, y)
        Anticlockwise.

    Returns
    -------
    CadShape
    """
    return occ.Face(_wire(np.pad(corners, ((0, 0), (0, 1)))))


def extruded(face: CadShape, depth: float) -> CadShape:
    """Sweep a face along z.

    Parameters
    ----------
    face : CadShape
        In the xy plane.
    depth : float
        How far.

    Returns
    -------
    CadShape
    """
    return face.Extrude(depth, occ.Z)


def revolved(face: CadShape) -> CadShape:
    """Sweep a face once round the y axis.

    Parameters
    ----------
    face : CadShape
        In the xy plane, at x > 0.

    Returns
    -------
    CadShape
    """
    return face.Revolve(occ.Axis((0, 0, 0), occ.Y), 360)


def box(lowest: Sequence[float], highest: Sequence[float]) -> CadShape:
    """Make a box along the axes.

    Parameters
    ----------
    lowest, highest : sequence of float
        x, y and z of two opposite corners.

    Returns
    -------
    CadShape
    """
    return occ.Box(tuple(lowest), tuple(highest))


def lofted(bottom: Floats, top: Floats) -> CadShape:
    """Make the solid between two flat polygons.

    Parameters
    ----------
    bottom, top : ndarray, shape (n, 3)
        Their corners, in the same order.

    Returns
    -------
    CadShape
    """
    return occ.ThruSections([_wire(bottom), _wire(top)])


def edges_of(shape: CadShape) -> list[CadShape]:
    """List the edges of a shape.

    Parameters
    ----------
    shape : CadShape

    Returns
    -------
    list of CadShape
    """
    return list(shape.edges)


def ends_and_middle(edge: CadShape) -> Floats:
    """Give three points of an edge.

    Parameters
    ----------
    edge : CadShape
        Straight or curved.

    Returns
    -------
    ndarray, shape (3, 3)
        Its start, middle and end.
    """
    first, last = edge.parameter_interval
    return np.array([tuple(edge.Value(first + share * (last - first))) for share in (0, 0.5, 1)])


def write_step(shape: CadShape, path: Path) -> None:
    """Write a STEP file.

    Parameters
    ----------
    shape : CadShape
    path : Path
        A file already there is replaced.
    """
    path.touch()  # raises, as OpenCASCADE would not, if the place is forbidden
    shape.WriteStep(str(path))


def _wire(corners: Floats) -> CadShape:
    starts = [occ.Pnt(*corner) for corner in corners.tolist()]
    ends = [*starts[1:], starts[0]]
    return occ.Wire([occ.Segment(start, end) for start, end in zip(starts, ends, strict=True)])
