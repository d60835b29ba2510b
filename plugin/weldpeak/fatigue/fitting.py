"""An S-N band from fatigue tests: log life is normal about a straight line over log range.

In natural logarithms, with x = log range less its mean over the failures::

    log life = level - slope * x + deviation * (a standard normal variable)
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from weldpeak.arrays import Bools, Floats
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen, frozen_value

REFERENCE_CYCLES = 2e6
DEVIATIONS = 2.0  # from the median to 97.7 % survival

_FEWEST_FOR_SLOPE = 5  # failures
_FEWEST_LEVELS = 3  # of stress, for a slope
_FEWEST_FOR_SCATTER = 3  # failures
_SAME_LEVEL = 0.02  # in log range: tests within about 2 % are at one level
_STEEPEST = 100  # with so large an exponent, the life does not follow the stress
_NO_SCATTER = 1e-9  # in log life: only rounding
_SEARCH_OPTIONS = {"xatol": 1e-9, "fatol": 1e-11, "maxiter": 5000}


@frozen
class FatigueTests:
    """A series of tests at constant amplitude.

    Attributes
    ----------
    ranges : ndarray, shape (tests,)
        Of the stress, or of any other positive measure of the load.
    cycles : ndarray, shape (tests,)
        At which each test ended.
    ran_out : ndarray of bool, shape (tests,)
        Whether it was stopped without a failure.
    """

    ranges: Floats
    cycles: Floats
    ran_out: Bools


@frozen_value
class Band:
    """A fitted scatter band. Strengths are ranges at `REFERENCE_CYCLES`, in the unit of the tests.

    Attributes
    ----------
    slope : float
        The k of N ~ range^-k.
    median_strength : float
        At 50 % survival.
    design_strength : float
        At 97.7 % survival, with the confidence asked for.
    scatter : float
        The strength at 2.3 % survival over that at 97.7 %.
    log_life_deviation : float
        The standard deviation of the life's logarithm to base 10.
    failures : int
        How many tests did not run out.
    """

    slope: float
    median_strength: float
    design_strength: float
    scatter: float
    log_life_deviation: float
    failures: int


class _Line(NamedTuple):
    """The three parameters of the module's formula."""

    level: float
    slope: float
    deviation: float


def fit_band(
    tests: FatigueTests, slope: float | None, scatter: float | None, censored: bool, confidence: float | None = None
) -> Band:
    """Fit a band: by least squares of log life, or by maximum likelihood if there are censored run-outs.

    Parameters
    ----------
    tests : FatigueTests
    slope : float or None
        The exponent k to keep; None to fit it.
    scatter : float or None
        The `Band.scatter` to keep; None to fit it.
    censored : bool
        Whether run-outs count as lower bounds of the life. Otherwise they are left out.
    confidence : float, optional
        In percent: lowers the design strength to a one-sided tolerance limit.

    Returns
    -------
    Band

    Raises
    ------
    SettingsError
        If the tests are too few, or give no S-N curve.
    """
    failed = ~tests.ran_out
    failures = int(failed.sum())
    _check_enough(tests.ranges[failed], slope, scatter)
    centre = np.log(tests.ranges[failed]).mean()
    x = np.log(tests.ranges) - centre
    log_lives = np.log(tests.cycles)
    strength_deviation = math.log(scatter) / (2 * DEVIATIONS) if scatter else None

    line = _least_squares(x[failed], log_lives[failed], slope, strength_deviation)
    if censored and tests.ran_out.any():
        line = _most_likely(x, log_lives, tests.ran_out, line, slope, strength_deviation)

    deviation = line.deviation
    freedom = None
    if not strength_deviation:
        freedom = failures - (1 if slope else 2)
        deviation *= math.sqrt(failures / freedom)  # both ways of fitting make it too small by this
    median = math.exp(centre + (line.level - math.log(REFERENCE_CYCLES)) / line.slope)
    design_deviations = _design_deviations(confidence, failures, freedom)
    return Band(
        slope=float(line.slope),
        median_strength=median,
        design_strength=median * math.exp(-design_deviations * deviation / line.slope),
        scatter=math.exp(2 * DEVIATIONS * deviation / line.slope),
        log_life_deviation=deviation / math.log(10),
        failures=failures,
    )


