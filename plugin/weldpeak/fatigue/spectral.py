"""The cycles of a stationary Gaussian load, from its one-sided power spectral density.

After Benasciutti and Tovo, Int. J. Fatigue 27 (2005) 867. The load is described by the spectral moments m0, m1, m2
and m4 of its density, with frequencies in Hz.
"""

import math

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.frozen import frozen

SPECTRAL_METHODS = ("tovo-benasciutti", "narrow-band")
SHOWN_DEVIATIONS = 3  # either way from the mean: a random load has no largest range of its own

_ORDERS = 0, 1, 2, 4
_GAUSS_POINTS = 12  # between two rows of the table
# A measured spectrum has at least so many lines, whose steps differ by no more than this share of the largest.
_FEWEST_MEASURED_LINES = 8
_EVEN_WITHIN = 0.1
_NARROW = 1 - 1e-6  # above this irregularity the band is narrow, and the fit would divide by 0


def is_measured(frequencies: Floats) -> bool:
    """Tell the lines of a measured spectrum from the breakpoints of a specified one.

    Parameters
    ----------
    frequencies : ndarray, shape (rows,)
        Ascending, in Hz.

    Returns
    -------
    bool
        True for many evenly spaced lines, which are joined straight. Breakpoints are joined on log-log axes.
    """
    steps = np.diff(frequencies)
    return len(frequencies) >= _FEWEST_MEASURED_LINES and bool(np.ptp(steps) <= _EVEN_WITHIN * steps.max())


def spectral_moments(frequencies: Floats, densities: Floats, log_log: bool = False) -> Floats:
    """The moments m_n = integral of f^n G(f) df.

    Parameters
    ----------
    frequencies : ndarray, shape (rows,)
        f, ascending, in Hz.
    densities : ndarray, shape (..., rows)
        G, one-sided, in the load's unit squared per Hz.
    log_log : bool, optional
        Whether the rows are joined straight on log-log axes. A segment that touches 0 stays linear.

    Returns
    -------
    ndarray, shape (..., 4)
        m0, m1, m2 and m4.
    """
    points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    share = (points + 1) / 2  # of the way through a segment
    weights = weights / 2
    f_start = frequencies[..., :-1, None]
    f_end = frequencies[..., 1:, None]
    g_start = densities[..., :-1, None]
    g_end = densities[..., 1:, None]

    frequency = f_start + (f_end - f_start) * share
    power = (g_start + (g_end - g_start) * share) * (f_end - f_start)  # G df / d(share)
    if log_log:
        has_logarithms = (f_start > 0) & (g_start > 0) & (g_end > 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            geometric = f_start * (f_end / f_start) ** share
            frequency = np.where(has_logarithms, geometric, frequency)
            power = np.where(
                has_logarithms, g_start * (g_end / g_start) ** share * geometric * np.log(f_end / f_start), power
            )
    return np.stack([(power * frequency**order * weights).sum(axis=(-1, -2)) for order in _ORDERS], axis=-1)


@frozen
class RandomLoad:
    """A stationary Gaussian load. It answers like `Cycles`, with expected values.

    Its rainflow ranges follow a blend of two Rayleigh distributions: that of a narrow band, and that of counting
    every range between a peak and the next valley.

    Attributes
    ----------
    moments : ndarray, shape (4,)
        From `spectral_moments`.
    seconds : float
        How long it lasts.
    narrow_band : bool
        Whether to use the narrow band alone, which is on the safe side.
    """

    moments: Floats
    seconds: float = 1.0
    narrow_band: bool = False

    @property
    def deviation(self) -> float:
        """The standard deviation sqrt(m0), in the load's unit."""
        return math.sqrt(self.moments[0])

    @property
    def crossing_rate(self) -> float:
        """Upward crossings of the mean per second: sqrt(m2 / m0)."""
        m0, _, m2, _ = self.moments
        return math.sqrt(m2 / m0)

    @property
    def irregularity(self) -> float:
        """Upward crossings per peak: alpha2 = m2 / sqrt(m0 m4). It is 1 for a narrow band."""
        m0, _, m2, m4 = self.moments
        return min(float(m2 / math.sqrt(m0 * m4)), 1.0)

    @property
    def narrow_share(self) -> float:
        """The weight of the narrow band in the blend, from 0 to 1, by the fit of Benasciutti and Tovo."""
        m0, m1, m2, _ = self.moments
        alpha1 = float(m1 / math.sqrt(m0 * m2))
        alpha2 = self.irregularity
        if self.narrow_band or alpha2 > _NARROW:
            return 1.0
        fit = 1.112 * (1 + alpha1 * alpha2 - alpha1 - alpha2) * math.exp(2.11 * alpha2) + alpha1 - alpha2
        return float(np.clip((alpha1 - alpha2) * fit / (1 - alpha2) ** 2, 0, 1))

    @property
    def largest(self) -> tuple[float, float]:
        """The low and the high end of the cycle that is shown as the largest."""
        return -SHOWN_DEVIATIONS * self.deviation, SHOWN_DEVIATIONS * self.deviation

    def moment(self, slope: float, above: Floats | float = 0.0) -> Floats:
        """The expected sum of range^slope over the load's duration.

        Parameters
        ----------
        slope : float
            The exponent k of the S-N line. With 0 the result is the number of cycles.
        above : ndarray or float, optional
            Thresholds: only larger ranges count.

        Returns
        -------
        ndarray
            One sum for each threshold.
        """
        from scipy.special import gammaincc  # slow to load

        order = 1 + slope / 2

        def rayleigh(cycles_per_crossing: float, width: float) -> Floats:
            scale = 2 * math.sqrt(2) * width * self.deviation
            return cycles_per_crossing * scale**slope * math.gamma(order) * gammaincc(order, (above / scale) ** 2)

        share = self.narrow_share
        narrow = rayleigh(share, width=1.0)
        range_counted = rayleigh((1 - share) / self.irregularity, width=self.irregularity)
        return self.crossing_rate * self.seconds * (narrow + range_counted)
