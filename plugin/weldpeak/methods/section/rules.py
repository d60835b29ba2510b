"""How far a local section can be trusted."""

from collections import Counter

import numpy as np

from weldpeak.arrays import highest
from weldpeak.fatigue import hfmi
from weldpeak.fatigue.curves import THICKNESS_SLACK
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.section.details import SectionDetails
from weldpeak.notices import Code
from weldpeak.table import StationTable

_PLAUSIBLE_SCALE = 1.35  # between the model's K and the section's
_WORTH_A_WORD = 0.5  # of the highest stress


def failures(line: CheckedLine, details: SectionDetails, left_without_result: bool) -> Findings:
    """The sections of one line that could not be solved."""
    causes = Counter(filter(None, details.failure[line.selected]))
    if causes:
        outcome = "They have no result" if left_without_result else "They are assessed by K"
        yield (
            Code.NO_SECTION,
            f"No section could be solved at {causes.total()} of its nodes: {causes.most_common(1)[0][0]}. "
            f"{outcome}. Check them in a submodel.",
        )


def trust(line: CheckedLine, worst: int, details: SectionDetails, table: StationTable) -> Findings:
    """For a line whose `worst` station has its result from a section."""
    stress = table.eq_peak_mpa[worst]
    if stress > _WORTH_A_WORD * highest(table.eq_peak_mpa):
        scales = line.at(details.scale)[line.at(table.eq_peak_mpa) > _WORTH_A_WORD * stress]
        scale = scales[np.nan_to_num(np.abs(np.log(scales))).argmax()]
        if max(scale, 1 / scale) > _PLAUSIBLE_SCALE:
            yield (
                Code.SECTION_MISMATCH,
                f"The model's K is up to {scale:.2f} times the section's, as where load flows along the line "
                "or the mesh is coarse. The result is scaled to it, but is less sure. Confirm it in a submodel.",
            )
    thickness = line.least(table.thickness_mm)
    if np.isfinite(details.notch_stress_mpa[worst]) and thickness < hfmi.NOTCH_STRESS_FROM * (1 - THICKNESS_SLACK):
        yield (
            Code.THIN_PLATE,
            f"The plate is {thickness:.2g} mm thick, and the radius of 1 mm is meant for {hfmi.NOTCH_STRESS_FROM:g} "
            "mm and more. Use --method sed.",
        )
    if not line.case.loading.is_proportional:
        yield (
            Code.NON_PROPORTIONAL,
            "The loads do not swing in step, and the section is solved for the largest cycle only. The other cycles "
            "take its ratio to the sharp notch. Assess each load alone to see how far their ratios differ.",
        )
