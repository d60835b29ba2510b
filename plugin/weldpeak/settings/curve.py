"""The table [curve] of the settings."""

from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import Curve
from weldpeak.frozen import frozen_value
from weldpeak.settings import values
from weldpeak.settings.declaration import option, validate
from weldpeak.settings.values import LENGTH, POSITIVE, Between


@frozen_value
class CurveSettings:
    """A design curve of the user's, in ranges of the equivalent peak stress.

    Give the strength at 97.7 % survival, or any two of that, the median strength and the scatter (the
    strength at 2.3 % survival over that at 97.7 %).
    """

    name: str = option(values.text, "user's curve")
    design_strength: float | None = option(POSITIVE)
    median_strength: float | None = option(POSITIVE)
    scatter: float | None = option(Between(1, from_low=True))
    slope: float | None = option(Between(0, 100))
    reference_cycles: float = option(POSITIVE, 2e6)
    control_radius: float | None = option(LENGTH)

    def __post_init__(self) -> None:
        validate(self)
        self.as_curve()

    def as_curve(self) -> Curve:
        design = self.design_strength
        median = self.median_strength
        if self.scatter and design and median:
            raise SettingsError("give only two of design_strength, median_strength and scatter.")
        if self.scatter:
            design = design or (median and median / self.scatter**0.5)
            median = median or (design and design * self.scatter**0.5)
        if not design:
            raise SettingsError("the life at 97.7 % survival needs design_strength, or median_strength and scatter.")
        if median and median < design:
            raise SettingsError("median_strength is below design_strength. Swap them.")
        if self.slope is None:
            raise SettingsError("slope is missing. Give the k of N = reference_cycles * (strength / range)^k.")
        return Curve(self.name, design, median, self.slope, "given in the settings", self.reference_cycles)
