"""Every file that an assessment can be saved as, for the command line and the viewer alike."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path

from weldpeak import files
from weldpeak.assessment import Assessment
from weldpeak.errors import OutputError
from weldpeak.readers import SUFFIXES
from weldpeak.settings.file import OUTPUT_KEYS, write_settings

_VTK_SUFFIXES = ".vtp", ".vtu", ".vtk"


def _write(kind: str, assessment: Assessment, path: Path) -> None:
    """By `write_csv` of the module `csv`, and so on. A run loads only those that it uses."""
    module = import_module(f"weldpeak.output.{kind}")
    getattr(module, f"write_{kind}")(assessment, path)


WRITERS: dict[str, Callable[[Assessment, Path], None]] = {kind: partial(_write, kind) for kind in OUTPUT_KEYS}


def check_exports(targets: Mapping[str, Path], inputs: Iterable[Path]) -> None:
    """Refuse, before any long work, files that cannot be written or could destroy an input."""
    files.check_targets(targets.values(), inputs)
    for kind, path in targets.items():
        if path == Path("-"):
            raise OutputError(f"only JSON can go to standard output. Give the {kind} a file name.")
        if kind == "vtk" and path.suffix.lower() not in _VTK_SUFFIXES:
            raise OutputError(f"{path} is no VTK file name. End it in .vtp, .vtu or .vtk.")
        if kind == "schedule" and path.suffix.lower() != ".xlsx":
            raise OutputError(f"{path} is no name for a workbook. End it in .xlsx.")
        if kind != "vtk" and path.suffix.lower() in SUFFIXES:
            raise OutputError(f"{path} is named like a result file, and could replace one. Choose another name.")


def export(assessment: Assessment, targets: Mapping[str, Path], outputs: Mapping[str, Path] | None = None) -> None:
    """Write the settings, naming these `outputs`, and the file of each kind in WRITERS: all of them, or none."""

    def writer(kind: str, path: Path) -> files.Writer:
        if kind == "settings":
            return partial(write_settings, assessment.settings, replacing=path, outputs=outputs)
        return partial(WRITERS[kind], assessment)

    files.write_whole({path: writer(kind, path) for kind, path in targets.items()})
