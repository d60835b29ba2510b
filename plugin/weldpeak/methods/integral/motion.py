"""The motion of the line itself, which is taken out of the displacements before they meet the singular dual.

That changes nothing in theory. In practice it removes the terms that no ordinary quadrature can integrate.
"""

from functools import cached_property

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, group_sum, norm, perpendicular, unit
from weldpeak.frozen import frozen
from weldpeak.methods.integral.front import TINY_LENGTH, NotchFront
from weldpeak.model.mesh import Mesh
from weldpeak.welds.lines import Stations
from weldpeak.welds.tips import TipElements


@frozen
class LineMotion:
    """At each station a rigid motion, plus the strain of a uniaxial stress along the line.

    Attributes
    ----------
    mesh : Mesh
        In mm.
    stations : Stations
        Of all weld lines.
    tip_elements : TipElements
        The elements at each.
    poisson : ndarray, shape (stations,)
        Poisson's ratio.
    axisymmetric : bool
        Whether the line is a circle of radius x, which stretches as that grows.
    """

    mesh: Mesh
    stations: Stations
    tip_elements: TipElements
    poisson: Floats
    axisymmetric: bool

    def of(self, displacements: Floats) -> Floats:
        """(stations, 4, 3), under `displacements` (nodes, 3) in mm.

        At an offset (x, y, z) from a station, the motion is (1, x, y, z) times its matrix.
        """
        stations = self.stations
        before, after, lengths, axes = self._chords
        translations = (displacements[stations.nodes] + displacements[stations.far_nodes]) / 2
        rates = (translations[after] - translations[before]) / lengths[:, None]
        strains = dot(rates, axes)
        if self.axisymmetric:
            strains = translations[:, 0] / np.maximum(stations.points[:, 0], TINY_LENGTH)
        rotations = np.cross(axes, rates)

        # The line cannot show its own roll, but the corners of the elements at it do: fit it by least squares.
        at, nodes, levers, of_translation, of_rotation = self._corners
        rolls = group_sum(at, dot(levers, displacements.take(nodes, 0)), len(axes))
        rolls -= dot(of_translation, translations) + dot(of_rotation, rotations)
        rotations += np.where(stations.mirrored, 0, rolls)[:, None] * axes  # symmetry forbids a roll

        nu = self.poisson[:, None, None]
        uniaxial = (1 + nu) * axes[:, :, None] * axes[:, None, :] - nu * np.eye(3)
        spins = np.cross(rotations[:, None], np.eye(3))
        return np.concatenate([translations[:, None], spins + strains[:, None, None] * uniaxial], axis=1)

    def blend(self, front: NotchFront, arcs: Ints, nodes: Ints) -> tuple[Ints, Floats]:
        """How `nodes` (n,) beside these `arcs` (n,) are carried along: linearly between the two ends of each arc.

        Returns
        -------
        ends : ndarray, shape (n, 2)
            Their stations.
        factors : ndarray, shape (n, 2, 4)
            On the rows of those stations' motions.
        """
        points = self.mesh.coordinates.take(nodes, 0)
        along = front.locate(arcs, points).along
        share = share_of_end(along, front.lengths[arcs])
        ends = np.column_stack([arcs, front.ends[arcs]])
        factors = np.ones((len(arcs), 2, 4))
        factors[..., 1:] = points[:, None] - self.stations.points.take(ends, 0)
        factors *= np.column_stack([1 - share, share])[..., None]
        return ends, factors

    @cached_property
    def _chords(self) -> tuple[Ints, Ints, Floats, Floats]:
        """From the station before each to the one after: these two, the length in mm, and the direction."""
        stations = self.stations
        own = np.arange(len(stations.nodes))
        before = np.where(stations.before >= 0, stations.before, own)
        after = np.where(stations.after >= 0, stations.after, own)
        chords = stations.points[after] - stations.points[before]
        axes = np.where((before == after)[:, None], stations.tangents, unit(chords))
        return before, after, np.maximum(norm(chords), TINY_LENGTH), axes

    @cached_property
    def _corners(self) -> tuple[Ints, Ints, Floats, Floats, Floats]:
        """Of the tip elements: each corner's station, node, and weight in the roll, in 1 / mm.

        Then for each station the roll that these weights would find in a unit translation, and in a unit rotation.
        """
        elements = self.tip_elements.elements
        row, corner = np.nonzero(self.mesh.corners[elements] >= 0)
        at = self.tip_elements.stations[row]
        nodes = self.mesh.corners[elements[row], corner]
        offsets = self.mesh.coordinates[nodes] - self.stations.points[at]
        axes = self._chords[3][at]
        arms = perpendicular(offsets, axes)
        levers = np.cross(axes, arms) / np.bincount(at, dot(arms, arms))[at, None]
        count = len(self.stations.nodes)
        return at, nodes, levers, group_sum(at, levers, count), group_sum(at, np.cross(offsets, levers), count)


def share_of_end(along: Floats, length: Floats) -> Floats:
    """From 0 to 1: that of an arc's end in the motion of a point, which lies `along` mm from the arc's middle."""
    return np.minimum(np.maximum(0.5 + along / np.maximum(length, TINY_LENGTH), 0), 1)
