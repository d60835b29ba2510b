"""The life law of growing cracks."""

from collections.abc import Mapping

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, rows
from weldpeak.fatigue.curves import Curve
from weldpeak.fatigue.growth.cracks import Cracks, grow
from weldpeak.fatigue.growth.laws import GrowthLaw
from weldpeak.fatigue.growth.rates import Rates
from weldpeak.fatigue.law import Counted, Reading
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen


def yardstick(law: GrowthLaw) -> Curve:
    """A line of class 100, on which a crack's life is shown as a stress, so that cracks rank like other results."""
    return Curve(f"crack growth ({law.name}) shown on class 100", 100.0, None, 3.0, law.source)


@frozen
class CrackLaw:
    """The `cracks` at these ascending `stations`; for each law, the `rates` of them all and those that it is for."""

    stations: Ints
    cracks: Cracks
    rates: Mapping[GrowthLaw, Rates]
    laws: Mapping[GrowthLaw, Bools]

    def read(self, signed: Floats, mode_mpa: Floats, loading: Loading) -> Reading:
        """See `LifeLaw`."""
        ranges = {}
        for law, has_it in self.laws.items():
            own = np.full(len(mode_mpa), np.nan)
            own[self.stations[has_it]] = mode_mpa[self.stations[has_it], 0]
            if np.any(own >= 0):
                ranges[yardstick(law)] = own

        def damage(curve: Curve, points: Bools, factors: Floats) -> Floats:
            rates = next(own for law, own in self.rates.items() if yardstick(law).name == curve.name)
            chosen = points[self.stations]
            growth = grow(rows(self.cracks, chosen), Rates(rates.law, rates.moments[..., chosen]), factors)
            return (loading.cycles or 1) / growth.cycles.sum(axis=0)

        unknown = np.full(len(mode_mpa), np.nan)
        counted = Counted({}, {}, np.full(mode_mpa.shape, np.nan), unknown) if loading.is_variable else None
        return Reading(ranges, unknown, np.ones(len(mode_mpa)), counted, damage, is_combined=True)
