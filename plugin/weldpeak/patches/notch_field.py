"""The solved stress round one station, and the stress intensities that fit it.

A field of stress s is held as a vector whose length is its equivalent peak stress sqrt(2 E W / (1 - nu^2)), with W the
mean strain energy density: 2 E W = (1 + nu) s : s - nu trace(s)^2. So fields can be projected on one another.
"""

from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, dot, norm, perpendicular, unit
from weldpeak.frozen import frozen
from weldpeak.mechanics import williams
from weldpeak.mechanics.tip_fields import OPENING, SLIDING, TEARING, Field, field, second_term, unit_field
from weldpeak.model.tensors import as_components, beyond_plane_strain
from weldpeak.patches.control_volume import ControlVolume
from weldpeak.patches.solution import PatchSolution
from weldpeak.welds.survey import Survey

_OWN_LINE = np.cos(np.radians(25))  # between a piece of line and the station's tangent
_PAST_THE_END = np.sin(np.radians(10))  # between an offset and the plane normal to the line
# Mode and exponent of a crack's terms beyond K, the T-stress first. A toe's fade so fast that they need no fit.
_HIGHER_TERMS = (OPENING, 1.0), (OPENING, 1.5), (OPENING, 2.0), (SLIDING, 1.5), (SLIDING, 2.0), (TEARING, 1.5)
# The square end of a gap acts like a shift of the tip. Within so many widths of it no series holds.
_TERMS_OF_A_GAP = (OPENING, -0.5), (SLIDING, -0.5), (TEARING, -0.5)
_CORE_OF_A_GAP = 1.5
_MOST_SHORTFALL = 1.04


@frozen
class Notch:
    """One station.

    Attributes
    ----------
    tips : (2, 3)
        Both corners of a gap in mm; else the same point twice.
    tangent, bisector : (3,)
    vanishing : (sets, 3)
        The modes that a plane of symmetry forbids.
    """

    tips: Floats
    tangent: Floats
    bisector: Floats
    opening_deg: float
    is_root: bool
    vanishing: Bools

    @classmethod
    def at(cls, survey: Survey, station: int) -> "Notch":
        stations = survey.welds.stations
        gap = np.zeros(3) if survey.is_redrawn[station] else stations.gaps[station]  # which is then drawn sharp
        return cls(
            tips=stations.points[station] + np.outer([0.5, -0.5], gap),
            tangent=stations.tangents[station],
            bisector=stations.bisectors[station],
            opening_deg=float(stations.openings[station]),
            is_root=bool(survey.welds.is_root[stations.lines[station]]),
            vanishing=np.array([mirrors.vanishing[station, :3] for mirrors in survey.mirrors]),
        )

    @property
    def gap(self) -> float:
        """Its width in mm. The nodes of its two corners need not face each other."""
        return float(norm(perpendicular(self.tips[1] - self.tips[0], self.tangent)))


