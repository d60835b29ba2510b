"""The built-in reader of Ansys result files, releases 13 to 2025 R2."""

from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from weldpeak.arrays import Ints, distinct, indices_of, positions, rows
from weldpeak.errors import ResultFileError
from weldpeak.model import units
from weldpeak.model.mesh import Cells, Mesh, connect
from weldpeak.model.model import OWN_SOLVER, Model, ResultSet
from weldpeak.model.shells import Shells, as_quadrilaterals
from weldpeak.readers.rst.element_library import AnsysType, contact_of, count_by_name, solids_among
from weldpeak.readers.rst.geometry import Component, Elements, Nodes
from weldpeak.readers.rst.parts import Part, read_parts
from weldpeak.readers.rst.results import RstResults
from weldpeak.readers.rst.shells import RstShellResults, plates_among, shell_elements

# Files in Ansys's format that weldpeak's own tools wrote start their title with this.
OWN_FILE_MARK = "Not written by Ansys"

_ANALYSES = {0: "static", 1: "buckling", 2: "modal", 3: "harmonic", 4: "transient", 5: "transient", 6: "harmonic",
             7: "substructure", 8: "spectrum"}  # fmt: skip
_UNITS = {1: units.METRE, 2: units.CENTIMETRE, 3: units.FOOT, 4: units.INCH, 5: units.METRE, 6: units.MILLIMETRE,
          7: units.MICROMETRE}  # fmt: skip
_UX, _TEMP = 1, 20

Listed = TypeVar("Listed", Nodes, Elements)


def read(path: Path) -> Model:
    parts = read_parts(path)
    geometries = [part.read_geometry() for part in parts]
    header = parts[0].header
    types = {number: kind for geometry in geometries for number, kind in geometry.types.items()}
    nodes = _joined([geometry.nodes for geometry in geometries])
    if np.any(nodes.numbers[1:] <= nodes.numbers[:-1]):
        nodes = rows(nodes, np.unique(nodes.numbers, return_index=True)[1])
    elements = _joined([geometry.elements for geometry in geometries])
    connected = indices_of(nodes.numbers, elements.nodes, out=elements.nodes)  # the largest array, so not copied

    present = elements.alive.astype(bool)
    if header.last_base_element:  # the rest is Ansys's coincident duplicate of the sector
        present &= elements.numbers <= header.last_base_element
    is_shell, is_plate, skipped_shells = plates_among(
        elements.types, types, present, elements.thickness, elements.layers
    )
    is_solid = solids_among(elements.types, types, present, has_shells=bool(is_plate.any()))
    solids = np.flatnonzero(is_solid)
    mesh = _mesh(nodes, elements, solids, connected, types)
    counts = [len(geometry.elements.numbers) for geometry in geometries]
    part_of_element = np.repeat(np.arange(len(parts), dtype=np.int32), counts)

    def results_of(own: Ints) -> RstResults:
        if len(parts) == 1:
            return RstResults(mesh, tuple(parts), part_of_element[: len(own)], own, nodes.angles)
        slots = own - (np.cumsum(counts) - counts)[part_of_element[own]]
        return RstResults(mesh, tuple(parts), part_of_element[own], slots, nodes.angles)

    is_read = is_solid | is_plate
    if len(parts) > 1 and len(distinct(elements.numbers[is_read])) < is_read.sum():
        raise ResultFileError("its parts overlap, so they come from different solves. Solve again in an empty folder.")

    plates = np.flatnonzero(is_plate)
    materials = {number: found for geometry in geometries for number, found in geometry.materials.items()}
    components = [component for geometry in geometries for component in geometry.components]
    return Model(
        path=path,
        mesh=mesh,
        results=results_of(solids),
        shells=_shells(elements, plates, connected, types, results_of(plates)) if len(plates) else None,
        materials={n: materials[n] for n in distinct(elements.materials[is_read]).tolist() if n in materials},
        selections=_selections(components, nodes, elements, connected),
        skipped_elements=count_by_name(elements.types[present & ~is_solid & ~is_shell], types) | skipped_shells,
        contact=contact_of(elements.types, elements.real_sets, connected, types),
        files={part.path: part.stamp for part in parts},
        **header_facts(parts),
    )


