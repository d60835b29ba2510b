"""What the console, the report and the viewer say about an assessment, as rows of plain text."""

import math
from collections.abc import Iterable

import numpy as np

from weldpeak import formats
from weldpeak.assessment import Assessment, Line
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.psm.constants import Basis
from weldpeak.notices import Code, Notice, listed
from weldpeak.output import service
from weldpeak.points import Method, Point, SectionValues
from weldpeak.settings.options import BY_CODE

Rows = list[tuple[str, str]]

LINE_COLUMNS = (
    ("line", ""),
    ("kind", ""),
    ("angle", "deg"),
    ("length", "mm"),
    ("plate", "mm"),
    ("size", "mm"),
    ("nodes", "used"),
    ("method", ""),
    ("stress", "MPa"),
    ("life", "97.7 %"),
)
METHOD_NAMES = {
    "psm": "Peak Stress Method",
    "integral": "notch integral",
    "sed": "strain energy density",
    "hfmi": "energy at the HFMI groove",
    "notch-stress": "effective notch stress",
    "hot-spot": "hot-spot stress",
    "structural": "structural stress",
    "nominal": "nominal stress",
}
MODES = ("I", "II", "III")
FORMULAS = (
    "K = K_FE · peak · d^(1 - eigenvalue)",
    "f_w = K_FE · √(2 e / (1 - nu²)) · (d / R0)^(1 - eigenvalue)",
    "share = √c_w · f_w · peak = √(2 c_w e / (1 - nu²)) · K / R0^(1 - eigenvalue)",
    "stress² = Σ share²",
    "life = cycles · (strength / stress)^slope",
)
_LOUD = (Code.EXCLUDED_HIGHER, Code.UNLOADED, Code.SHEAR_IGNORED, Code.BAD_ELEMENTS)


def headline(assessment: Assessment) -> str:
    if assessment.critical is None:
        return "No point could be assessed." if assessment.lines else "No weld found."
    return f"Critical point: {place(assessment, assessment.critical)}"


def place(assessment: Assessment, point: Point) -> str:
    kind = assessment.line(point.line).kind
    return f"{kind}, line {point.line}, node {point.node} at {formats.position(point.xyz_mm)} mm"


def flag(point: Point) -> str:
    """The label of the critical point in a picture."""
    life, unit = (point.life_repeats, "repeats") if point.spectrum else (point.life_cycles, "cycles")
    return f"{formats.stress(point.eq_peak_mpa)} MPa, {formats.cycles(life)} {unit}"


def is_hidden(assessment: Assessment, point: Point | None) -> bool:
    """Whether the point lies inside the joint, where only a see-through view shows it."""
    return bool(point and assessment.line(point.line).kind == "root" and not assessment.model.mesh.is_plane)


def measure(method: str) -> str:
    if method in BY_CODE:
        return METHOD_NAMES[method]
    return "notch stress" if method == "notch-stress" else "equivalent peak stress"


def key_figures(point: Point) -> list[tuple[str, str, str]]:
    """Name, value and unit."""
    return [
        (
            measure(point.method),
            formats.stress(point.eq_peak_mpa),
            "MPa, largest range" if point.spectrum else "MPa range",
        ),
        ("life, 97.7 % survival", formats.cycles(point.life_cycles), "cycles"),
        ("life, 50 % survival", formats.cycles(point.median_life_cycles), "cycles" * (point.median_life_cycles >= 0)),
    ]


def method_rows(assessment: Assessment, point: Point) -> Rows:
    """Which method gives this point's result and why, and what the other one says."""
    line = assessment.line(point.line)
    rows = [("method", METHOD_NAMES[point.method] + f": {line.method_reason}" * (line.method == point.method))]
    if point.method in BY_CODE:
        return rows + _plate_rows(point)
    if point.section:
        return rows + _section_rows(point.section)
    if math.isfinite(point.difference) and point.integral:
        both = formats.stress(point.psm.eq_peak_mpa), formats.stress(point.integral.eq_peak_mpa)
        rows.append(("both", "PSM {} MPa, integral {} MPa".format(*both) + f" ({formats.percent(point.difference)})"))
    elif point.no_integral and point.no_integral != point.excluded:
        rows.append(("no integral", point.no_integral))
    return rows


