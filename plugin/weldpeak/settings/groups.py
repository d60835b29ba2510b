"""The options, by what they describe. Lengths are in mm and stresses in MPa, whatever the result file's units."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from weldpeak.fatigue.codes import AIR, CODE_NAMES, DEFAULT_CODE, ENVIRONMENTS
from weldpeak.fatigue.curves import DESIGN_SURVIVAL, METALS
from weldpeak.fatigue.growth.laws import LAW_NAMES
from weldpeak.fatigue.spectral import SPECTRAL_METHODS
from weldpeak.model.units import NAMED_UNITS
from weldpeak.readers import READERS
from weldpeak.settings import loads, values
from weldpeak.settings.curve import CurveSettings
from weldpeak.settings.declaration import option, option_group
from weldpeak.settings.loads import EventSettings, Load, LoadSettings
from weldpeak.settings.nodes import node_ranges
from weldpeak.settings.values import LENGTH, POSITIVE, VECTOR, Between, OneOf, UnexpectedError, switch
from weldpeak.welds.symmetry import Plane

AUTO = "auto"
BUILT_IN_PROFILE = "netgen"
# The values of `method`, each with the function that refuses settings it cannot work with. A method enters itself.
METHOD_CHOICES: dict[str, Callable[[Any], None]] = {AUTO: lambda settings: settings.check_fit_for(AUTO, ())}

_CRACK_DEPTH = Between(0.01, 200, from_low=True)
_WELD_SIZE = Between(1, 100, from_low=True)
_PARTIAL_FACTOR = Between(1, 10, from_low=True)


def _detail_class(value: Any) -> float | str:
    """In MPa at two million cycles, or a code's letter."""
    if isinstance(value, str) and re.fullmatch(r"\s*[A-Za-z]\d?\s*", value):
        return value.strip().upper()
    return Between(5, 1000)(value)


def _plane(value: Any) -> Plane:
    if isinstance(value, Plane):
        return value
    if isinstance(value, str) and (match := re.fullmatch(r"\s*([xyz])\s*=(.+)", value.lower())):
        normal = tuple(float(axis == match[1]) for axis in "xyz")
        return Plane(VECTOR([values.number(match[2]) * part for part in normal]), VECTOR(normal))
    if isinstance(value, Mapping):
        entries = {values.normal_key(key): VECTOR(item) for key, item in value.items()}
        if set(entries) == {"point", "normal"} and any(entries["normal"]):
            return Plane(**entries)
    raise UnexpectedError('planes such as "x=0" or {point = [0, 0, 0], normal = [1, 1, 0]}')


def _planes(value: Any) -> tuple[Plane, ...]:
    return tuple(map(_plane, value if isinstance(value, list | tuple) else [value]))


def _names(value: Any) -> tuple[str, ...]:
    return tuple(
        " ".join(values.text(name).split()) for name in (value if isinstance(value, list | tuple) else [value])
    )


def _words(value: Any) -> str:
    """A project is often known by a number, which TOML and Python hand over as one."""
    return " ".join(values.text(str(value) if type(value) is int else value).split())


def _event(name: str, table: Any) -> EventSettings:
    return values.table_of(EventSettings, f"events.{name}", table)


@option_group
class LoadOptions(LoadSettings):
    """The load: those options that each event has too, and those of the run as a whole."""

    load_ratio: float | None = option(
        values.number,
        help="Minimum over maximum of the cycle. It never scales the range, and as welded it has no effect.",
        unit="R",
        label="Load ratio",
    )
    allowed_damage: float = option(Between(0, 10), 1.0, help="The Miner sum at failure.", unit="SUM", label="Miner sum")
    repeated_block: bool = option(
        switch, False, help="The history runs on into its own start.", negation="--single-pass", label="Repeated block"
    )
    spectral_method: str = option(OneOf(SPECTRAL_METHODS), SPECTRAL_METHODS[0], help="How a PSD's cycles are counted.")
    cases: Mapping[str, Mapping[Load, float]] | None = option(
        loads.cases, help="Named sums of sets.", is_table=True, page="recipes/loads.md"
    )
    events: Mapping[str, EventSettings] | None = option(
        loads.mapping(values.text, _event, "[events.lift]"),
        help="The events of a duty cycle.",
        is_table=True,
        page="recipes/loads.md",
    )


@option_group
class JointOptions:
    """What the welded joint is made of, and how."""

    material: str | None = option(
        OneOf(METALS), help="Picks the control radius and the curves.", unset="inferred", label="Material"
    )
    thickness: float | None = option(
        LENGTH, help="The full plate thickness.", unit="MM", unset="measured", label="Plate, mm"
    )
    stress_relieved: bool = option(
        switch,
        False,
        help="The joint is stress-relieved. Needs --load-ratio from -1 to below 1, or --range.",
        negation="--as-welded",
        label="Stress-relieved",
    )
    longitudinal_class: float | str | None = option(
        _detail_class,
        help="For the stress along the welds, at two million cycles.",
        unit="MPA",
        unset="a manual weld's",
        label="Class along",
        page="theory/verdict.md#stress-along-the-weld",
    )
    penetration: str | None = option(
        OneOf(("full", "none")),
        help="Of fillet welds that are drawn without a root, or added. With none, the throat of a drawn one is "
        "checked like any other place.",
        unset="not known",
        label="Penetration",
        page="theory/verdict.md#what-the-drawing-leaves-out",
    )
    laser_welded: bool = option(
        switch,
        False,
        help="Use the bands of laser-welded steel.",
        negation="--arc-welded",
        label="Laser-welded",
        page="theory/sections.md#thin-sheets",
    )


