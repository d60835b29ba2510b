"""`weldpeak calibrate`"""

from functools import partial
from pathlib import Path

import click

from weldpeak import files
from weldpeak.cli.joint import element_option, writer
from weldpeak.cli.parameters import file, file_argument, one_of, switch
from weldpeak.cli.progress import show_progress
from weldpeak.errors import OutputError, SettingsError
from weldpeak.formats import MODES
from weldpeak.methods.psm.profile_file import write_profile
from weldpeak.output.exports import check_exports

_ENDINGS = {"ansys": "inp", "calculix": "inp", "step": "step", "result": "rst"}


@click.command()
@file_argument("folder", "FOLDER")
@one_of("--decks", ("ansys", "calculix", "step"), "Write the joints to solve.")
@element_option
@switch("--solve", "Solve the joints with weldpeak's own solver.")
@file("--save", "PROFILE.toml", "Write the profile.")
def calibrate(folder: Path, decks: str | None, element: str, solve: bool, save: Path | None) -> None:
    """Derive the constants K_FE of another solver, element or mesher.

    FOLDER holds the decks of the standard joints, and their results.
    """
    from weldpeak.tools.joints import calibration

    if decks and (solve or save):
        raise SettingsError("--decks only writes the joints. Solve them, then run again with --save.")
    if save:
        check_exports({"profile": save}, [])
    if decks or solve:
        _write_joints(folder, decks or "result", element.lower())
    if decks:
        print(
            f"Solve the joints in {folder}, keeping their names, and run: weldpeak calibrate FOLDER --save PROFILE.toml"
        )
        return
    with show_progress() as progress:
        results = calibration.find_results(folder)
        profile = calibration.calibrate(save.stem if save else folder.name, results, progress)
    if save:
        files.write_whole({save: partial(write_profile, profile)})
    print(f"{profile.element} from {profile.solver}, on {len(results)} of {len(calibration.JOINTS)} joints\n")
    print("mode  angle    K_FE  scatter  least a/d  nodes")
    for one in profile.constants:
        constant = f"{MODES[one.mode - 1]:4}{one.opening_angle:7.0f}{one.k_fe:8.3f}"
        print(f"{constant}{one.tolerance:9.0%}{one.least_ratio:11g}{one.samples:7}")


def _write_joints(folder: Path, kind: str, element: str) -> None:
    from weldpeak.tools.joints.calibration import JOINTS

    joints = {name: solid for name, solid in JOINTS.items() if element == "solid187" or solid.joint.kind != "tube"}
    with show_progress() as progress:
        progress("Meshing the joints")
        writers = {
            folder / f"{name}.{_ENDINGS[kind]}": writer(kind, solid, element, name) for name, solid in joints.items()
        }
        if kind == "step":
            notes = (f"{name}: elements of {s.size:g} mm; {'; '.join(s.describe())}\n" for name, s in joints.items())
            writers[folder / "joints.txt"] = partial(Path.write_text, data="".join(notes), encoding="ascii")
        if taken := [path for path in writers if path.suffix == ".rst" and path.exists()]:
            raise OutputError(f"{taken[0]} exists, and may be another solver's. Choose an empty folder.")
        files.make_folder(folder)
        files.write_whole(writers)