def _plate_rows(point: Point) -> Rows:
    rows, plate = [], point.plate
    if plate:
        points = zip(plate.read_out_mpa, plate.distances_mm, strict=True)
        read = ", ".join(f"{formats.stress(stress)} MPa at {formats.length(at)} mm" for stress, at in points if at > 0)
        rows.append(("read-out", f"{read} (rule {plate.rule}): {formats.stress(plate.hot_spot_mpa)} MPa at the toe"))
    if plate and math.isfinite(plate.membrane_mpa):
        parts = (
            formats.stress(plate.membrane_mpa),
            formats.stress(plate.bending_mpa),
            formats.length(plate.thickness_mm),
        )
        rows.append(("linearised", "membrane {} MPa, bending {} MPa, over {} mm".format(*parts)))
    if point.correction != 1 and not point.excluded:
        rows.append(("on the curve", f"the stress times {point.correction:.3f}"))
    return rows


def with_biaxiality(stress: str, point: Point) -> str:
    return stress + f", biaxiality {formats.biaxiality(point.biaxiality)}" * (point.biaxiality >= 0)


def _section_rows(section: SectionValues) -> Rows:
    sharp = f"{formats.stress(section.k_only_eq_peak_mpa)} MPa from K alone"
    if math.isfinite(section.k_and_t_eq_peak_mpa):
        sharp += f", {formats.stress(section.k_and_t_eq_peak_mpa)} MPa with the T-stress"
    rows = [("sharp notch", sharp)]
    if section.groove_depth_mm > 0:
        rows.append(("groove", f"radius {section.rounding_radius_mm:g} mm, depth {section.groove_depth_mm:g} mm"))
    if section.life_gain > 0:
        life = formats.cycles(section.as_welded_life_cycles)
        rows.append(
            ("as welded", f"{life} cycles; treated, {section.life_gain:,.{int(section.life_gain < 100)}f} times that")
        )
    return rows


def curve_rows(assessment: Assessment, point: Point) -> Rows:
    governing = [("curve", str(curve)) for curve in assessment.table.curves if curve.name == point.curve]
    others = (other for other in point.curve_lives if other.curve != point.curve)
    return governing + [
        ("other curve", f"{other.curve}: {formats.cycles(other.life_cycles)} cycles at 97.7 %") for other in others
    ]


def verdict_rows(assessment: Assessment, point: Point) -> Rows:
    """What stands under the key figures."""
    of_service = service.load_rows(assessment, point) + service.design_rows(assessment)
    return of_service + method_rows(assessment, point) + curve_rows(assessment, point)


def cautions(assessment: Assessment) -> list[Notice]:
    """The warnings that put the verdict itself in doubt."""
    return [notice for notice in assessment.warnings if notice.code in _LOUD]


def warnings_of_verdict(assessment: Assessment) -> list[Notice]:
    """Those of the model and of the critical line; without a critical point, all."""
    critical = assessment.critical
    return [n for n in assessment.warnings if not (critical and n.lines) or critical.line in n.lines]


def assumption_rows(assessment: Assessment) -> Rows:
    return [(topic.replace("_", " "), text) for topic, text in assessment.assumptions.items()]


def line_row(line: Line) -> list[str]:
    """Under LINE_COLUMNS."""
    point = line.critical
    raw = float(np.fmax.reduce(line.table.raw_eq_peak_mpa))
    return [
        str(line.id),
        line.kind + ", closed" * line.closed,
        formats.fixed(line.opening_angle_deg, 0),
        formats.length(line.length_mm or np.nan),
        formats.length(line.thickness_mm),
        formats.length(line.element_size_mm),
        f"{np.sum(line.table.exclusion == Exclusion.NONE)}/{len(line.table.node)}",
        line.method,
        formats.stress(point.eq_peak_mpa) if point else f"raw {formats.stress(raw)}",
        formats.cycles(point.life_cycles) if point else formats.MISSING,
    ]


def exclusion_rows(assessment: Assessment) -> Rows:
    """How many nodes have no result for each reason, and the highest raw stress among them."""
    points, rows = assessment.table, []
    for reason in np.unique(points.exclusion[points.exclusion != Exclusion.NONE]).tolist():
        found = np.flatnonzero(points.exclusion == reason)
        highest = points.point(found[np.nan_to_num(points.raw_eq_peak_mpa[found]).argmax()])
        raw = f"; raw stress up to {formats.stress(highest.raw_eq_peak_mpa)} MPa" * (reason != Exclusion.NO_STRESS)
        rows.append((f"{len(found):,}", f"{highest.excluded}{raw} (line {highest.line}, node {highest.node})"))
    return rows


