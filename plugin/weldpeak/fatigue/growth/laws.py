"""Growth laws, da/dN = C K^m above a threshold. The built-in ones are for welds, two deviations above the mean."""

from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import ALUMINIUM, Metal
from weldpeak.frozen import frozen_value

_BS_7910 = "BS 7910, from two secondary sources"
_WELD_THRESHOLD = 63.0
_STEEL_OVER_ALUMINIUM = 3  # of their moduli, as the codes round it


@frozen_value
class Stage:
    coefficient: float
    exponent: float


@frozen_value
class GrowthLaw:
    """Of two stages, the first holds up to where they cross."""

    name: str
    stages: tuple[Stage, ...]
    threshold: float
    source: str

    @property
    def transition(self) -> float:
        """The K at which the last stage starts."""
        if len(self.stages) == 1:
            return self.threshold
        first, second = self.stages
        return (second.coefficient / first.coefficient) ** (1 / (first.exponent - second.exponent))

    def __str__(self) -> str:
        stages = ", then ".join(f"{stage.coefficient:.3g} K^{stage.exponent:.4g}" for stage in self.stages)
        return f"{self.name}: {stages} mm a cycle above K = {self.threshold:.3g} MPa mm^0.5"


_FIRST_STAGE = Stage(2.10e-17, 5.10)
# By law and environment. Those of two stages are for a load ratio from 0.5, and protection at -850 mV.
_STAGES: dict[str, dict[str, tuple[Stage, ...]]] = {
    "bs7910": {
        "air": (Stage(5.21e-13, 3),),
        "cathodic": (Stage(2.3e-12, 3),),
        "free-corrosion": (Stage(2.3e-12, 3),),
    },
    "bs7910-two-stage": {
        "air": (_FIRST_STAGE, Stage(1.29e-12, 2.88)),
        "cathodic": (_FIRST_STAGE, Stage(2.02e-11, 2.67)),
        "free-corrosion": (Stage(1.72e-13, 3.42), Stage(7.48e-7, 1.11)),
    },
    "iiw": {"air": (Stage(5.21e-13, 3),)},
}
LAW_NAMES = tuple(_STAGES)


def built_in_law(name: str, environment: str, metal: Metal) -> GrowthLaw:
    """Aluminium takes the law of steel at the same K over Young's modulus."""
    if environment not in _STAGES[name] or (metal is ALUMINIUM and environment != "air"):
        raise SettingsError(
            f"the growth law {name} does not cover {metal.name} in the environment {environment}. Choose another "
            "--growth-law, or give your own --growth-file."
        )
    ratio = _STEEL_OVER_ALUMINIUM if metal is ALUMINIUM else 1
    stages = tuple(Stage(own.coefficient * ratio**own.exponent, own.exponent) for own in _STAGES[name][environment])
    threshold = 0 if environment == "free-corrosion" else _WELD_THRESHOLD / ratio
    source = "IIW recommendations, recalled" if name == "iiw" else _BS_7910
    return GrowthLaw(f"{name}, {metal.name}, {environment}", stages, threshold, source)
