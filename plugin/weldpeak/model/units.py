"""Unit systems of result files, and the two metals that have design curves."""

from collections.abc import Callable, Iterable

from weldpeak.frozen import frozen_value


@frozen_value
class Units:
    """A consistent unit system: its length unit in mm and its stress unit in MPa."""

    length_name: str
    stress_name: str
    length_mm: float
    stress_mpa: float

    def __str__(self) -> str:
        return f"{self.length_name} and {self.stress_name}"


_PSI_MPA = 6.894757293168361e-3

MILLIMETRE = Units("mm", "MPa", 1.0, 1.0)
METRE = Units("m", "Pa", 1000.0, 1e-6)
INCH = Units("in", "psi", 25.4, _PSI_MPA)
CENTIMETRE = Units("cm", "dyn/cm2", 10.0, 1e-7)
FOOT = Units("ft", "lbf/ft2", 304.8, _PSI_MPA / 144)
MICROMETRE = Units("um", "MPa", 1e-3, 1.0)

# In MPa, by the names that tables use.
STRESS_UNITS = dict.fromkeys(["", "mpa", "n/mm2", "n/mm²", "n/mm^2"], 1.0) | {
    "pa": 1e-6,
    "kpa": 1e-3,
    "gpa": 1e3,
    "psi": _PSI_MPA,
    "ksi": 1e3 * _PSI_MPA,
}
LARGEST_STRESS_MPA = 10_000  # several times the strength of any metal
NAMED_UNITS = {units.length_name: units for units in (MILLIMETRE, METRE, INCH)}

# Young's moduli in MPa that identify a metal. Wide enough for stainless grades and moderate heat,
# and narrow enough that no two ranges overlap in any of the named unit systems.
_MODULUS_RANGES = {"steel": (175e3, 225e3), "aluminium": (62e3, 80e3)}


def metal_of(youngs_modulus_mpa: float) -> str | None:
    """The name of the metal that has this modulus, if any."""
    ranges = _MODULUS_RANGES.items()
    return next((name for name, (low, high) in ranges if low <= youngs_modulus_mpa <= high), None)


def infer_units(youngs_moduli: Iterable[float]) -> Units | None:
    """The one unit system in which some of these moduli are those of steel or aluminium."""
    fitting = {
        units for modulus in youngs_moduli for units in NAMED_UNITS.values() if metal_of(modulus * units.stress_mpa)
    }
    return fitting.pop() if len(fitting) == 1 else None


SECONDS = {
    "ms": 1e-3,
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86400.0,
    "weeks": 604800.0,
    "years": 31557600.0,
}
_SHORT_TIMES = {
    "s": "seconds",
    "sec": "seconds",
    "msec": "ms",
    "min": "minutes",
    "h": "hours",
    "hr": "hours",
    "d": "days",
    "y": "years",
    "a": "years",
}
TIME_UNITS = {name[:-1]: name for name in SECONDS if name != "ms"} | {name: name for name in SECONDS} | _SHORT_TIMES


def time_in_words(seconds: float, written: Callable[[float], str] = "{:.4g}".format) -> str:
    """In the largest of the usual units that leaves a number from 1."""
    unit = next((name for name in ("years", "days", "hours", "minutes") if seconds >= SECONDS[name]), "seconds")
    amount = written(seconds / SECONDS[unit])
    return f"{amount} {unit[:-1] if amount == '1' else unit}"
