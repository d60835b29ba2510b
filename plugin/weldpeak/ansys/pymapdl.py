"""Assesses the result of a live PyMAPDL session, on this machine or another."""

import datetime
import glob
import shutil
import tempfile
import weakref
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from weldpeak.ansys import solution
from weldpeak.assessing import Assessor, Progress
from weldpeak.assessing.source import Reading
from weldpeak.assessment import Assessment
from weldpeak.errors import ResultFileError, SettingsError
from weldpeak.settings import Settings
from weldpeak.settings.nodes import among

_PROBES = 9


def assess_session(mapdl: Any, settings: Settings, progress: Progress | None) -> Assessment:
    if not hasattr(mapdl, "run_as_routine"):
        raise SettingsError(f"a {type(mapdl).__name__} cannot be assessed. Give a path, a Model or a PyMAPDL session.")
    if mapdl.parameters.routine == "SOLUTION":
        mapdl.finish()  # only then is the result file complete, and a distributed one merged
    numbers = np.asarray(mapdl.mesh.nnum)
    chosen = numbers[among(numbers, settings.nodes)] if settings.nodes else numbers
    if not len(chosen):
        raise SettingsError("no node is selected in MAPDL. Select the welds, or call mapdl.allsel().")
    probes = np.column_stack([numbers, mapdl.mesh.nodes])[:: len(numbers) // _PROBES + 1]
    reading = partial(solution.read_for_session, units=solution.units_named(mapdl.parameters.units), probes=probes)
    with mapdl.run_as_routine("POST1"):
        folder, stem, ending = (_inquire(mapdl, item) for item in ("RSTDIR", "RSTFILE", "RSTEXT"))
    stem, ending = stem or _inquire(mapdl, "JOBNAME"), ending or "rst"
    working = _inquire(mapdl, "DIRECTORY")
    settings = settings.updated(nodes=chosen)
    if mapdl.is_local:
        path = solution.local_result(Path(working, folder), stem, ending)
        return Assessor(path, reading).assess_narrowed(settings, progress)
    if folder.rstrip("/\\") not in ("", ".", working.rstrip("/\\")):
        raise ResultFileError(f"the result lies in {folder}, outside MAPDL's working folder. Copy it there.")
    return _assess_copy(mapdl, stem, ending, reading, settings, progress)


def _assess_copy(
    mapdl: Any, stem: str, ending: str, reading: Reading, settings: Settings, progress: Progress | None
) -> Assessment:
    """`download_result` is of no use: it goes by the job's name, and may return one part of several."""
    folder = tempfile.mkdtemp(prefix="weldpeak-")

    @cache
    def fetch(name: str) -> Path:
        if progress:
            progress(f"Downloading {name}")
        mapdl.download(glob.escape(name), target_dir=folder, progress_bar=False)
        return Path(folder, name)

    try:
        names = solution.result_files(stem, ending, mapdl.list_files(), partial(_age, mapdl), fetch)
        paths = [fetch(name) for name in names]
        assessment = Assessor(paths[0], reading).assess_narrowed(settings, progress)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(assessment.model.results, shutil.rmtree, folder, ignore_errors=True)  # they are read on demand
    return assessment


def _inquire(mapdl: Any, item: str) -> str:
    """`mapdl.inquire` would cut a name at its first "="."""
    reply = mapdl.run(f"/INQUIRE,,{item}", mute=False) or ""
    return reply.partition("=")[2].strip().replace("\n", "\\n")  # PyMAPDL breaks the line in C:\new


def _age(mapdl: Any, name: str) -> float:
    """From a parameter, since the printed date lacks digits."""
    stem, _, ending = name.rpartition(".")
    mapdl.run(f"/INQUIRE,wpk_date_,DATE,'{stem}',{ending}", mute=True)
    written = mapdl.scalar_param("wpk_date_")
    mapdl.run("*DEL,wpk_date_,,NOPR", mute=True)
    return -datetime.datetime.strptime(f"{written:.6f}", "%Y%m%d.%H%M%S").timestamp()
