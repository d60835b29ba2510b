"""The weight q of the integral: a ring round each station, and a window along its line.

q is the product of two smooth steps. One is 1 in the ring's core and falls to 0 at its radius. The other is 1 at
the station and falls to 0 at the window's ends.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, norm, perpendicular
from weldpeak.frozen import frozen
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.obstacles import ObstacleSearch
from weldpeak.welds.lines import Welds
from weldpeak.welds.tips import Tips

CORE = 0.3  # of the radius: within it the weight is 1, and the elements' errors do not count

_WINDOW_EDGES = 2  # element edges to each side of a station
_GUARDED_PART = 0.8  # of a window's half: beyond it the weight is too small for an obstacle to matter
# In element sizes, for linear and quadratic bricks, then tetrahedra. A larger ring costs more and gains nothing.
_LEAST_RADIUS = np.array([1.8, 1.3, 1.8, 1.3])
_LARGEST_RADIUS = np.array([7.0, 5.0, 6.0, 3.5])
_LEAST_GAPS = 10  # gap widths: in a smaller ring the square end of a gap lowers K by over 5 %
_CLEARANCE = 0.95  # of the distance to the nearest obstacle
_OF_BEND_RADIUS = 0.6  # the most: coordinates that follow the line fail at its centre of curvature
_TOKEN_RADIUS = 1e-3  # element sizes; keeps the weight finite where there is no room at all


@frozen
class Rings:
    """The extent of each station's weight.

    Attributes
    ----------
    radii : ndarray, shape (stations,)
        Of the ring, in mm.
    halves : ndarray, shape (stations, 2)
        The length of the window behind and ahead, in mm; 0 at the end of a line, and in a plane model.
    fits : ndarray of bool, shape (stations,)
        Whether the ring is large enough for a result.
    """

    radii: Floats
    halves: Floats
    fits: Bools

    @property
    def window_lengths(self) -> Floats:
        """(stations,): the integral of the weight along the line, in mm; 1 in a plane model."""
        return np.where(self.halves.any(axis=1), self.halves.sum(axis=1) / 2, 1)

    @cached_property
    def shapes(self) -> Floats:
        """(4, stations): the core's radius in mm; and how fast q fades outwards, behind and ahead, in 1 / mm."""
        # Past a half of no length there is no material, only rounding.
        rates = np.divide([-1, 1], self.halves, out=np.zeros_like(self.halves), where=self.halves > 0)
        return np.array([CORE * self.radii, 1 / ((1 - CORE) * self.radii), *rates.T])


def weights(shapes: Sequence[Floats], radius: Floats, along: Floats) -> tuple[Floats, Floats, Floats]:
    """The weight at some points. All arrays broadcast.

    Parameters
    ----------
    shapes : sequence of ndarray
        Of the stations whose weight is meant, from `Rings.shapes`.
    radius : ndarray
        The distance from the line, in mm.
    along : ndarray
        The signed distance from the station along the line, in mm.

    Returns
    -------
    weight : ndarray
        q, from 0 to 1.
    by_radius, by_position : ndarray
        Its derivatives, in 1 / mm.
    """
    core, ring_rate, rate_behind, rate_ahead = shapes
    ring, ring_slope = _fade(np.maximum(radius - core, 0) * ring_rate)
    window_rate = np.where(along < 0, rate_behind, rate_ahead)
    window, window_slope = _fade(along * window_rate)
    return ring * window, ring_slope * ring_rate * window, ring * window_slope * window_rate


def outside_core(radius: Floats, ring_radius: Floats) -> Floats:
    """From 0 to 1: how far the flanks' exact shape counts. In the core it must not, so a gap passes for a crack."""
    return np.minimum(radius / (CORE * ring_radius), 1) ** 2


def choose_rings(
    welds: Welds,
    front: NotchFront,
    tips: Tips,
    on_plane: Bools,
    loaded_nodes: Ints,
    wanted: Bools,
    kind_of_search: type[ObstacleSearch],
) -> Rings:
    """Size each ring so that it holds the notch's two flanks, and no other surface, weld line or support.

    Parameters
    ----------
    welds : Welds
        The lines, and the model's surface.
    front : NotchFront
        The lines as chains of arcs.
    tips : Tips
        The kind and size of the elements at each station.
    on_plane : ndarray of bool, shape (faces,)
        The faces of the surface that lie on planes of symmetry.
    loaded_nodes : ndarray
        Nodes on which outside forces act, such as supports. No ring may hold one.
    wanted : ndarray of bool, shape (stations,)
        Where a ring is needed. Elsewhere no obstacles are sought, and none fits.
    kind_of_search : type
        That of an `Engine`.

    Returns
    -------
    Rings
    """
    stations = welds.stations
    surface = welds.surface
    own = np.arange(len(stations.nodes))[:, None]
    in_window, distances, _ = front.shifted(own, np.arange(-_WINDOW_EDGES, _WINDOW_EDGES + 1))
    halves = np.abs(distances[:, [0, -1]])
    sizes = tips.size_across[in_window].mean(axis=1)
    families = 2 * tips.tetrahedral + tips.quadratic  # index the tables of radii

    # A plane model is cheap, and its mesh often so graded that the tip's elements say nothing about the ring's.
    largest = norm(np.ptp(surface.points, axis=0)) if surface.is_plane else _LARGEST_RADIUS[families] * sizes
    largest = np.minimum(largest, _OF_BEND_RADIUS / front.curvatures[in_window].max(axis=1))
    needed_room = largest / _CLEARANCE

    guarded = _GUARDED_PART * halves
    reaches = np.where(wanted, np.hypot(needed_room, guarded.max(axis=1)), -1)
    search = kind_of_search(welds, front, guarded, reaches)
    points = np.vstack([stations.points, surface.points[loaded_nodes]])
    point_lines = np.append(stations.lines, np.full(len(loaded_nodes), -1))
    room = np.fmin.reduce([needed_room, search.to_faces(on_plane), search.to_points(points, point_lines)])
    radii = np.maximum(_CLEARANCE * room, _TOKEN_RADIUS * sizes)

    gap_widths = norm(perpendicular(welds.stations.gaps, stations.tangents))
    least = np.maximum(_LEAST_RADIUS[families] * sizes, _LEAST_GAPS * gap_widths)
    return Rings(radii, halves, fits=wanted & (radii >= least))


def _fade(share: Floats) -> tuple[Floats, Floats]:
    """The cubic that falls from 1 at 0 to 0 at 1 without a kink, and its slope."""
    share = np.minimum(share, 1)
    return 1 - share**2 * (3 - 2 * share), 6 * share * (share - 1)
