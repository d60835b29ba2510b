"""The plane of each face of a surface, and whether the face keeps to it."""

from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, norm, unit
from weldpeak.cores import in_parts
from weldpeak.kernels import Kernel

FLAT = 1e-4  # of a face's size: how far its nodes may lie off its plane

_PLANES = Kernel(f"{__package__}.face_kernels", "planes")


class Planes(NamedTuple):
    """By the corners of each face.

    Attributes
    ----------
    area_normals : (faces, 3)
        Normals whose length is the face's area in mm^2.
    normals : (faces, 3)
        Of unit length.
    is_flat : (faces,)
        Whether all of its nodes lie in one plane.
    """

    area_normals: Floats
    normals: Floats
    is_flat: Bools

    @classmethod
    def of(cls, points: Floats, corners: Ints, midsides: Ints) -> "Planes":
        """Those of the faces with these `corners` and `midsides` (faces, 4), as a `Surface` has them."""
        area_normals = area_normals_of(points, corners)
        normals = unit(area_normals)
        first_corners = points.take(corners[:, 0], 0)
        limits = FLAT * np.sqrt(norm(area_normals))
        is_flat = limits > 0
        # The normal is square to both diagonals, so the second corner speaks for the third and fourth too.
        for nodes in corners[:, 1], *midsides.T:
            if nodes.max(initial=-1) >= 0:
                heights = dot(points.take(nodes, 0) - first_corners, normals)
                is_flat &= (nodes < 0) | (np.abs(heights) <= limits)
        return cls(area_normals, normals, is_flat)

    @classmethod
    def by_kernel(cls, points: Floats, corners: Ints, midsides: Ints) -> "Planes":
        planes = cls(np.empty((len(corners), 3)), np.empty((len(corners), 3)), np.empty(len(corners), bool))

        def fill(part: slice) -> None:
            _PLANES(points, corners[part], midsides[part], cls._make(own[part] for own in planes))

        in_parts(fill, len(corners))
        return planes


def area_normals_of(points: Floats, corners: Ints) -> Floats:
    """Half the cross product of each face's diagonals."""
    first, second, third, fourth = (points.take(nodes, 0) for nodes in corners.T)
    return np.cross(third - first, fourth - second) / 2
