"""Distances to straight pieces of line."""

import numpy as np

from weldpeak.arrays import Floats, dot, norm, unit


def nearest_on_segments(places: Floats, segments: Floats) -> tuple[Floats, Floats]:
    """For `places` (n, 3): the nearest point on any of a few `segments` (m, 2 ends, 3), and that one's direction."""
    origin = segments[0, 0]  # near all, so that the squares below lose no digits
    places = places - origin
    starts = segments[:, 0] - origin
    spans = segments[:, 1] - segments[:, 0]
    directions = unit(spans)
    along = places @ directions.T - dot(starts, directions)
    clipped = np.clip(along, 0, norm(spans))
    # The squared distance less |place|^2, which is the same for all segments.
    squares = dot(starts, starts) - 2 * places @ starts.T + clipped * (clipped - 2 * along)
    best = squares.argmin(axis=1)
    return origin + starts[best] + clipped[np.arange(len(best)), best, None] * directions[best], directions[best]
