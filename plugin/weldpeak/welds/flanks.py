"""The surface on one side of a notch, whether the notch follows the edges of its faces or runs across them."""

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, norm, unit
from weldpeak.frozen import frozen
from weldpeak.welds import curved_faces
from weldpeak.welds.sections import Walkers
from weldpeak.welds.surface import Surface

_BELOW_THE_FACE = 0.2
_PARALLEL = 0.8  # a cosine


@frozen
class Flanks:
    """Each starts at the middle of one edge of a line. Lengths are in mm.

    Attributes
    ----------
    faces : (n,) int
        The face of the surface that it starts on.
    halves : (n,) int
        The half-edge of that face along the line; -1 where the line runs across the face.
    starts, middles : (n, 3) float
        Where it starts: on the flat face through the corners, and on the curved one.
    chords : (n, 3) float
        The line's edge, with the flank on its left as seen from the air.
    normals : (n, 3) float
        Outward unit normals of the curved face.
    across : (n, 3) float
        Unit vectors in the flat face, away from the line.
    depths : (n,) float
        The size of the first element in that direction.
    """

    faces: Ints
    halves: Ints
    starts: Floats
    middles: Floats
    chords: Floats
    normals: Floats
    across: Floats
    depths: Floats

    @classmethod
    def along(cls, surface: Surface, halves: Ints) -> "Flanks":
        """The faces of these half-edges (n,)."""
        chords = surface.chords(halves)
        return cls(
            faces=halves // 4,
            halves=halves,
            starts=surface.starts(halves) + chords / 2,
            middles=surface.middles(halves),
            chords=chords,
            normals=unit(curved_faces.end_normals(surface, halves).sum(axis=1)),
            across=surface.across(halves),
            depths=surface.depths(halves),
        )

    @classmethod
    def within(cls, surface: Surface, faces: Ints, starts: Floats, chords: Floats) -> "Flanks":
        """Those that start inside `faces` (n,). The other arguments are as the attributes."""
        return cls(
            faces=faces,
            halves=np.full(len(faces), -1),
            starts=starts,
            middles=curved_faces.points_above(surface, faces, starts),
            chords=chords,
            normals=curved_faces.normals_at(surface, faces, starts),
            across=unit(np.cross(surface.normals[faces], chords)),
            depths=np.sqrt(norm(surface.area_normals[faces]) * np.where(surface.corner_counts[faces] == 3, 2, 1)),
        )

    def __len__(self) -> int:
        return len(self.faces)

    @property
    def tangents(self) -> Floats:
        """(n, 3): unit vectors along the chords."""
        return unit(self.chords)

    @property
    def walkers(self) -> Walkers:
        """One for each, about to walk away from the line."""
        return Walkers(4 * self.faces, self.starts, self.tangents)


def onto_surface(surface: Surface, points: Floats, normals: Floats, sizes: Floats) -> tuple[Ints, Floats]:
    """Move `points` (n, 3) that lie next to the surface along its `normals`, by a small share of their `sizes` (n,).

    Returns the faces that they land on, or -1; and the places on those flat faces, or the points themselves.
    """
    depths = _BELOW_THE_FACE * sizes
    below = points - depths[:, None] * normals
    faces, distances = surface.rays.exits(below, normals, 2 * depths.max(initial=0))
    found = (distances < 2 * depths) & (dot(surface.normals[faces], normals) > _PARALLEL)
    return np.where(found, faces, -1), np.where(found[:, None], below + distances[:, None] * normals, points)