def header_facts(parts: list[Part]) -> dict[str, Any]:
    """The fields of a `Model` that need no mesh."""
    header = parts[0].header
    own_file = header.title.startswith(OWN_FILE_MARK)
    return {
        "solver": OWN_SOLVER if own_file else f"Ansys {header.release}",
        "by_ansys": not own_file,
        "analysis": _analysis(parts[0]),
        "sets": tuple(
            ResultSet(number, time, found.step, found.substep, found.extrapolated)
            for number, (time, found) in enumerate(zip(header.times, parts[0].sets, strict=False), 1)
        ),
        "title": header.title,
        "file_units": _UNITS.get(header.unit_code),
        "large_deflection": header.large_deflection,
        "cyclic_sectors": header.cyclic_sectors,
    }


def _joined(tables: list[Listed]) -> Listed:
    if len(tables) == 1:
        return tables[0]
    columns = {}
    for name in vars(tables[0]):
        pieces = [getattr(table, name) for table in tables]
        if pieces[0].ndim == 2:
            width = max(piece.shape[1] for piece in pieces)
            pieces = [np.pad(piece, ((0, 0), (0, width - piece.shape[1]))) for piece in pieces]
        columns[name] = np.concatenate(pieces)
    return type(tables[0])(**columns)


def _mesh(nodes: Nodes, elements: Elements, solids: Ints, connected: Ints, types: dict[int, AnsysType]) -> Mesh:
    # Mechanical defines a type for each body; equal ones are one type here.
    chosen = solids if len(solids) < len(connected) else slice(None)  # which copies faster
    type_numbers = elements.types[chosen]
    used = distinct(type_numbers)
    kinds = list(dict.fromkeys(types[number] for number in used.tolist()))
    type_indices = np.zeros(len(solids), np.int16)
    if len(kinds) > 1:
        of_used = np.array([kinds.index(types[number]) for number in used.tolist()], np.int16)
        type_indices = of_used[np.searchsorted(used, type_numbers)]
    cells = []
    for index, kind in enumerate(kinds):
        assert kind.shape is not None
        own = np.flatnonzero(type_indices == index)
        listed = (connected if len(own) == len(connected) else connected.take(solids[own], 0))[:, : kind.node_count]
        if missing := kind.node_count - listed.shape[1]:  # dropped midside nodes at the end of every record
            listed = np.pad(listed, ((0, 0), (0, missing)), constant_values=-1)
        cells.append(Cells(kind.shape, own, listed))
    numbers = elements.numbers[chosen].copy()
    return Mesh(
        nodes.numbers,
        nodes.coordinates,
        numbers,
        *connect(cells, numbers),
        material_numbers=elements.materials[chosen].copy(),
        type_indices=type_indices,
        types=tuple(kind.element_type for kind in kinds),
    )


def _shells(elements: Elements, own: Ints, connected: Ints, types: dict[int, AnsysType], file: RstResults) -> Shells:
    nodes = as_quadrilaterals(connected[:, :8].take(own, 0), 4)
    fields = shell_elements(elements.numbers[own], elements.types[own], types, *nodes)
    results = RstShellResults(file, np.hstack(nodes), 2 * fields["type_indices"] + (elements.layers[own] > 0))
    return Shells(
        **fields, thickness=elements.thickness[own], material_numbers=elements.materials[own], results=results
    )


def _analysis(part: Part) -> str:
    name = _ANALYSES.get(part.header.analysis_code, f"type {part.header.analysis_code}")
    freedoms = part.sets[0].degrees_of_freedom if part.sets else (_UX,)
    if _UX in freedoms:
        return name
    return "thermal" if _TEMP in freedoms else "non-structural"


def _selections(components: list[Component], nodes: Nodes, elements: Elements, connected: Ints) -> dict[str, Ints]:
    order = np.argsort(elements.numbers) if any(component.of_elements for component in components) else None
    selections: dict[str, Ints] = {}
    for component in components:
        if component.of_elements:
            assert order is not None
            found = positions(elements.numbers[order], component.numbers)
            members = connected[order[found[found >= 0]]].ravel()
        else:
            members = positions(nodes.numbers, component.numbers)
        earlier = selections.get(component.name, members[:0])
        selections[component.name] = distinct(np.append(earlier, members[members >= 0]))
    return selections
