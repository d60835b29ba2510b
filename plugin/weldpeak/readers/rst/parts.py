"""The files that make up one result: a single file, or the parts of a distributed solve."""

import contextlib
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from weldpeak import kernels
from weldpeak.arrays import Ints
from weldpeak.errors import ResultFileError
from weldpeak.files import Stamp, stamp
from weldpeak.frozen import frozen
from weldpeak.readers.rst.compiled_records import CompiledRecords
from weldpeak.readers.rst.geometry import Geometry, read_geometry
from weldpeak.readers.rst.headers import FileHeader, SetHeader, read_file_header, read_set_header
from weldpeak.readers.rst.records import Records, open_records

_COMBINE = "Put all parts of the solve in one folder, or give the combined file (RESCOMBINE, or DMPOPTION,RST,YES)."


@frozen
class Part:
    """One file, closed between reads so that the solver or the user can replace it."""

    path: Path
    stamp: Stamp
    header: FileHeader
    sets: tuple[SetHeader, ...]
    node_order: Ints  # node numbers in the order of the nodal solutions

    def read_geometry(self) -> Geometry:
        with self._open() as records:
            return read_geometry(records, self.header.geometry)

    def check_set(self, result_set: int) -> None:
        header = self.sets[result_set - 1]
        if header.has_dead_elements or header.geometry not in (0, self.header.geometry):
            raise ResultFileError(
                f"{self.path.name}: the mesh of set {result_set} is not the first one (remeshing or killed "
                "elements). Solve the final geometry in an analysis of its own."
            )

    @contextlib.contextmanager
    def open_set(self, result_set: int) -> Iterator[tuple[Records, SetHeader]]:
        self.check_set(result_set)
        try:
            if stamp(self.path) != self.stamp:
                raise ResultFileError("the file has changed since its mesh was read. Read it again.")
            with self._open() as records:
                yield records, self.sets[result_set - 1]
        except OSError as error:
            raise ResultFileError(f"{self.path} can no longer be opened: {error.strerror}. Read it again.") from error
        except ResultFileError as error:
            raise type(error)(f"{self.path.name}: {error}") from error

    def _open(self) -> contextlib.AbstractContextManager[Records]:
        return open_records(self.path, CompiledRecords if kernels.repay(self.header.element_count) else Records)


def read_parts(path: Path) -> list[Part]:
    named = _read_part(path.resolve())
    header = named.header
    if not header.is_part:
        return [named]
    job = path.stem.rstrip("0123456789")
    parts = []
    for rank in itertools.count():
        sibling = path.resolve().with_name(f"{job}{rank}{path.suffix}")
        if not sibling.is_file():
            raise ResultFileError(
                f"this is one part of a distributed solve, and the part {sibling.name} is missing. {_COMBINE}"
            )
        parts.append(named if sibling == named.path else _read_part(sibling))
        found = parts[-1].header
        if not found.is_part or (found.global_node_count, found.times) != (
            header.global_node_count,
            header.times,
        ):
            raise ResultFileError(f"the part {sibling.name} comes from another solve. {_COMBINE}")
        solved_nodes = np.unique(np.concatenate([part.node_order for part in parts]))
        if len(solved_nodes) >= header.global_node_count:
            break
    if named not in parts:
        raise ResultFileError(f"this part is left over from an earlier distributed solve. Give {job}0{path.suffix}.")
    return parts


def first_part(path: Path) -> Path | None:
    """The part 0 that stands for this file too, if it is a further part of a distributed solve."""
    job = path.stem.rstrip("0123456789")
    if path.stem in (job, f"{job}0"):
        return None
    first = path.with_stem(f"{job}0")
    try:
        return first if first.is_file() and _read_part(path).header.is_part else None
    except (ResultFileError, OSError):
        return None


def _read_part(path: Path) -> Part:
    before = stamp(path)
    with open_records(path) as records:
        header = read_file_header(records)
        sets = tuple(read_set_header(records, pointer) for pointer in header.sets.tolist())
        return Part(path, before, header, sets, records.read(header.node_order))