def _least_squares(x: Floats, log_lives: Floats, slope: float | None, strength_deviation: float | None) -> _Line:
    """The line through the failures. A slope, or a deviation of log strength, is kept if given."""
    slope = slope or float(-(x @ log_lives) / (x @ x))
    _check_slope(slope)
    levels = log_lives + slope * x
    deviation = slope * strength_deviation if strength_deviation else float(np.std(levels))
    if deviation < _NO_SCATTER:
        raise SettingsError("the failures lie exactly on a line, so they show no scatter. Give --scatter.")
    return _Line(float(np.mean(levels)), slope, deviation)


def _most_likely(
    x: Floats, log_lives: Floats, ran_out: Bools, start: _Line, slope: float | None, strength_deviation: float | None
) -> _Line:
    """The line of maximum likelihood: a failure counts by its density, a run-out by its chance to last so long."""
    failed = ~ran_out
    failures = int(failed.sum())
    # The search runs over what is not given, in logarithms, which keep the slope and the deviation positive.
    first_guess = [start.level]
    if not slope:
        first_guess.append(math.log(start.slope))
    if not strength_deviation:
        first_guess.append(math.log(start.deviation))

    def line_of(free: Floats) -> _Line:
        exponent = slope or math.exp(free[1])
        deviation = exponent * strength_deviation if strength_deviation else math.exp(free[-1])
        return _Line(free[0], exponent, deviation)

    def negative_log_likelihood(free: Floats) -> float:
        line = line_of(free)
        standardised = (log_lives - line.level + line.slope * x) / line.deviation
        of_failures = stats.norm.logpdf(standardised[failed]).sum()
        of_run_outs = stats.norm.logsf(standardised[ran_out]).sum()
        return float(failures * math.log(line.deviation) - of_failures - of_run_outs)

    found = optimize.minimize(negative_log_likelihood, first_guess, method="Nelder-Mead", options=_SEARCH_OPTIONS)
    if not found.success:
        raise SettingsError("the fit with censored run-outs does not settle. Give --slope, or --runouts omit.")
    line = line_of(found.x)
    _check_slope(line.slope)
    return line


def _design_deviations(confidence: float | None, count: int, freedom: int | None) -> float:
    """From the median to the design line, in deviations. A known scatter has no `freedom`."""
    if confidence is None:
        return DEVIATIONS
    if freedom is None:
        return float(DEVIATIONS + stats.norm.ppf(confidence / 100) / math.sqrt(count))
    noncentrality = DEVIATIONS * math.sqrt(count)
    return float(stats.nct.ppf(confidence / 100, freedom, noncentrality) / math.sqrt(count))


def _check_enough(ranges: Floats, slope: float | None, scatter: float | None) -> None:
    """Refuse to fit what the stress ranges of the failures cannot settle."""
    count = len(ranges)
    if not count:
        raise SettingsError("every test is a run-out, and a fit needs failures. Check the column of run-outs.")
    levels = len(np.unique(np.floor(np.log(ranges / ranges.min()) / _SAME_LEVEL)))
    if not slope and (count < _FEWEST_FOR_SLOPE or levels < _FEWEST_LEVELS):
        raise SettingsError(
            f"a free slope needs {_FEWEST_FOR_SLOPE} failures at {_FEWEST_LEVELS} stress levels, and there are {count} "
            f"at {levels}. Give --slope: 3 is usual as welded, and 5 for treated toes or shear."
        )
    if not scatter and count < _FEWEST_FOR_SCATTER:
        raise SettingsError(
            f"a free scatter needs {_FEWEST_FOR_SCATTER} failures, and there are {count}. Give --scatter: 1.9 is usual "
            "for welded steel."
        )


def _check_slope(slope: float) -> None:
    if not 1 <= slope < _STEEPEST:
        raise SettingsError(f"the tests give a slope of {slope:.3g}, which is no S-N curve. Give --slope.")
