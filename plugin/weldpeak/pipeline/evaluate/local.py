"""Puts the results of local sections in the place of those from K, on the lines that ask for them."""

import dataclasses
from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, norm, unit
from weldpeak.columns import SectionTable
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import Curve
from weldpeak.fatigue.hfmi import NOTCH_STRESS_CURVES
from weldpeak.mechanics.control_volume import with_t_stress
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.integral.evaluation import root_error
from weldpeak.methods.section.outline import LimitError, SectionError
from weldpeak.methods.section.picture import Picture
from weldpeak.pipeline.evaluate.evaluation import INTEGRAL_TOLERANCE, Evaluation, tolerance_of
from weldpeak.pipeline.evaluate.lives import life_columns
from weldpeak.pipeline.evaluate.treatment import Treatment, treatment_of
from weldpeak.points import Method

if TYPE_CHECKING:
    from weldpeak.pipeline.evaluate.sections import Solved

Remember = Callable[[Hashable, Hashable, Callable[[], list["Solved"]]], list["Solved"]]

_NEVER_LOWER = 1e-9  # the PSM may raise a section's value, but is too uncertain to lower it


def with_sections(evaluation: Evaluation, remember: Remember, progress: Callable[[str], object]) -> Evaluation:
    table, scope, scale = evaluation.table, evaluation.scope, evaluation.settings.scale
    active, welds = scope.active, evaluation.survey.welds
    lines = {
        index: table.station[own][active[own]] for index in scope.lines.tolist() for own in [welds.stations_of(index)]
    }
    plans = {index: plan for index, own in lines.items() if len(own) and (plan := treatment_of(evaluation, index, own))}
    if not plans:
        return evaluation
    from weldpeak.pipeline.evaluate.sections import Sectioner  # the solver takes long to import

    modes, c_w, reasons, least_shares = _sharp_notch(evaluation)
    targets = np.column_stack([norm(modes[:, :2]), modes[:, 2]]) / scale
    # At a gap the PSM reads far too high to correct anything.
    targets[(least_shares == _NEVER_LOWER) & (welds.stations.nodes != welds.stations.far_nodes)] = np.nan
    sectioner, results = Sectioner(evaluation, targets, least_shares), _Results(evaluation, modes, c_w)
    for index, plan in plans.items():
        own = lines[index]
        if plan.asked:
            results.exclude(own, reasons[own], plan)
        if len(own := own[reasons[own] == Exclusion.NONE]):
            columns = (
                table.station,
                targets,
                least_shares,
                scope.poisson,
                scope.control_radius,
                table.thickness_mm,
                evaluation.range_weights,
            )
            inputs = np.column_stack(columns)[own].astype(np.float32).tobytes()  # so that a new scale changes nothing
            solve = partial(sectioner.solve_line, own, plan.rounding, progress)
            solved = remember(("sections", index, plan.method), (evaluation.measures, plan.rounding, inputs), solve)
            _refuse_past_limit(index, plan, solved)
            for group in solved:
                results.add(group, plan)
    return dataclasses.replace(results.evaluation(), treated_lines={index for index in plans if plans[index].treated})


def _sharp_notch(evaluation: Evaluation) -> tuple[Floats, Floats, Ints, Floats]:
    """Each mode's stress without the load-ratio factor; that factor; why there is none; and how low it may be."""
    table, psm, integral = evaluation.table, evaluation.table.psm, evaluation.table.integral
    modes, c_w, reasons, shares = psm.mode_mpa, psm.c_w, psm.exclusion, np.full(len(table.node), _NEVER_LOWER)
    if integral:
        lacking = np.isin(integral.exclusion, [Exclusion.NO_RING, Exclusion.NO_DISPLACEMENTS])
        by_psm = lacking & (psm.exclusion == Exclusion.NONE)
        modes, c_w = np.where(by_psm[:, None], (modes, c_w), (integral.mode_mpa, integral.c_w))
        reasons = np.where(by_psm, Exclusion.NONE, integral.exclusion)
        error = root_error(np.fmin(table.leg_mm, table.root_length_mm) / table.element_size_mm)
        is_root = evaluation.survey.welds.is_root[table.line - 1]
        shares = np.where(by_psm, shares, 1 - is_root * np.fmin(error, 0.2))
    return modes / np.sqrt(c_w), c_w, reasons, shares


def _refuse_past_limit(index: int, plan: Treatment, solved: list["Solved"]) -> None:
    if plan.asked and all(isinstance(group.reading, LimitError) for group in solved):
        remedy = (
            f"Change --groove-radius or --groove-depth, or set hfmi = false under [lines.{index + 1}]."
            if plan.method == Method.HFMI
            else f"Choose another --method, or set skip = true under [lines.{index + 1}]."
        )
        raise SettingsError(f"on line {index + 1}, {solved[0].reading}. {remedy}")


