"""What a solved section says of the way that a crack takes: the stress below a toe, or the K of a longer slit."""

import itertools
import math

import numpy as np

from weldpeak.arrays import Floats, direction, norm, unit
from weldpeak.frozen import frozen
from weldpeak.methods.section.outline import TIP, Edge, Outline
from weldpeak.methods.section.quantities import Section
from weldpeak.model.tensors import weights_between

_DEPTHS = np.geomspace(2e-5, 1, 96)  # of the way through the section
_INSIDE = 0.995  # a point right on the far surface may fall outside the mesh
_SMOOTH = math.cos(math.radians(20))  # between the facets of one curved face
_AS_LONG = 0.8
# A slit is followed through this share of its ligament, as far as Frank and Fisher's formula goes; or of the distance
# to the nearest surface, which in a mitre fillet is the same.
_OF_THE_LIGAMENT, _OF_THE_THROAT = 0.4, 0.4 * math.sqrt(2)
_LONGEST_SLIT = 2  # times that usual length
_EXTENSIONS = np.linspace(0, 1, 5)


@frozen
class ToePath:
    """The `stresses` (3, loads, n) in MPa that open, shear and tear a crack at these `depths` (n,) in mm.

    The last is weighted so that the root of the squares of their K is BS 7910's effective K.
    """

    depths: Floats
    stresses: Floats

    def at(self, depths: Floats) -> Floats:
        """(3, loads, ...) for `depths` (loads, ...). Linear in ln x, and constant beyond both ends."""
        places = np.interp(np.log(depths), np.log(self.depths), np.arange(len(self.depths)))
        below = np.minimum(places.astype(int), len(self.depths) - 2)
        loads = np.arange(len(depths)).reshape(-1, *[1] * (depths.ndim - 1))
        share = places - below
        return self.stresses[:, loads, below] * (1 - share) + self.stresses[:, loads, below + 1] * share


@frozen
class RootPath:
    """The effective `k` (loads, n) in MPa mm^0.5 after these `extensions` (n,) in mm; K2 over the rest at first."""

    extensions: Floats
    k: Floats
    shear_ratios: Floats

    def at(self, extensions: Floats) -> Floats:
        """(loads, places) for `extensions` of that shape, by a cubic in the logarithm."""
        fits = np.polynomial.polynomial.polyfit(self.extensions, np.log(np.maximum(self.k, 1e-30)).T, 3)
        return np.exp(np.polynomial.polynomial.polyval(extensions, fits[..., None], tensor=False))


def toe_path(section: Section, scales: Floats) -> ToePath:
    """Square to the plate. Of two flanks that may both be the plate, the one with the higher stress below it."""
    paths = [_along(section, way, scales) for way in _ways_into_the_plate(section.outline)]
    return max(paths, key=lambda path: float(np.sum(np.gradient(path.depths) / path.depths[-1] * path.stresses**2)))


def _along(section: Section, way: Floats, scales: Floats) -> ToePath:
    depths = _INSIDE * section.outline.reach(way) * _DEPTHS
    stresses = section.stresses(depths[:, None] * way)
    normal = np.array([-way[1], way[0], 0])
    weights = weights_between(normal, np.array([normal, [*way, 0], [0, 0, 1]]))
    return ToePath(depths, np.einsum("lns,cs,cl->cln", stresses, weights, _weights(section, scales).T))


def _weights(section: Section, scales: Floats) -> Floats:
    """(loads, 3): on K1, K2 and K3, for K_eff^2 = K1^2 + K2^2 + K3^2 / (1 - nu)."""
    return scales[:, [0, 0, 1]] / np.sqrt([1, 1, 1 - section.poisson])


def _ways_into_the_plate(outline: Outline) -> list[Floats]:
    """The plate is the flank that goes on further without a corner."""
    loop = outline.loops[0]
    first, last = outline.sector
    ways = direction(first + np.pi / 2), direction(last - np.pi / 2)
    if outline.mirrored:  # the crack stays in the plane of symmetry; a hair beside it, to be inside the mesh
        return [direction(outline.bisector + (1e-6, -1e-6)[outline.ligament_side])]
    lengths = [_smooth_length(loop.chords[::step], loop.edges[::step] == Edge.FREE) for step in (1, -1)]
    return [way for way, length in zip(ways, lengths, strict=True) if length >= _AS_LONG * max(lengths)]


def _smooth_length(chords: Floats, is_free: Floats) -> float:
    goes_on = [unit(before) @ unit(after) > _SMOOTH for before, after in itertools.pairwise(chords)]
    return float(norm(chords) @ np.cumprod(np.append(True, goes_on) * is_free))


def usual_extension(outline: Outline) -> float:
    """In mm: that at which a root's life ends by default."""
    return min(_OF_THE_LIGAMENT * outline.reach(direction(outline.bisector)), _OF_THE_THROAT * outline.clearance(TIP))


def longest_extension(outline: Outline) -> float:
    """In mm: beyond this the ligament is too short for elastic K."""
    return _LONGEST_SLIT * usual_extension(outline)


def root_path(section: Section, scales: Floats, longest: float) -> RootPath:
    """The slit grows in its own plane, under the forces that it started with."""
    extensions = longest * _EXTENSIONS
    sections = [section, *map(section.with_longer_slit, extensions[1:].tolist())]
    k = np.stack([own.intensities() * _weights(section, scales) for own in sections], axis=1)
    return RootPath(extensions, norm(k), np.abs(k[:, 0, 1]) / np.maximum(np.hypot(k[:, 0, 0], k[:, 0, 2]), 1e-30))
