"""What a button in Mechanical or MAPDL asks for."""

from pathlib import Path

import numpy as np

from weldpeak.ansys import solution
from weldpeak.ansys.exchange import read_entries
from weldpeak.arrays import Floats, Ints
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen
from weldpeak.model.model import Model
from weldpeak.model.units import Units
from weldpeak.settings import Settings
from weldpeak.settings.file import load_settings


@frozen
class Job:
    folder: Path  # of the job file; the answers go there
    result: Path
    settings_file: Path  # used if it exists, and offered when the viewer saves
    units: Units | None
    nodes: Ints  # none for the whole model
    probes: Floats

    def settings(self) -> Settings:
        stored = load_settings(self.settings_file) if self.settings_file.is_file() else Settings()
        return stored.updated(nodes=self.nodes if len(self.nodes) else None)

    def read(self, path: Path, reader: str) -> Model:
        return solution.read_for_session(path, reader, self.units, self.probes)


def read_job(path: Path) -> Job:
    entries, folder = read_entries(path), path.absolute().parent
    if entries["result"]:
        result = folder / entries.first("result")
    else:
        stem = entries.first("rstfile") or entries.first("jobname")
        result = solution.local_result(folder / entries.first("rstdir"), stem, entries.first("rstext") or "rst")
    try:
        nodes = np.array(entries["node"], str).astype(int)
        probes = np.array([probe.split() for probe in entries["probe"]], float).reshape(len(entries["probe"]), 4)
    except (ValueError, OverflowError) as error:
        raise SettingsError(f"{path} has a node that cannot be read ({error}). Please report this.") from error
    return Job(
        folder=folder,
        result=result,
        settings_file=folder / entries.first("settings") if entries["settings"] else result.with_suffix(".toml"),
        units=solution.units_named(entries.first("units")),
        nodes=nodes,
        probes=probes,
    )