@option_group
class FilletOptions:
    """The fillets that are put on corners where no weld is drawn."""

    weld_leg: float | None = option(
        _WELD_SIZE,
        help="Put fillets of this leg on the bare corners, and assess their toes and roots.",
        unit="MM",
        label="Leg, mm",
        page="recipes/modelling.md#no-weld-drawn",
    )
    weld_throat: float | None = option(_WELD_SIZE, help="The same, by their throat.", unit="MM", label="Throat, mm")
    penetration_depth: float | None = option(
        LENGTH, help="How far each added fillet fuses under its plate.", unit="MM", unset="none", label="Fused, mm"
    )
    load_carrying: bool = option(
        switch,
        True,
        help="In a bare cross, the more highly stressed plate is the one that is interrupted.",
        negation="--non-load-carrying",
        label="Crosses carry load",
    )
    size_weld: bool = option(
        switch,
        False,
        help="Find the smallest leg in whole millimetres that meets --require-life, for each bare corner.",
        negation="--no-size-weld",
        label="Find the leg",
        page="recipes/modelling.md#sizing-a-weld",
    )


@option_group
class TreatmentOptions:
    """The treatment of toes by high-frequency mechanical impact."""

    yield_strength: float | None = option(
        Between(100, 2000, from_low=True), help="Of the base metal.", unit="MPA", label="Yield, MPa"
    )
    groove_radius: float = option(
        Between(0.7, 10, from_low=True), 2.0, help="Of the HFMI groove.", unit="MM", label="Radius, mm"
    )
    groove_depth: float = option(Between(0, 0.7), 0.2, help="Of the HFMI groove.", unit="MM", label="Depth, mm")
    hfmi: bool = option(
        switch,
        False,
        help="Every toe is treated by HFMI. Needs --yield-strength, and --load-ratio or --range.",
        negation="--no-hfmi",
        label="Treat every toe",
        page="theory/sections.md#hfmi",
    )


@option_group
class ModelOptions:
    """How the result file is read, and where welds are looked for."""

    reader: str = option(
        OneOf(READERS),
        AUTO,
        help="For Ansys files: auto takes DPF where Ansys is installed, else the built-in reader.",
        page="reference/inputs.md#the-two-readers",
    )
    units: str | None = option(
        OneOf(NAMED_UNITS),
        help="Of the file: mm with MPa, m with Pa, or in with psi. If it states none, Young's modulus tells them.",
        unset="from the file",
        label="Units",
    )
    youngs_modulus: float | None = option(POSITIVE, help="For files that hold none.", unit="MPA")
    poisson: float | None = option(
        Between(0, 0.5, from_low=True), help="For files that hold none.", unit="NU", unset="0.3; aluminium 0.33"
    )
    selection: str | None = option(
        values.text,
        help="Assess only this named selection of nodes or elements. Ids and values stay the same.",
        unit="NAME",
        unset="whole model",
        label="Selection",
    )
    nodes: str | None = option(node_ranges, help="Assess only these nodes, within any selection.", unit="1-40,77")
    element_size: float | None = option(
        LENGTH, help="The size that was set in the mesher.", unit="MM", unset="measured", label="Element, mm"
    )
    profile: str | None = option(
        values.file_name,
        help=f"Constants from `weldpeak calibrate` in place of those for Ansys, or {BUILT_IN_PROFILE}.",
        unit="FILE.toml",
        page="recipes/joints.md#calibration",
    )
    symmetry: tuple[Plane, ...] = option(
        _planes,
        (),
        help="A plane of symmetry that the constraints do not show. May be repeated.",
        unit="x=MM",
        repeated=True,
    )
    max_opening_angle: float = option(
        Between(30, 180), 170.1, help="Edges that open by less are lines. The default takes in 170.", unit="DEG"
    )
    keep_facets: bool = option(
        switch, False, help="Assess also the edges that look like facets of a curved face.", negation="--skip-facets"
    )


