"""The weld lines with their values as a VTK data set, for ParaView and the like."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weldpeak.arrays import Ints
from weldpeak.assessment import Assessment
from weldpeak.output.columns import method_columns
from weldpeak.output.outline import Outline

if TYPE_CHECKING:
    import pyvista

_COLUMNS = (
    *("line", "node", "position_mm", "eq_peak_mpa", "governing_mpa", "life_cycles", "median_life_cycles", "biaxiality"),
    *("raw_eq_peak_mpa", "opening_angle_deg", "element_size_mm", "thickness_mm", "tangent", "bisector"),
)


def segments(assessment: Assessment) -> Ints:
    """(n, 2): the rows of the assessment's table that an edge joins."""
    table = assessment.table
    starts = np.flatnonzero((np.diff(table.station) == 1) & (np.diff(table.line) == 0))
    closed = [line.id for line in assessment.lines if line.closed]
    closing = [np.searchsorted(table.line, closed, "right") - 1, np.searchsorted(table.line, closed)]
    return np.hstack([[starts, starts + 1], closing]).T


def as_surface(outline: Outline) -> "pyvista.PolyData":
    import pyvista

    return pyvista.PolyData.from_regular_faces(np.asarray(outline.points, float), np.asarray(outline.triangles, int))


def as_polydata(assessment: Assessment) -> "pyvista.PolyData":
    import pyvista

    table, pairs = assessment.table, segments(assessment)
    data = pyvista.PolyData()
    if len(table.node):
        alone = np.setdiff1d(np.arange(len(table.node)), pairs)
        data.points = table.xyz_mm
        data.verts = np.column_stack([np.ones_like(alone), alone]).ravel()
        data.lines = np.column_stack([np.full(len(pairs), 2), pairs]).ravel()
        for name in _COLUMNS:
            data.point_data[name] = getattr(table, name)
        data.point_data.update(method_columns(table))
        for details in table.details.values():
            data.point_data.update(details.vectors())
        data.point_data.update({name: own for name, own in table.in_service.items() if not np.isnan(own).all()})
        data.point_data["excluded"] = (~table.assessed).astype(np.uint8)
        data.set_active_scalars("eq_peak_mpa")
    return data


def write_vtk(assessment: Assessment, path: Path) -> None:
    """Through memory, since VTK aborts the process when the disk is full."""
    import pyvista
    from vtkmodules.vtkIOLegacy import vtkPolyDataWriter
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

    suffix = path.suffix.lower()
    data: pyvista.PolyData | pyvista.UnstructuredGrid = as_polydata(assessment)
    if suffix == ".vtu":  # VTK crashes on casting an empty data set
        data = data.cast_to_unstructured_grid() if data.n_points else pyvista.UnstructuredGrid()
    writer: Any
    if suffix == ".vtk":
        writer = vtkPolyDataWriter()
        writer.SetFileTypeToBinary()
    else:
        writer = vtkXMLUnstructuredGridWriter() if suffix == ".vtu" else vtkXMLPolyDataWriter()
        writer.SetDataModeToBinary()
    writer.SetInputData(data)
    writer.WriteToOutputStringOn()
    writer.Write()
    content = writer.GetOutputStdString() if suffix == ".vtk" else writer.GetOutputString()
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