class _Results:
    """The columns of the table, filled in section by section."""

    def __init__(self, evaluation: Evaluation, sharp_modes: Floats, c_w: Floats) -> None:
        table, count = evaluation.table, len(evaluation.table.node)
        self.before, self.sharp_modes, self.c_w = evaluation, sharp_modes, c_w
        self.modes, self.method, self.exclusion = table.mode_mpa.copy(), table.method.copy(), table.exclusion.copy()
        self.curves: dict[Curve, Bools] = {}
        self.pictures: list[Picture] = []
        self.failures: dict[int, str] = {}
        self.picture = np.full((count, 2), -1)
        self.spots = np.full((count, 2), np.nan)
        self.scale, self.radius, self.depth, self.control_radius = np.full((4, count), np.nan)
        self.treated = np.zeros(count, bool)

    def exclude(self, stations: Ints, reasons: Ints | Exclusion, plan: Treatment) -> None:
        self.modes[stations], self.method[stations], self.exclusion[stations] = np.nan, plan.method, reasons

    def add(self, group: "Solved", plan: Treatment) -> None:
        own, reading = group.stations, group.reading
        if isinstance(reading, SectionError):
            self.failures |= dict.fromkeys(own.tolist(), str(reading))
            if plan.asked:
                self.exclude(own, Exclusion.NO_SECTION, plan)
            return
        assert group.scales is not None
        in_plane = unit(self.sharp_modes[own, :2] + [1e-30, 0]) * reading.parts[:, :1]
        stress = self.before.settings.scale * reading.stress
        modes = unit(np.column_stack([in_plane, reading.parts[:, 1]])) * stress[:, None]
        self.modes[own] = modes * (np.sqrt(self.c_w[own]) if plan.method == Method.SED else 1)
        self.method[own], self.exclusion[own] = plan.method, Exclusion.NONE
        self.scale[own] = group.scales[np.arange(len(own)), reading.parts.argmax(axis=1)]
        self.spots[own], self.control_radius[own] = reading.spots, reading.radius or np.nan
        self.picture[own] = np.column_stack([np.full(len(own), len(self.pictures)), np.arange(len(own))])
        self.pictures.append(reading.picture)
        if plan.rounding:
            self.radius[own], self.depth[own] = plan.rounding.radius, plan.rounding.depth or np.nan
        if plan.curve:
            self.curves.setdefault(plan.curve, np.zeros(len(self.method), bool))[own] = True
        self.treated[own] = plan.treated and plan.curve is not None

    def evaluation(self) -> Evaluation:
        table = self.before.table
        lives = life_columns(
            self.before, self.modes, tolerance_of(self.method, table.psm), table.thickness_mm, self.curves
        )
        k_only, unknown = norm(self.sharp_modes), np.full(len(self.method), np.nan)
        sections = SectionTable(
            k_only_eq_peak_mpa=k_only,
            k_and_t_eq_peak_mpa=k_and_t(self.before, k_only),
            scale=self.scale,
            rounding_radius_mm=self.radius,
            groove_depth_mm=self.depth,
            control_radius_mm=self.control_radius,
            spot_mm=self.spots,
            as_welded_life_cycles=unknown,
            life_gain=unknown,
            picture=self.picture,
            pictures=tuple(self.pictures),
        )
        as_welded = self._as_welded() if self.treated.any() else None
        if as_welded:
            untreated = life_columns(
                self.before, as_welded[0], np.array(INTEGRAL_TOLERANCE), table.thickness_mm, as_welded[1]
            )
            sections = sections.with_as_welded(untreated["life_cycles"], lives["life_cycles"])
        table = dataclasses.replace(table, method=self.method, exclusion=self.exclusion, section=sections, **lives)
        found: dict[str, Any] = {"failures": self.failures, "special": self.curves, "as_welded": as_welded}
        return dataclasses.replace(self.before, table=table, **found)

    def _as_welded(self) -> tuple[Floats, dict[Curve, Bools]]:
        """The modes of the treated stations without their treatment, and the curve that is not the usual one."""
        rounded = self.treated & (self.method == Method.NOTCH_STRESS)
        modes = np.where(rounded[:, None], self.modes, np.sqrt(self.c_w) * self.sharp_modes)
        return np.where(self.treated[:, None], modes, np.nan), {NOTCH_STRESS_CURVES["steel"]: rounded}


def k_and_t(evaluation: Evaluation, k_only: Floats, at: int | slice = slice(None)) -> Floats:
    """NaN but at a crack whose T is known."""
    integral, scope = evaluation.table.integral, evaluation.scope
    if integral is None:
        return k_only * np.nan
    return with_t_stress(
        k_only, integral.signed_k1[at], integral.t_stress_mpa[at], scope.poisson[at], scope.control_radius[at]
    )
