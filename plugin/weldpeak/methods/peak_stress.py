"""What the methods of the equivalent peak stress share: their curves, the factor for the load ratio, and words."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.fatigue import load_ratio
from weldpeak.fatigue.curves import LASER_OPENING, LASER_SHEAR, METALS, Curve
from weldpeak.fatigue.modal_law import Band, ModalLaw, Share, bands_of
from weldpeak.mechanics.williams import CRACK_UP_TO_DEG, ROOT_MM_PER_ROOT_M
from weldpeak.methods.case import Case, Task
from weldpeak.methods.method import Method, OwnDetails, Stresses
from weldpeak.settings import Settings
from weldpeak.table import StationTable, Triple


class PeakStressMethod(Method[OwnDetails]):
    """A method whose stress is read on the curves of the Peak Stress Method."""

    quantity = "equivalent peak stress"
    options: ClassVar[tuple[str, ...]] = ("stress_relieved", "laser_welded", "biaxiality_limit")
    has_modes = True

    def assumptions(self, case: Case, stresses: Stresses[OwnDetails], table: StationTable) -> dict[str, str]:
        return {"condition": condition_in_words(case), "curve": curves_in_words(case.settings, table)}


def energy_factors(start: Floats, end: Floats, settings: Settings) -> Floats:
    """c_w of each cycle from `start` to `end`, in their shape: 1 as welded, else by the load ratio."""
    if not settings.stress_relieved:
        return np.ones_like(end)
    if settings.load_ratio is None:
        return load_ratio.energy_factor(load_ratio.ratio_between(start, end))
    return np.full_like(end, load_ratio.energy_factor(settings.load_ratio))


def peak_stress_law(
    task: Task,
    own_curves: Mapping[Curve, Bools] | None = None,
    usual_at: Bools | None = None,
    credits_stress_relief: bool = True,
) -> ModalLaw:
    """The life law of an equivalent peak stress.

    Parameters
    ----------
    task
        Its settings and metals choose the curves.
    own_curves
        Curves of the method's own, each with its stations.
    usual_at : (stations,)
        Where the curves of the as-welded joint apply; by default everywhere.
    credits_stress_relief
        Whether the cycles of a stress-relieved joint are weighted for their load ratios.
    """
    settings = task.settings
    bands = []
    if usual_at is None or usual_at.any():
        bands = _usual_bands(task, np.ones(task.count, bool) if usual_at is None else usual_at)
    bands += [Band(curve, stations) for curve, stations in (own_curves or {}).items()]
    return ModalLaw(
        bands=bands,
        metals=[metal for metal in METALS.values() if metal in task.scope.metals],
        biaxiality_limit=settings.biaxiality_limit,
        stress_relieved=credits_stress_relief and settings.stress_relieved and settings.load_ratio is None,
    )


def _usual_bands(task: Task, stations: Bools) -> list[Band]:
    if task.settings.curve:
        return [Band(task.settings.curve.as_curve(), stations)]
    if task.settings.laser_welded:
        return [Band(LASER_OPENING, stations, Share.OPENING), Band(LASER_SHEAR, stations, Share.SHEAR)]
    metals = (metal for metal in METALS.values() if metal in task.scope.metals)
    return [band for metal in metals for band in bands_of(metal, stations & task.made_of(metal), task.thickness)]


def in_root_metres(k: Floats, opening_deg: float) -> Triple | None:
    """K (3,) from MPa mm^0.5 to MPa m^0.5; None unless the notch is a crack, as K then has other units."""
    return tuple((k / ROOT_MM_PER_ROOT_M).tolist()) if opening_deg <= CRACK_UP_TO_DEG else None


def source_of_load_ratio(task: Task) -> str:
    """Where a load ratio that is not given comes from."""
    return "the two sets" if task.settings.range and not task.loading.is_variable else "its largest cycle"


def as_welded_in_words(settings: Settings) -> str:
    ratio = "the load ratio" if settings.load_ratio is None else f"the load ratio of {settings.load_ratio:g}"
    words = f"as welded, so {ratio} has no effect"
    return f"{words}; nor has the yield strength, without --hfmi" if settings.yield_strength else words


def condition_in_words(task: Task) -> str:
    settings = task.settings
    if not settings.stress_relieved:
        return as_welded_in_words(settings)
    if settings.load_ratio is not None:
        return f"stress-relieved, load ratio {settings.load_ratio:g}"
    whose = f"node's load ratio from {source_of_load_ratio(task)}"
    if task.loading.is_variable:
        whose = "cycle's own load ratio"
    return f"stress-relieved, with each {whose}; compression counts as tension"


def curves_in_words(settings: Settings, table: StationTable, list_them: bool = False) -> str:
    if settings.curve:
        return f"{settings.curve.as_curve()}, no fatigue limit"
    if settings.laser_welded or list_them:
        return "; ".join(map(str, table.method_curves)) + "; no fatigue limit"
    return (
        "the shorter life of the whole stress on the mixed-mode curve, and of mode I with its shear up to a "
        f"biaxiality of {settings.biaxiality_limit:g} on the mode I curve (weldpeak's own, cautious rule); no fatigue "
        "limit"
    )