@option_group
class MethodOptions:
    """Which stress is assessed, and on which curve."""

    method: str = option(
        OneOf(METHOD_CHOICES),
        AUTO,
        help="auto takes the Peak Stress Method where its constants hold, else the notch integral, else a submodel; "
        "sed in thin sheets.",
        label="Method",
        page="theory/integral.md#which-number-governs",
    )
    compare: bool = option(
        switch,
        False,
        help="Also give the life of each line by every other method.",
        negation="--no-compare",
        label="Compare all methods",
        page="theory/codes.md#side-by-side",
    )
    code: str = option(
        OneOf(CODE_NAMES), DEFAULT_CODE, help="Whose classes and curves are used.", label="Code", page="theory/codes.md"
    )
    environment: str = option(
        OneOf(ENVIRONMENTS),
        AIR,
        help="Air, or seawater with or without cathodic protection.",
        label="Environment",
        page="theory/codes.md#the-codes",
    )
    hot_spot_class: float | str | None = option(
        _detail_class,
        help="At two million cycles, or the code's letter.",
        unit="MPA",
        unset="90; aluminium 36",
        label="Hot-spot class",
    )
    hot_spot_rule: str | None = option(
        OneOf(("a-fine", "a-quadratic", "a-coarse", "b-fine", "b-coarse")),
        help="Where the plate's stress is read.",
        unset="the one that suits the mesh",
        page="theory/codes.md#hot-spot-stress",
    )
    nominal_class: float | str | None = option(
        _detail_class, help="The detail's class, at two million cycles.", unit="MPA", label="Nominal class"
    )
    nominal_stress: float | None = option(
        POSITIVE, help="The nominal stress under the set or range, before --scale.", unit="MPA", label="Nominal, MPa"
    )
    thickness_exponent: float | None = option(
        Between(0, 1, from_low=True), help="Of the correction for plates over 25 mm.", unit="N", unset="the code's"
    )
    biaxiality_limit: float = option(
        Between(0, from_low=True),
        0.5,
        help="Up to this the mode I curve also applies.",
        unit="RATIO",
        page="theory/method.md#curves",
    )
    curve: CurveSettings | None = option(
        lambda value: values.table_of(CurveSettings, "curve", value),
        help="Your own curve. The flag --curve takes it from a file, such as `weldpeak fit` writes.",
        is_table=True,
        page="reference/settings.md#your-own-curve",
    )


@option_group
class CrackOptions:
    """The crack that the method crack-growth starts from, and the law by which it grows."""

    initial_crack: float | None = option(
        _CRACK_DEPTH,
        help="The depth of a crack that was found; at a root, its length beyond the slit.",
        unit="MM",
        unset="0.15; at a root none",
        label="Found crack, mm",
        page="theory/crack-growth.md",
    )
    crack_aspect: float | None = option(
        Between(0.01, 1, from_low=True),
        help="Its depth over half its length.",
        unit="A/C",
        unset="0.1",
        label="Shape a/c",
    )
    final_crack: float | None = option(
        _CRACK_DEPTH, help="The depth at which the life ends.", unit="MM", unset="half the plate", label="Final, mm"
    )
    detectable_crack: float | None = option(
        _CRACK_DEPTH, help="The depth that an inspection finds, for its interval.", unit="MM", label="Detectable, mm"
    )
    growth_law: str = option(OneOf(LAW_NAMES), LAW_NAMES[0], help="With its threshold.", label="Growth law")
    growth_file: str | None = option(
        values.file_name, help="Your own law instead, such as `weldpeak growth paris` writes.", unit="FILE.toml"
    )


@option_group
class DesignOptions:
    """The life that is required, and its margins."""

    require_life: float | str | None = option(
        values.life,
        help='Cycles, or such as "25 years" or "5000 repeats". The exit status is 1 unless the design life reaches it.',
        unit="LIFE",
        label="Required life",
        page="recipes/loads.md#design-check",
    )
    dismiss: tuple[str, ...] = option(
        _names,
        (),
        help="A place without a result that you have judged harmless, by the name that the run gives it, such as "
        '"node 812", or by its weld or a named selection. May be repeated.',
        unit="NAME",
        repeated=True,
        page="theory/verdict.md#dismissing-a-place",
    )
    survival: float = option(
        values.percentage,
        DESIGN_SURVIVAL,
        help="Of the design life. The default stands for each curve's own, which is 95 for the Eurocode's.",
        unit="PERCENT",
        label="Survival, %",
    )
    gamma_ff: float = option(
        _PARTIAL_FACTOR, 1.0, help="Partial factor on the load, for the design life.", unit="F", label="Load factor"
    )
    gamma_mf: float = option(
        _PARTIAL_FACTOR,
        1.0,
        help="Partial factor on the strength, for the design life.",
        unit="F",
        label="Strength factor",
    )
    design_fatigue_factor: float = option(
        Between(1, 100, from_low=True),
        1.0,
        help="DNV's DFF, which divides the design life.",
        unit="F",
        label="Life factor",
    )


@option_group
class NoteOptions:
    """The fields at the head of the report."""

    project: str | None = option(_words, help="For the head of the report.", unit="TEXT", label="Project")
    author: str | None = option(_words, help="Who made the calculation.", unit="NAME", label="Author")
    checker: str | None = option(_words, help="Who is to check it.", unit="NAME", label="Checker")


# By the heading under which the viewer and the manual list them.
GROUPS: dict[str, type] = {
    "Load": LoadOptions,
    "Joint": JointOptions,
    "Added fillets": FilletOptions,
    "HFMI": TreatmentOptions,
    "Model": ModelOptions,
    "Method": MethodOptions,
    "Crack": CrackOptions,
    "Design check": DesignOptions,
    "Report": NoteOptions,
}
