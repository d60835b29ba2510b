"""The cracks of a model: for each line its sections, and in each section the way of its crack."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, norm
from weldpeak.fatigue.growth.cracks import Cracks
from weldpeak.fatigue.growth.surface_crack import DEEPEST
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case
from weldpeak.methods.crack_growth import paths
from weldpeak.methods.section.along_line import Order, Sectioner, scales_to_model
from weldpeak.methods.section.outline import LimitError, SectionError
from weldpeak.methods.section.quantities import Section
from weldpeak.workers import Job

ASSUMED_DEPTH, ASSUMED_ASPECT = 0.15, 0.1  # mm, and a/c: the IIW's flaw at a sound toe (2008; recalled)
_USUAL_FINAL = 0.5  # of the thickness
_STILL_A_SLIT_DEG = 30


@frozen
class Found:
    """Stations that share a section, and their cracks at a scale of 1 or why there are none.

    `shear_ratios` (stations,) are K2 over the other modes at a root.
    """

    stations: Ints
    cracks: Cracks | SectionError
    shear_ratios: Floats | float = 0.0


def find_cracks(case: Case, wanted: Bools) -> list[Found]:
    """Those of each line are kept until something changes that they depend on. The load's scale is none of those."""
    assert case.sharp_notch
    targets, shares = case.sharp_notch.targets(case.settings.scale)
    sizes = [case.given_or(np.nan, option) for option in ("initial_crack", "final_crack", "crack_aspect")]
    columns = np.arange(case.count), targets, shares, case.scope.poisson, case.thickness, case.screening.cycle_weights
    inputs = np.column_stack([*columns, *sizes]).astype(np.float32)
    sectioner = Sectioner(case)

    def jobs(stations: Ints) -> Iterator[Job[Found]]:
        for group, section in sectioner.loaded_sections(stations):
            at_notch = _at_root if case.survey.is_root[group[0]] else partial(_at_toe, case.thickness[group])
            own_sizes = [size[group[0]] for size in sizes]
            yield partial(_in_section, at_notch, group, section, targets[group], shares[group], own_sizes)

    lines = case.survey.welds.stations.lines
    of_lines = {line: np.flatnonzero(wanted & (lines == line)) for line in np.unique(lines[wanted]).tolist()}
    orders = [
        Order(("cracks", line), (case.survey, inputs[own].tobytes()), jobs(own)) for line, own in of_lines.items()
    ]
    return [found for of_line in sectioner.solve_all(orders) for found in of_line]


def _in_section(
    at_notch: Callable[..., Found],
    stations: Ints,
    section: Section | SectionError,
    targets: Floats,
    shares: Floats,
    sizes: list[float],
) -> Found:
    if isinstance(section, SectionError):
        return Found(stations, section)
    try:
        return at_notch(stations, section, _completed(*scales_to_model(section, targets, shares), targets), *sizes)
    except SectionError as error:
        return Found(stations, error)


def _completed(scales: Floats, missing: Floats, targets: Floats) -> Floats:
    """The `scales` (loads, 2), raised alike by what the section still lacks of the model's K."""
    lacking = np.minimum(np.nan_to_num(norm(missing) / np.maximum(norm(targets), 1e-30)) ** 2, 0.99)
    return scales / np.sqrt(1 - lacking)[:, None]


def _at_toe(
    thickness: Floats, stations: Ints, section: Section, scales: Floats, first: float, last: float, aspect: float
) -> Found:
    if not np.all(thickness > 0):
        raise LimitError("the plate's thickness could not be measured. Give --thickness")
    ones = np.ones(len(stations))
    firsts = np.nan_to_num(first, nan=ASSUMED_DEPTH) * ones
    lasts = _USUAL_FINAL * thickness if np.isnan(last) else last * ones
    _check_sizes(firsts[0], lasts.min(), DEEPEST * thickness.min() * (1 + 1e-6) if last > 0 else np.inf)
    aspects = np.nan_to_num(aspect, nan=ASSUMED_ASPECT) * ones
    return Found(stations, Cracks.at_toes(paths.toe_path(section, scales).at, firsts, lasts, aspects, thickness))


def _at_root(stations: Ints, section: Section, scales: Floats, first: float, last: float, aspect: float) -> Found:
    if section.outline.opening_deg > _STILL_A_SLIT_DEG:
        raise SectionError("the root is no slit")
    first = float(np.nan_to_num(first))
    last = paths.usual_extension(section.outline) if np.isnan(last) else last
    _check_sizes(first, last, paths.longest_extension(section.outline))
    path = paths.root_path(section, scales, last)
    ones = np.ones(len(stations))
    return Found(stations, Cracks.at_roots(path.at, first * ones, last * ones), path.shear_ratios)


def _check_sizes(first: float, last: float, limit: float) -> None:
    if last > limit:
        raise LimitError(
            f"a crack of {last:.3g} mm is beyond the formulas, which end at {limit:.3g} mm there. Give a smaller "
            "--final-crack"
        )
    if first >= last:
        raise LimitError(
            f"the crack of {first:.3g} mm has reached the final depth of {last:.3g} mm. Repair it, or show by a check "
            "of fracture that a larger --final-crack is safe"
        )
