"""Every call to Ansys's Data Processing Framework. What leaves this module is a plain copy."""

import contextlib
import importlib
import threading
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen

_KEY_OPTIONS = range(1, 13)  # the last that matters is the contact elements' KEYOPT(12)
_RESULTS = {"S": "stress", "U": "displacement", "EPPL": "plastic_strain", "EPCR": "creep_strain"}
_SHELLS = 181, 281
_PROPERTIES = ["EX", "EY", "EZ", "NUXY"]
_IN_USE = threading.RLock()


class DpfError(ResultFileError):
    """DPF does not start, or fails on a file."""

    def __init__(self, cause: str, advice: str = "Give --reader builtin.") -> None:
        super().__init__(f"{cause}. {advice}")
        self.cause = cause


@frozen
class Field:
    """Values by node or element number, in DPF's order. Entity i has `values[starts[i]:starts[i + 1]]`."""

    numbers: Ints
    starts: Ints
    values: Array


@frozen
class Content:
    """All of a file but its results."""

    release: str
    title: str
    analysis: str
    physics: str
    cyclic_sectors: int
    times: Floats
    results: set[str]
    coordinates: Field
    element_numbers: Ints
    connectivity: Field  # indices into `coordinates`; in the order of `element_numbers`
    shapes: Field
    materials: Field
    real_sets: Field
    routines: Field  # 187 for SOLID187
    key_options: list[Field]
    sections: dict[str, Field]  # "Thickness" and "NumLayers" of each element; empty without shells
    properties: dict[str, Field]  # by material number
    selections: dict[str, tuple[bool, Ints]]  # whether of elements, and the numbers


@cache
def start() -> tuple[Any, Any]:
    """The client package and a server on this machine. The entry context checks out no licence."""
    try:
        dpf = importlib.import_module("ansys.dpf.core")
    except Exception as error:
        raise DpfError(f"DPF's client does not load ({_gist(error)})", "Run: pip install ansys-dpf-core.") from error
    try:
        return dpf, dpf.start_local_server(
            as_global=False,
            use_docker_by_default=False,
            use_pypim_by_default=False,
            context=dpf.AvailableServerContexts.entry,
        )
    except Exception as error:
        raise DpfError(
            f"DPF does not start ({_gist(error)})",
            "It needs Ansys 2024 R1 or later, found through AWP_ROOT241 or the like. Or give --reader builtin.",
        ) from error


def read_content(paths: Sequence[Path]) -> Content:
    dpf, server = start()
    with _explained():
        sources = _sources(paths)
        metadata = dpf.Model(sources, server=server).metadata
        if metadata.streams_provider is None:
            raise OSError("it cannot open the file")
        try:
            return _content(metadata, sources)
        finally:
            metadata.release_streams()  # an open file would block the next solve on Windows


def element_result(
    paths: Sequence[Path], name: str, result_set: int, element_numbers: Ints, face: str | None = None
) -> list[Field]:
    """A tensor such as "stress" at the nodes of each element, unaveraged and in global axes.

    The `face` of a shell is "top" or "bottom".
    """
    dpf, server = start()
    with _explained():
        scoping = dpf.Scoping(ids=element_numbers.tolist(), location=dpf.locations.elemental, server=server)
        return _result(
            paths, name, result_set, face, mesh_scoping=scoping, requested_location=dpf.locations.elemental_nodal
        )


def displacements(paths: Sequence[Path], result_set: int) -> list[Field]:
    with _explained():
        return _result(paths, "displacement", result_set)


def _result(paths: Sequence[Path], name: str, result_set: int, face: str | None = None, **pins: Any) -> list[Field]:
    dpf, server = start()
    streams = dpf.operators.metadata.streams_provider(data_sources=_sources(paths), server=server)
    container = streams.outputs.streams_container()
    try:
        operator = getattr(dpf.operators.result, name)(
            streams_container=container,
            time_scoping=[int(result_set)],  # a float would mean a time
            bool_rotate_to_global=True,
            server=server,
            **pins,
        )
        fields = operator.outputs.fields_container()
        if face:
            layer = getattr(dpf.shell_layers, face).value
            chooser = dpf.operators.utility.change_shell_layers(
                fields_container=fields, e_shell_layer=layer, server=server
            )
            fields = chooser.outputs.fields_container_as_fields_container()
        return [_copy(field) for field in fields]
    finally:
        container.release_handles()


