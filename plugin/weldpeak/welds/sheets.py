"""The sheets of a surface: the smooth pieces between its sharp edges, like the faces of a drawing."""

from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, components, dot, flags, group_max, norm
from weldpeak.frozen import frozen
from weldpeak.welds import curved_faces
from weldpeak.welds.surface import Surface

_SMOOTH_DEG = 38.0  # between two flat faces without midside nodes: a tube of ten sides is one sheet
_KINK_DEG = 6.0  # between two faces whose midside nodes give their true shape


@frozen
class Sheets:
    """Lengths are in mm.

    Attributes
    ----------
    of_face : (faces,) int
        The sheet of each face, counted from 0.
    is_border : (half-edges + 1,) bool
        Whether a sheet ends there. The spare entry answers false for -1.
    sagittas : (faces,) float
        How far a face without midside nodes may lie off the curved sheet that it stands for.
    """

    surface: Surface
    of_face: Ints
    is_border: Bools
    sagittas: Floats

    @classmethod
    def of(cls, surface: Surface, marks: Ints | None = None) -> "Sheets":
        """Faces with different `marks` (faces,) belong to different sheets."""
        halves = np.flatnonzero(surface.twins > np.arange(len(surface.twins)))
        twins = surface.twins[halves]
        first = halves // 4
        second = twins // 4
        cosines = dot(surface.normals.take(first, 0), surface.normals.take(second, 0))
        is_smooth = cosines > np.cos(np.radians(_SMOOTH_DEG))
        has_shape = surface.midsides.max(axis=1) >= 0
        doubtful = np.flatnonzero((cosines < np.cos(np.radians(_KINK_DEG))) & (cosines > 0) & has_shape[first])
        normals = curved_faces.end_normals(surface, halves[doubtful])
        twin_normals = curved_faces.end_normals(surface, twins[doubtful])[:, ::-1]
        true_cosines = dot(normals, twin_normals)
        is_smooth[doubtful] = true_cosines.max(axis=1) > np.cos(np.radians(_KINK_DEG))
        if marks is not None:
            is_smooth &= marks[first] == marks[second]

        count = len(surface.corners)
        of_face = np.unique(components(first[is_smooth], second[is_smooth], count), return_inverse=True)[1]
        is_border = flags(np.append(halves[~is_smooth], twins[~is_smooth]), len(surface.twins))
        # An arc that turns by t over a chord c lies t c / 8 off it.
        faceted = np.flatnonzero(is_smooth & ~has_shape[first] & (cosines < 1 - 1e-7))
        sides = np.append(halves[faceted], twins[faceted])
        sagittas = np.tile(np.arccos(cosines[faceted]), 2) * surface.depths(sides) / 8
        return cls(surface, of_face, is_border, np.nan_to_num(group_max(sides // 4, sagittas, count)))

    def __len__(self) -> int:
        return len(self.areas)

    @cached_property
    def areas(self) -> Floats:
        """(sheets,) in mm^2."""
        return np.bincount(self.of_face, norm(self.surface.area_normals)).astype(float)

    @cached_property
    def element_sizes(self) -> Floats:
        """(sheets,): the side of a square with the mean area of its faces."""
        return np.sqrt(self.areas / np.bincount(self.of_face))

    @cached_property
    def narrow_sizes(self) -> Floats:
        """(sheets,): the mean of the shortest side of its faces."""
        surface = self.surface
        sides = norm(surface.points.take(surface.targets, 0) - surface.points.take(surface.origins, 0))
        shortest = np.where(sides > 0, sides, np.inf).reshape(-1, 4).min(axis=1)
        return np.bincount(self.of_face, np.where(shortest < np.inf, shortest, 0)) / np.bincount(self.of_face)
