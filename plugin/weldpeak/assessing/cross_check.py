"""The two ways to K side by side: the Peak Stress Method, and the notch integral."""

import math
from collections import Counter
from typing import Any

import numpy as np

from weldpeak import formats, reasons
from weldpeak.arrays import Bools, Ints, Texts, distinct, highest
from weldpeak.fatigue import modes
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.integral.details import IntegralDetails
from weldpeak.methods.integral.method import INTEGRAL, REMEDIES
from weldpeak.methods.peak_stress import in_root_metres
from weldpeak.methods.psm.details import PsmDetails
from weldpeak.methods.psm.method import PSM
from weldpeak.methods.registry import METHODS
from weldpeak.notices import Code
from weldpeak.table import Details, Rows, StationTable

_WORTH_COMPARING = 0.3  # of the model's highest stress: a third of it gives thirty times the life
_AT_AN_END = reasons.FREE_SURFACE, reasons.JUNCTION


@frozen
class CrossCheck(Details):
    """Both methods' details. `integral` is None if it was not asked for."""

    psm: PsmDetails
    integral: IntegralDetails | None

    def _difference(self, row: int) -> float:
        if not (self.integral and self.integral.eq_peak_mpa[row] > 0):
            return math.nan
        return float(self.psm.eq_peak_mpa[row] / self.integral.eq_peak_mpa[row] - 1)

    def point_fields(self, row: int) -> dict[str, Any]:
        return {"difference": self._difference(row)}

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.integral or (table.assessed[row] and not table.from_intensities[row]):
            return []
        difference = self._difference(row)
        if math.isfinite(difference):
            by_psm = formats.stress(self.psm.eq_peak_mpa[row])
            by_integral = formats.stress(self.integral.eq_peak_mpa[row])
            return [("both", f"PSM {by_psm} MPa, integral {by_integral} MPa ({formats.percent(difference)})")]
        reason = self.integral.excluded[row]
        return [("no integral", reason)] if reason not in ("", table.excluded[row], reasons.OTHER_FINDER) else []

    def terms(self, table: StationTable, row: int) -> list[tuple[str, ...]]:
        """The end of the sum, by the way to K that the result rests on."""
        by_integral = self.integral and not self.integral.excluded[row] and table.method[row] != PSM.name
        governing = self.integral if by_integral and self.integral else self.psm
        rows = []
        if at_a_crack := in_root_metres(governing.k[row], table.opening_angle_deg[row]):
            rows.append(formats.by_mode("governing K, MPa √m", at_a_crack, 3))
        is_scaled = table.assessed[row] and not table.from_intensities[row]
        return [
            *rows,
            formats.by_mode("c_w", governing.c_w[row], 3),
            formats.by_mode("sharp notch, MPa" if is_scaled else "share, MPa", governing.mode_mpa[row], 2),
        ]

    def check_line(self, line: CheckedLine, table: StationTable, psm_holds: bool) -> Findings:
        """Where the integral is missing although it is needed, or disagrees with the PSM."""
        if self.integral is None or line.case.survey.welds.finders[line.index] not in INTEGRAL.finders:
            return
        stations = line.selected
        by_psm = table.assessed[stations] & (table.method[stations] == PSM.name)
        method = METHODS[table.method[stations[0] if line.worst is None else line.worst]]
        is_needed = method.needs_sharp_notch or line.case.settings.method == INTEGRAL.name
        if is_needed or not psm_holds:
            # A ring needs two elements between the line and the next surface or line.
            room = min(line.least(table.element_size_mm), line.least(np.fmin(table.leg_mm, table.thickness_mm / 2)))
            yield from _lacking(self.integral.excluded[stations], by_psm | is_needed, is_needed, room / 2)
        has_both = np.isfinite(self.psm.eq_peak_mpa[stations] + self.integral.eq_peak_mpa[stations])
        both = stations[has_both & table.from_intensities[stations]]
        if not (psm_holds and len(both)):
            return
        psm, integral, disagree = self._highest(both)
        if disagree and max(psm, integral) > _WORTH_COMPARING * highest(table.eq_peak_mpa[line.case.scope.selected]):
            yield (
                Code.METHODS_DISAGREE,
                f"The PSM gives up to {psm:.4g} MPa and the notch integral {integral:.4g} MPa, further apart than the "
                "constant's tolerance. The higher one governs. "
                f"Mesh the joint at {formats.finer(line.least(table.element_size_mm) / 2)} to bring them together.",
            )

    def disagree(self, case: Case, compared: Bools) -> Bools:
        """(stations,): on the lines where the two differ by more than the tolerance, at the `compared` stations."""
        welds = case.survey.welds
        found = np.zeros(case.count, bool)
        for line in distinct(welds.stations.lines[compared]).tolist():
            own = welds.stations_of(line)
            found[own] = self._highest(own.start + np.flatnonzero(compared[own]))[2]
        return found

    def _highest(self, stations: Ints) -> tuple[float, float, bool]:
        """Each method's own highest value in MPa, since that is what it would report; and whether they disagree."""
        assert self.integral
        station = stations[self.psm.eq_peak_mpa[stations].argmax()]
        psm = float(self.psm.eq_peak_mpa[station])
        integral = float(self.integral.eq_peak_mpa[stations].max())
        allowed = modes.equivalent(self.psm.mode_mpa[station] * self.psm.k_fe_tolerance[station])
        return psm, integral, bool(abs(psm - integral) * psm > allowed * integral)


def _lacking(excluded: Texts, wanted: Bools, is_needed: bool, finer_size_mm: float) -> Findings:
    causes = Counter(reason for reason in excluded[wanted] if reason and reason not in _AT_AN_END)
    if causes:
        cause = causes.most_common(1)[0][0]
        where = "some nodes" if "" in excluded else "this line"
        instead = "" if is_needed else ", so the PSM is used there although its constants may not hold"
        remedy = REMEDIES.get(cause, "").format(size=formats.finer(finer_size_mm))
        text = f"The notch integral has no value at {where} ({cause}){instead}. {remedy}"
        yield Code.NO_INTEGRAL, text.strip()
