"""`weldpeak joint`"""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from weldpeak import files, formats
from weldpeak.assessing import Assessor
from weldpeak.cli.parameters import choice, file, json_switch, number, one_of, switch, text
from weldpeak.cli.printing import show
from weldpeak.cli.progress import show_progress
from weldpeak.errors import OutputError, SettingsError
from weldpeak.methods.section.method import ON_WHOLE_JOINTS
from weldpeak.methods.section.outline import Rounding
from weldpeak.output.console import plain_console, print_on_one_screen
from weldpeak.settings import OPTIONS, Settings
from weldpeak.tools.joints.joint import KINDS, Joint

if TYPE_CHECKING:
    from weldpeak.tools.joints.solid import Solid

_STRESSES = {
    "eq_peak_mpa": "eq. peak",
    "sed_eq_peak_mpa": "by SED",
    "hfmi_eq_peak_mpa": "HFMI",
    "notch_stress_mpa": "notch",
}
element_option = text("--element", "solid187|solid185|plane182", "For Ansys.", default="solid187")


@click.command(epilog=f"KIND is one of {', '.join(KINDS)}.")
@click.argument("kind")
@number("--plate", "The loaded plate, the tube's wall, or the specimen along its crack.")
@number("--attachment", "The other plate, or the tube's flange.")
@number("--leg", "Of the fillet, along the plate.")
@number("--length", "Of the overlap or the gusset.")
@number("--width", "Default: plane strain.")
@number("--radius", "Outside the tube.")
@number("--crack", "The depth of the crack.")
@number("--gap", "Draw the root as a gap with a square end. Default: sharp.")
@number("--angle", "At the toe on the plate. Default: 135.", "DEG")
@number("--weld", "The width of a laser weld.")
@number("--offset", "Of a laser weld from the middle of its web.")
@number("--grip", "From the middle to the grips. Default: none.")
@switch("--full-penetration", "Leave out the root.")
@text("--load", "tension|bending|torsion", default="tension")
@number("--stress", "The nominal range at the surface. Default: 100.", "MPA")
@text("--material", "steel|aluminium", default="steel")
@one_of("--method", tuple(ON_WHOLE_JOINTS), "Add it to the reference.")
@switch("--hfmi", "Add the energy at a groove in the plate's toe.")
@number("--groove-radius", "Of that groove.", "MM", OPTIONS["groove_radius"].convert, default=Settings.groove_radius)
@number("--groove-depth", "Of that groove.", "MM", OPTIONS["groove_depth"].convert, default=Settings.groove_depth)
@number("--size", "Of the elements. Default: by the rules of the PSM.")
@element_option
@file("--apdl", "FILE.inp", "Write a deck for Ansys.")
@file("--calculix", "FILE.inp", "Write a deck for CalculiX.")
@file("--step", "FILE.step", "Write the geometry, and print its supports and load.")
@file("--solve", "FILE.rst", "Solve a coarse mesh, write the result and assess it.")
@json_switch
def joint(
    method: str | None,
    hfmi: bool,
    groove_radius: float,
    groove_depth: float,
    size: float | None,
    element: str,
    apdl: Path | None,
    calculix: Path | None,
    step: Path | None,
    solve: Path | None,
    json: bool,
    **description: Any,
) -> None:
    """A standard joint: its reference K, its decks or a coarse result."""
    from weldpeak.tools.joints.solid import Solid

    made = Joint(**description)
    solid = Solid.of(made, size)
    asked = {"ansys": apdl, "calculix": calculix, "step": step, "result": solve}
    targets = {kind: path for kind, path in asked.items() if path}
    if not targets:
        _print_reference(made, method, Rounding("groove", groove_radius, groove_depth) if hfmi else None, json)
        return
    if method or hfmi:
        raise SettingsError(
            "--method and --hfmi belong to the reference. For a result, give them to `weldpeak assess`."
        )
    files.check_targets(targets.values())
    for kind, path in targets.items():
        if (path.suffix.lower() == ".rst") != (kind == "result"):
            raise OutputError(f"{path}: the name must end in .rst for --solve, and only for that.")
    with show_progress() as progress:
        progress("Meshing and solving" if solve else "Writing")
        files.write_whole({path: writer(kind, solid, element) for kind, path in targets.items()})
        assessment = Assessor(solve).assess(Settings(), progress) if solve else None
    if assessment and json:
        from weldpeak.output.json import as_json

        print(as_json(assessment), end="")
    elif assessment:
        print_on_one_screen(assessment, plain_console())
    else:
        show({"joint": str(made), "element_size_mm": solid.size, "model": "; ".join(solid.describe())}, json)


def writer(kind: str, solid: "Solid", element: str, job: str | None = None) -> Callable[[Path], object]:
    from weldpeak.tools.joints.apdl import ELEMENTS, apdl_deck
    from weldpeak.tools.joints.calculix import calculix_deck
    from weldpeak.tools.joints.rst_writer import write_rst

    if kind == "step":
        return solid.write_step
    if kind == "result":
        from weldpeak.tools.joints.solver import solve_solid

        return lambda path: write_rst(path, solve_solid(solid))
    deck = apdl_deck(solid, choice("--element", element, ELEMENTS), job) if kind == "ansys" else calculix_deck(solid)
    return partial(Path.write_text, data=deck, encoding="ascii")


def _print_reference(made: Joint, method: str | None, groove: Rounding | None, as_json: bool) -> None:
    from weldpeak.tools.joints.local import local_values
    from weldpeak.tools.joints.reference import reference_values

    with show_progress() as progress:
        progress("Solving a graded mesh")
        local = local_values(made, method, groove)
        notches: dict[str, dict[str, Any]] = {
            name: found | local[name] for name, found in reference_values(made).items()
        }
    if as_json:
        show({"joint": str(made), "notches": notches}, True)
        return
    stresses = [key for key in _STRESSES if any(key in found for found in notches.values())]
    heads = "".join(f"{_STRESSES[key]:>10}" for key in stresses)
    print(f"{made}\n\n{'notch':16}{'angle':>6}{'K1':>10}{'K2':>10}{'K3':>10}{heads}")
    for name, found in notches.items():
        values = [*found["k"], *(found.get(key, math.nan) for key in stresses)]
        cells = "".join(f"{formats.fixed(value, 1 if made.stress > 20 else 3):>10}" for value in values)
        print(f"{name:16}{found['opening_angle_deg']:6.0f}{cells}")
    print("\nK is in MPa mm^(1 - eigenvalue), stresses in MPa. For a life, give --solve FILE.rst.")
