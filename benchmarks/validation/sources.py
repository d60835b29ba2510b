"""The published figures, and weldpeak's results for the joints that they describe."""

import csv
import tempfile
from pathlib import Path
from typing import Any

import weldpeak
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.rst_writer import write_rst
from weldpeak.tools.joints.solid import Solid
from weldpeak.tools.joints.solver import solve_solid

Row = dict[str, Any]

DATA = Path(__file__).parent / "data"
_FOLDER = tempfile.TemporaryDirectory()


def published(name: str) -> list[Row]:
    """The first line of each file says where its figures come from."""
    lines = (DATA / f"{name}.csv").read_text(encoding="utf-8").splitlines()[1:]
    return [{key: _number(text) for key, text in row.items()} for row in csv.DictReader(lines)]


def joint_of(row: Row, **more: Any) -> Joint:
    return Joint(**{key: row[key] for key in ("kind", "load", "plate", "attachment", "leg")} | more)


def solved(joint: Joint, size: float | None = None) -> weldpeak.Model:
    """On the coarse mesh of `weldpeak joint --solve`."""
    path = Path(_FOLDER.name, f"{abs(hash((joint, size)))}.rst")
    if not path.exists():
        write_rst(path, solve_solid(Solid.of(joint, size)))
    return weldpeak.read(path)


def _number(text: str) -> Any:
    try:
        return float(text)
    except ValueError:
        return text
