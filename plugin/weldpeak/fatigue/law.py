"""What a life law is: the way from a method's stresses and a loading to the range at which each curve is read."""

from collections.abc import Callable, Mapping
from dataclasses import field
from typing import Protocol

from weldpeak.arrays import Bools, Floats
from weldpeak.fatigue.curves import Curve
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen

Ranges = Mapping[Curve, Floats]  # (points,) in MPa for each curve; NaN where it does not apply


@frozen
class Counted:
    """What counting a variable load gave, by the two rules of `modal_law`.

    Attributes
    ----------
    plain, published
        The ranges of equal damage by the plain Miner sum, and by the variable-amplitude PSM.
    mode_cycles : (points, 3)
        The cycles of each mode in one pass.
    n0 : (points,)
        The fewest of them among the modes that matter.
    """

    plain: Ranges
    published: Ranges
    mode_cycles: Floats
    n0: Floats


@frozen
class Reading:
    """Where a law reads its curves.

    Attributes
    ----------
    ranges
        Under a variable load, the constant range that does the same damage in the cycles of one pass, on the
        curve's first slope.
    biaxiality : (points,)
        NaN for a stress that has no modes.
    correction : (points,)
        The factor that was put on the stress, for thickness and the like.
    counted
        None at constant amplitude.
    damage
        Needed for curves with a knee, past which a factor on the load moves cycles. It takes the curve, the points
        (a mask) and factors on the load (m, chosen points), and returns the damage of one pass in that shape.
    published_rule
        Where the published choice of one curve would read it, if the law departs from that.
    is_combined
        Several stresses share the damage, so that the lives follow from `damage` alone. `ranges` then only say
        where each curve applies.
    """

    ranges: Ranges
    biaxiality: Floats
    correction: Floats
    counted: Counted | None = None
    damage: Callable[[Curve, Bools, Floats], Floats] | None = None
    published_rule: Ranges = field(default_factory=dict)
    is_combined: bool = False


class LifeLaw(Protocol):
    def read(self, signed: Floats, mode_mpa: Floats, loading: Loading) -> Reading:
        """The ranges at which the curves are read.

        Parameters
        ----------
        signed : (sets, points, 3)
            In proportion to each mode's stress under each result set alone.
        mode_mpa : (points, 3)
            Each mode's range in its largest cycle, in MPa; NaN where no life is wanted.
        loading
            What the sets go through.
        """
