"""The life law of one signed stress on a detail class, as the design codes have it."""

from collections.abc import Mapping

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.fatigue.curves import Curve
from weldpeak.fatigue.damage import damage, equivalent_range
from weldpeak.fatigue.law import Counted, Reading
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen


@frozen
class UniaxialLaw:
    """Reads the first mode alone, whose signed values must be in MPa.

    Attributes
    ----------
    curves
        Each curve, with the points (a mask) at which it applies.
    correction : (points,) or one number
        Multiplies the stress before the curve is read.
    """

    curves: Mapping[Curve, Bools]
    correction: Floats | float = 1.0

    def read(self, signed: Floats, mode_mpa: Floats, loading: Loading) -> Reading:
        """See `LifeLaw`."""
        largest = mode_mpa[:, 0] * self.correction
        stress = signed[..., 0] * self.correction
        ranges = {}
        for curve, applies in self.curves.items():
            points = applies & ~np.isnan(largest)
            if not points.any():
                continue
            ranges[curve] = np.where(points, largest, np.nan)
            if loading.is_variable:
                ranges[curve][points] = equivalent_range(curve, loading, damage(curve, loading, stress[:, points]))
        unknown = np.full(len(largest), np.nan)
        return Reading(
            ranges=ranges,
            biaxiality=unknown,
            correction=self.correction * np.ones(len(largest)),
            counted=Counted(ranges, {}, np.full(mode_mpa.shape, np.nan), unknown) if loading.is_variable else None,
            damage=lambda curve, points, factors: damage(curve, loading, stress[:, points], factors),
        )