class NotchField:
    """In the control volume of `radius` in mm. Its vectors have nine entries for each point of that."""

    def __init__(self, solution: PatchSolution, notch: Notch, radius: float) -> None:
        self.notch = notch
        self._radius = radius
        self._volume = volume = ControlVolume.at(solution.mesh, notch.tips, radius)
        self._poisson = solution.poisson_of(volume.cells)
        self._weights = np.sqrt(volume.shares / (1 - self._poisson**2))
        self._offsets = volume.offsets
        if notch.gap:
            self._offsets = perpendicular(volume.places - notch.tips.mean(axis=0), notch.tangent)

        cells, of_point = np.unique(volume.cells, return_inverse=True)
        at_corners = np.moveaxis(solution.corner_stresses(cells), (0, 1), (3, 0))  # (4, drives, sets, cells, 3, 3)
        self._stress = np.zeros((*at_corners.shape[1:3], len(of_point), 3, 3))
        for shares, at_corner in zip(volume.barycentric.T, at_corners, strict=True):
            self._stress += shares[:, None, None] * at_corner[:, :, of_point]

    @cached_property
    def solved(self) -> Floats:
        """(drives, sets, entries) in MPa."""
        return _as_vectors(self._stress, self._poisson, self._weights)

    @cached_property
    def of_unit_intensities(self) -> Floats:
        """(3, entries): Williams' field of each mode; zero for one that is not singular."""
        exponents = williams.eigenvalues(self.notch.opening_deg)
        half_sector = williams.half_sector([self.notch.opening_deg])
        radii, angles, _ = self._polar
        vectors = np.zeros((3, self.solved.shape[-1]))
        for mode in np.flatnonzero(exponents < 1).tolist():
            vectors[mode] = self._vector(unit_field(mode, exponents[mode], half_sector, self._poisson, radii, angles))
        return vectors

    def antiplane(self) -> Floats:
        """The part of `solved` that shears along the station's own line. It is orthogonal to the rest."""
        tangent = self.notch.tangent
        shear = perpendicular(self._stress @ tangent, tangent)[..., None] * tangent
        return _as_vectors(shear + shear.swapaxes(-1, -2), self._poisson, self._weights * self._is_own)

    def along_the_line(self) -> Floats:
        """(drives, sets, points) in MPa: the share of E times the strain along the line.

        Its energy adds to that of plane strain without a mixed term.
        """
        return self._weights * beyond_plane_strain(as_components(self._stress), self._volume.tangents, self._poisson)

    def intensities(self) -> Floats:
        """(drives, sets, 3): the signed K in MPa mm^(1 - eigenvalue), by least squares in the energy.

        Finite elements get the energy of a singular field right, but less so its shape, so that a fit alone falls
        short. It is raised until it holds that energy. NaN at a gap that fills much of the volume.
        """
        notch = self.notch
        if 2 * _CORE_OF_A_GAP * notch.gap > self._radius:
            return np.full((*self.solved.shape[:2], 3), np.nan)
        radii, angles, _ = self._polar
        terms = [*(_HIGHER_TERMS if notch.is_root else ()), *(_TERMS_OF_A_GAP if notch.gap else ())]
        further = [self._vector(_crack_term(mode, exponent, self._poisson, radii, angles)) for mode, exponent in terms]
        basis = np.vstack([self.of_unit_intensities, *further])
        weighted = basis * (radii > _CORE_OF_A_GAP * notch.gap).repeat(9)
        modes = np.array([OPENING, SLIDING, TEARING, *(mode for mode, _ in terms)])
        products = weighted @ basis.T
        loads = self.solved @ weighted.T
        k = np.zeros(loads.shape)
        for index, vanishing in enumerate(notch.vanishing):
            used = np.flatnonzero(~vanishing[modes])
            k[:, index, used] = loads[:, index, used] @ np.linalg.pinv(products[np.ix_(used, used)], hermitian=True)
        # The further terms of a gap do not hold in its core, where they are largest.
        singular = self.solved if notch.gap else self.solved - k[..., 3:] @ basis[3:]
        energy = np.sum(singular**2, axis=(1, 2)) - np.sum(self.along_the_line() ** 2, axis=(1, 2))
        fitted = np.sum((k[..., :3] @ basis[:3]) ** 2, axis=(1, 2))
        shortfall = np.sqrt(np.abs(energy) / np.maximum(fitted, 1e-300))
        return k[..., :3] * np.clip(shortfall, 1, _MOST_SHORTFALL)[:, None, None]

    @cached_property
    def _polar(self) -> tuple[Floats, Floats, Floats]:
        """The radius (points,) in mm, the angle from the bisector, and the radial, angular and lengthwise axes."""
        notch = self.notch
        radial = unit(perpendicular(self._offsets, notch.tangent))
        angular = np.cross(notch.tangent, radial)
        axes = np.stack([radial, angular, np.broadcast_to(notch.tangent, radial.shape)], axis=1)
        return norm(self._offsets), np.arctan2(-dot(angular, notch.bisector), dot(radial, notch.bisector)), axes

    @cached_property
    def _is_own(self) -> Bools:
        """(points,): False where one belongs to another line, or lies past the end of this one."""
        volume = self._volume
        is_parallel = np.abs(dot(volume.tangents, self.notch.tangent)) > _OWN_LINE
        return is_parallel & (np.abs(dot(volume.offsets, volume.tangents)) < _PAST_THE_END * norm(volume.offsets))

    def _vector(self, own: Field) -> Floats:
        axes = self._polar[2]
        polar = np.broadcast_arrays(own.rr, own.ra, own.rt, own.ra, own.aa, own.at, own.rt, own.at, own.tt)
        stress = axes.swapaxes(1, 2) @ np.column_stack(polar).reshape(-1, 3, 3) @ axes
        return _as_vectors(stress, self._poisson, self._weights * self._is_own)


def stress_of_equal_energy(stress: Floats, poisson: Floats) -> Floats:
    """(points,) in MPa: the equivalent peak stress of each single `stress` (points, 3, 3)."""
    return norm(_as_vectors(stress, poisson, 1 / np.sqrt(1 - poisson**2)).reshape(len(stress), -1))


def _crack_term(mode: int, exponent: float, poisson: Floats, radii: Floats, angles: Floats) -> Field:
    exponents = np.array([exponent])
    second = second_term(mode, exponents, williams.half_sector([0]))
    return field(mode, exponents, second, np.ones(1), poisson, radii, angles)


def _as_vectors(stress: Floats, poisson: Floats, weights: Floats) -> Floats:
    """(..., 9 points) from (..., points, 3, 3). The deviator and the mean stress hold their energies apart."""
    of_deviator = weights * np.sqrt(1 + poisson)
    of_mean = weights * np.sqrt(1 - 2 * poisson)
    vectors = stress.reshape(*stress.shape[:-2], 9) * of_deviator[:, None]
    vectors[..., ::4] += (np.einsum("...ii->...", stress) / 3 * (of_mean - of_deviator))[..., None]
    return vectors.reshape(*stress.shape[:-3], -1)
