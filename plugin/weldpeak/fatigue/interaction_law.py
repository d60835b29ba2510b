"""The life law of a normal and a shear stress that act together, each on its own detail class.

EN 1993-1-9 (equation 8.3) adds their damages. The IIW takes Gough and Pollard's ellipse,
(normal / normal strength)^2 + (shear / shear strength)^2 <= CV, with both strengths at the life in question. DNV and
BS 7608 read one stress on one curve: the principal stress of a plate, or a root of squares on a throat.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.fatigue.codes import Interaction
from weldpeak.fatigue.curves import Curve
from weldpeak.fatigue.damage import damage
from weldpeak.fatigue.law import Counted, Reading
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen

NORMAL, SHEAR = 0, 1  # their places among the three modes of `Stresses`

_CV_OUT_OF_STEP = 0.5  # the IIW's comparison value for steel under loads that do not swing in step
# The IIW ignores a shear stress below this share of the normal one. Here it always counts, and only the penalty for
# loads out of step fades below it, so that the life has no jump.
_NOTABLE_SHARE = 0.15
_NEWTON_STEPS = 8  # the ellipse is nearly straight in the logarithms
_LONGEST = 1e300


@frozen
class ClassPair:
    """The curves for both stresses at some points (a mask), and how they interact.

    Attributes
    ----------
    shear
        None if the stresses are combined.
    interaction
        The code's rule.
    shear_weight
        Of combined stresses: that on the square of the shear. Without one, the principal stress is taken.
    minds_phase
        Whether the IIW's rule is stricter for loads out of step, as it is for steel.
    """

    normal: Curve
    shear: Curve | None
    points: Bools
    interaction: Interaction
    minds_phase: bool = True
    shear_weight: float | None = None


@frozen
class InteractionLaw:
    """Reads signed values in MPa. `correction` (points,) multiplies the normal stress."""

    pairs: Sequence[ClassPair]
    correction: Floats

    def read(self, signed: Floats, mode_mpa: Floats, loading: Loading) -> Reading:
        """See `LifeLaw`."""
        damage_of = partial(self._damage, signed, mode_mpa, loading)
        ranges = {}
        for pair in self.pairs:
            points = pair.points & np.isfinite(mode_mpa.sum(axis=1))
            if points.any():
                ranges[pair.normal] = np.where(points, mode_mpa[:, NORMAL] * self.correction, np.nan)
        unknown = np.full(len(mode_mpa), np.nan)
        counted = Counted({}, {}, np.full(mode_mpa.shape, np.nan), unknown) if loading.is_variable else None
        return Reading(ranges, unknown, self.correction, counted, damage_of, is_combined=True)

    def _damage(
        self, signed: Floats, mode_mpa: Floats, loading: Loading, curve: Curve, points: Bools, factors: Floats
    ) -> Floats:
        pair = next(pair for pair in self.pairs if pair.normal.name == curve.name)
        # At another survival both strengths move alike.
        factors = factors * pair.normal.design_strength / curve.design_strength
        stresses = signed[:, points, NORMAL] * self.correction[points], signed[:, points, SHEAR]
        if pair.shear is None:
            largest = mode_mpa[points, NORMAL] * self.correction[points], mode_mpa[points, SHEAR]
            normal, shear = np.multiply(_weights_of_combination(*largest, pair.shear_weight)[:, None], stresses)
            return np.maximum(*(damage(pair.normal, loading, normal + sign * shear, factors) for sign in (1, -1)))
        curves = pair.normal, pair.shear
        damages = np.array(
            [damage(own, loading, stress, factors) for own, stress in zip(curves, stresses, strict=True)]
        )
        if pair.interaction == "damages":
            return damages.sum(axis=0)
        limit = np.ones(points.sum())
        if pair.minds_phase and not loading.is_proportional:
            ranges = mode_mpa[points][:, [NORMAL, SHEAR]]
            share = ranges.min(axis=1) / np.maximum(ranges.max(axis=1), 1 / _LONGEST)
            limit -= (1 - _CV_OUT_OF_STEP) * np.minimum(share / _NOTABLE_SHARE, 1)
        if loading.is_variable:  # the damages already hold the effect of the knees
            curves = pair.normal.straight, pair.shear.straight
        cycles = loading.cycles or 1
        life = _on_the_ellipse(curves, cycles / np.maximum(damages, 1 / _LONGEST * cycles), limit)
        return np.where(damages.any(axis=0), cycles / life, 0)


def _weights_of_combination(normal: Floats, shear: Floats, shear_weight: float | None) -> Floats:
    """(2, points): a and b, such that a normal + b shear is the combined stress of these largest ranges (points,).

    That sum can be counted like any signed stress, and is exact where both swing in step.
    """
    if shear_weight is None:  # normal / 2 + sqrt(normal^2 / 4 + shear^2)
        radius = np.maximum(np.hypot(normal / 2, shear), 1 / _LONGEST)
        return np.array([0.5 + normal / (4 * radius), shear / radius])
    combined = np.maximum(np.sqrt(normal**2 + shear_weight * shear**2), 1 / _LONGEST)
    return np.array([normal, shear_weight * shear]) / combined


def _on_the_ellipse(curves: tuple[Curve, Curve], own_lives: Floats, limit: Floats) -> Floats:
    """The life at which the ellipse's sum reaches `limit` (points,), given each stress's `own_lives` (2, ..., points).

    A curve bends upward at its knee, so each knee that the life falls short of is taken as a fresh start.
    """
    stresses = [curve.design_range(life) for curve, life in zip(curves, own_lives, strict=True)]

    def terms(life: Floats) -> Floats:
        return (
            np.array([stress / curve.design_range(life) for curve, stress in zip(curves, stresses, strict=True)]) ** 2
        )

    life = own_lives.min(axis=0)
    knees = [curve.knee.cycles for curve in curves if curve.knee]
    for knee in sorted(knees, reverse=True):
        life = np.where((knee < life) & (terms(np.full_like(life, knee)).sum(axis=0) >= limit), knee, life)
    # Up to the next knee below, the sum is convex in the logarithms, and Newton's steps fall straight to the root.
    slopes = np.array([curve.slope_before(life) for curve in curves])
    at_start = terms(life)
    step = np.zeros_like(life)
    for _ in range(_NEWTON_STEPS):
        now = at_start * np.exp(2 * step / slopes)
        total = now.sum(axis=0)
        step -= np.log(total / limit) * total / (2 * now / slopes).sum(axis=0)
    return life * np.exp(step)