def constant_rows(assessment: Assessment) -> list[tuple[str, ...]]:
    """Every K_FE in use: lines, mode, opening angles, values, tolerance, and whether from the table or a fit."""
    table, psm = assessment.table, assessment.table.psm
    rows: list[tuple[str, ...]] = []
    for mode, name in enumerate(MODES):
        used = (psm.exclusion == Exclusion.NONE) & (table.method < Method.HOT_SPOT) & (psm.k_fe[:, mode] > 0)
        basis, k_fe, tolerance = psm.k_fe_basis[:, mode], psm.k_fe[:, mode], psm.k_fe_tolerance[:, mode]
        kinds = np.column_stack([basis, tolerance, np.where(np.isin(basis, [Basis.TABLE, Basis.PROFILE]), k_fe, 0)])
        for kind in np.unique(kinds[used], axis=0):
            own = used & np.all(kinds == kind, axis=1)
            lines = listed(np.unique(table.line[own]).tolist())
            spans = formats.span(table.opening_angle_deg[own], 0), formats.span(k_fe[own], 2)
            rows.append((lines, name, *spans, f"{100 * kind[1]:.0f} %", Basis(kind[0]).name.lower()))
    return rows


def sum_rows(point: Point) -> list[tuple[str, ...]]:
    """The terms of the equivalent peak stress: a name, and a value for each mode."""
    if point.method in BY_CODE:
        return []
    psm, integral = point.psm, point.integral
    governing = integral if integral and point.method != "psm" else psm

    def row(name: str, values: Iterable[float], decimals: int) -> tuple[str, ...]:
        return name, *(formats.fixed(value, decimals) for value in values)

    return [
        row("eigenvalue", psm.eigenvalue, 4),
        row("energy coefficient e", psm.e, 4),
        row("peak stress, MPa", psm.peak_mpa, 2),
        row("K_FE", (value or np.nan for value in psm.k_fe), 3),
        ("K_FE from", *psm.k_fe_basis),
        row("f_w", psm.f_w, 4),
        row("K by the PSM", psm.k, 1),
        *([row("K by the integral", integral.k, 1)] if integral else []),
        *([row("governing K, MPa √m", governing.k_mpa_sqrt_m, 3)] if governing.k_mpa_sqrt_m else []),
        row("c_w", governing.c_w, 3),
        row("sharp notch, MPa" if point.section else "share, MPa", governing.mode_mpa, 2),
    ]


def point_rows(assessment: Assessment, point: Point) -> Rows:
    sizes = {
        "plate": point.thickness_mm,
        "leg": point.leg_mm,
        "root length": point.root_length_mm,
    }
    t_stress = point.integral.t_stress_mpa if point.integral else math.nan
    outcome = [
        ("stress", with_biaxiality(f"{formats.stress(point.eq_peak_mpa)} MPa", point)),
        ("life", f"{formats.cycles(point.life_cycles)} cycles at 97.7 % on {point.curve}"),
    ]
    return [
        *([("no result", point.excluded)] if point.excluded else outcome),
        *service.load_rows(assessment, point),
        *method_rows(assessment, point),
        *([("section", f"scaled by {point.section.scale:.3f} to the model's K")] if point.section else []),
        *([("T-stress", f"{formats.stress(t_stress)} MPa")] if math.isfinite(t_stress) else []),
        *([("ring", f"radius {formats.length(point.integral.ring_radius_mm)} mm")] if point.integral else []),
        ("raw stress", f"{formats.stress(point.raw_eq_peak_mpa)} MPa, from this node alone"),
        ("opening angle", f"{formats.fixed(point.opening_angle_deg)} degrees; nu = {point.psm.poisson:.3g}"),
        ("d, R0", f"{point.element_size_mm:.4g} mm element, {point.psm.control_radius_mm:g} mm radius"),
        ("joint", ", ".join(f"{name} {formats.length(size)} mm" for name, size in sizes.items() if size > 0)),
    ]