def _sources(paths: Sequence[Path]) -> Any:
    dpf, server = start()
    if len(paths) == 1:
        return dpf.DataSources(str(paths[0]), server=server)
    sources = dpf.DataSources(server=server)
    for domain, path in enumerate(paths):
        sources.set_domain_result_file_path(str(path), domain)
    return sources


def _content(metadata: Any, sources: Any) -> Content:
    dpf, server = start()
    info, mesh = metadata.result_info, metadata.meshed_region
    opened = {"streams_container": metadata.streams_provider.outputs.streams_container(), "server": server}

    def per_element(name: str) -> Field:
        operator = dpf.operators.metadata.mesh_property_provider(property_name=name, **opened)
        return _copy(operator.outputs.property_as_property_field())

    properties = dpf.operators.result.mapdl_material_properties(
        properties_name=_PROPERTIES, materials=mesh.elements.materials_field, data_sources=sources, **opened
    ).outputs.properties_value()
    routines = _copy(mesh.property_field("apdl_element_type"))
    selections = {name: mesh.named_selection(name) for name in mesh.available_named_selections}
    return Content(
        release=info.solver_version,
        title=info.main_title,
        analysis=info.analysis_type,
        physics=info.physics_type,
        cyclic_sectors=info.cyclic_support.num_sectors() if info.has_cyclic else 1,
        times=np.array(metadata.time_freq_support.time_frequencies.data),
        results={_RESULTS.get(result.operator_name, "") for result in info.available_results},
        coordinates=_copy(mesh.nodes.coordinates_field),
        element_numbers=np.array(mesh.elements.scoping.ids),
        connectivity=_copy(mesh.elements.connectivities_field),
        shapes=_copy(mesh.elements.element_types_field),
        materials=_copy(mesh.elements.materials_field),
        real_sets=per_element("apdl_real_id"),
        routines=routines,
        sections=_sections(sources, opened) if np.isin(routines.values, _SHELLS).any() else {},
        key_options=[per_element(f"keyopt_{number}") for number in _KEY_OPTIONS],
        properties={name: _copy(field) for name in properties.labels for field in properties.get_fields({name: 1})},
        selections={
            name: (scoping.location == dpf.locations.elemental, np.array(scoping.ids, int))
            for name, scoping in selections.items()
            if scoping.location in (dpf.locations.elemental, dpf.locations.nodal)
        },
    )


def _sections(sources: Any, opened: dict[str, Any]) -> dict[str, Field]:
    dpf, _ = start()
    provider = dpf.operators.metadata.mesh_property_provider(property_name="section", **opened)
    of_elements = provider.outputs.property_as_property_field()
    numbers = _copy(of_elements)
    found = {}
    for name in "Thickness", "NumLayers":
        operator = dpf.operators.result.mapdl_section(
            properties_name=name, section=of_elements, data_sources=sources, **opened
        )
        by_section: dict[int, float] = {}
        for field in map(_copy, operator.outputs.properties_value()):
            by_section |= dict(zip(field.numbers.tolist(), field.values[field.starts[:-1]].tolist(), strict=True))
        used, inverse = np.unique(numbers.values, return_inverse=True)
        values: Floats = np.array([by_section.get(number, 0.0) for number in used.tolist()])[inverse]
        found[name] = Field(numbers.numbers, numbers.starts, values)
    return found


def _copy(field: Any) -> Field:
    numbers, values = np.array(field.scoping.ids, int), np.array(field.data).ravel()
    if not len(values):
        return Field(numbers[:0], np.zeros(1, int), values)
    starts = np.array(field.data_pointer, int)
    if not len(starts):  # every entity has the same number of values
        starts = np.arange(len(numbers)) * (len(values) // len(numbers))
    return Field(numbers, np.append(starts, len(values)), values)


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    """Around each use of DPF, which is not said to be safe for threads."""
    try:
        with _IN_USE:
            yield
    except (DpfError, MemoryError):
        raise
    except Exception as error:  # the client raises many kinds, plain Exception among them
        raise DpfError(f"DPF failed ({_gist(error)})") from error


def _gist(error: Exception) -> str:
    return (str(error).strip().splitlines() or [repr(error)])[0].rstrip(".")[:200]
