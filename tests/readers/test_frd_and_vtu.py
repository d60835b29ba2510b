import numpy as np
import pytest
import pyvista
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

import weldpeak
from tests.support import meshes, models
from weldpeak.model.shapes import Shape
from weldpeak.welds.free_surface import free_surface

CORNERS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
NUMBERS = [3, 4, 8, 20]


def line(number, values):
    return f" -1{number:10d}" + "".join(f"{value:12.5E}" for value in values)


def stress_block(step, time, kind, value):
    return [
        f"    1PSTEP{step:26d}{1:12d}{step:12d}",
        f"  100CL  10{step}{time:12.9f}{len(NUMBERS):12d}{kind:22d}{step:5d}{1:12d}",
        " -4  STRESS      6    1",
        *(f" -5  {name}         1    4    1    1" for name in ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")),
        *(line(number, value * np.array([1, -2, 3, 4, -5, 6])) for number in NUMBERS),
        " -3",
    ]


def frd(*blocks):
    mesh = ["    1C", f"    2C{4:30d}{1:38d}", *map(line, NUMBERS, CORNERS), " -3", f"    3C{1:30d}{1:38d}"]
    mesh += [" -1         1    3    0    1", " -2" + "".join(f"{number:10d}" for number in NUMBERS), " -3"]
    return "\n".join([*mesh, *(text for block in blocks for text in block), " 9999", ""])


def read_frd(folder, text):
    (folder / "job.frd").write_bytes(text.encode())
    return weldpeak.read(folder / "job.frd", "mm")


def test_three_digit_exponents_and_line_ends_from_windows(tmp_path):
    windows = " -1         4-5.28012E-0033.06745E-003-7.70711E-0031.00000E+0021.00000E-120-2.00000E+000"
    text = frd(stress_block(1, 1, 0, 1.0)).replace(line(4, [1, -2, 3, 4, -5, 6]), windows).replace("\n", "\r\n")
    stresses = read_frd(tmp_path, text).nodal_stress([3, 4])
    assert stresses.tolist() == [[1, -2, 3, 4, -5, 6], [-5.28012e-3, 3.06745e-3, -7.70711e-3, 100, 0, -2]]


def test_mode_shapes_are_not_offered_as_load_cases(tmp_path):
    model = read_frd(
        tmp_path, frd(stress_block(1, 1, 0, 10.0), stress_block(2, 1, 2, 99.0), stress_block(3, 0.5, 0, 20.0))
    )
    assert [(one.step, one.time) for one in model.sets] == [(1, 1), (3, 0.5)]
    assert [model.nodal_stress([8], number)[0, 0] for number in (1, 2)] == [10, 20]


def test_a_file_of_mode_shapes_alone_is_modal(tmp_path):
    with pytest.raises(weldpeak.ResultFileError, match="modal"):
        weldpeak.assess(read_frd(tmp_path, frd(stress_block(1, 5, 2, 1.0))), material="steel")


@pytest.mark.parametrize("last_line", [[], [" -1        20 1.000#0E+00"], [" -1        20" + "         NaN" * 6]])
def test_a_node_left_out_or_unreadable_has_no_stress_instead_of_zero(tmp_path, last_line):
    block = stress_block(1, 1, 0, 1.0)
    stresses = read_frd(tmp_path, frd([*block[:-2], *last_line, " -3"])).nodal_stress(NUMBERS)
    assert np.isnan(stresses[:, 0]).tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (frd(stress_block(1, 1, 0, 1.0))[:-60], "cut short"),
        (frd(stress_block(1, 1, 0, 1.0)).replace(" 0.00000E+00", " 0.000#0E+00", 1), "damaged"),
        ("*NODE\n1, 0, 0, 0\n", "not a CalculiX result"),
        (frd(), "no result set"),
    ],
    ids=lambda value: value[:20].strip(),
)
def test_bad_frd_files_are_refused(tmp_path, run, text, reason):
    (tmp_path / "job.frd").write_text(text)
    assert reason in run("assess", tmp_path / "job.frd", "--units", "mm", "--material", "steel").refusal


@pytest.mark.parametrize(
    ("name", "von_mises"),
    [
        ("tet10", 552.349),
        ("tet10-binary", 552.349),
        ("hex20", 162.916),
        ("wedge15", 355.367),
        ("quad4", 7493.84),
    ],
)
def test_files_written_by_calculix(test_data, name, von_mises):
    model = weldpeak.read(test_data / "other-inputs" / f"ccx-{name}.frd", "mm")
    stress = model.results.stresses(len(model.sets))
    found = np.sqrt(
        ((stress[:, :3] - stress[:, [1, 2, 0]]) ** 2).sum(axis=1) / 2 + 3 * (stress[:, 3:] ** 2).sum(axis=1)
    )
    assert found.max() == pytest.approx(von_mises, rel=1e-5)
    # Midside nodes in the wrong order would bend the straight edges.
    surface = free_surface(model.mesh)
    halves = np.arange(len(surface.origins))
    assert surface.lengths(halves) == pytest.approx(np.linalg.norm(surface.chords(halves), axis=1), rel=1e-6)


@pytest.mark.parametrize(
    ("shape", "quadratic", "cell_type"),
    [
        (Shape.BRICK, False, pyvista.CellType.HEXAHEDRON),
        (Shape.BRICK, True, pyvista.CellType.QUADRATIC_HEXAHEDRON),
        (Shape.TETRAHEDRON, True, pyvista.CellType.QUADRATIC_TETRA),
        (Shape.WEDGE, True, pyvista.CellType.QUADRATIC_WEDGE),
        (Shape.PYRAMID, False, pyvista.CellType.PYRAMID),
    ],
)
def test_vtu_of_every_shape(tmp_path, shape, quadratic, cell_type):
    path = models.stored_vtu(tmp_path, *meshes.cruciform_slab(shape, quadratic), cell_type, stress=models.TENSION)
    found = weldpeak.assess(path, units="mm", material="steel")
    assert [line.length_mm for line in found.lines] == pytest.approx([12, 12])
    assert found.lines[0].points[3].psm.peak_mpa[0] == pytest.approx(85.36, abs=0.01)
    assert "other-solver" in models.codes(found)


def test_vtu_takes_full_tensors_and_any_letter_case(tmp_path):
    path = models.stored_vtu(
        tmp_path, *meshes.voxels(np.ones((1, 1))), pyvista.CellType.QUAD, Stress=[1, 4, 6, 4, 2, 5, 6, 5, 3]
    )
    assert weldpeak.read(path, "mm").nodal_stress([1]).tolist() == [[1, 2, 3, 4, 5, 6]]


@pytest.mark.parametrize(
    ("arrays", "reason"), [({}, "point array named stress"), ({"stress": [1, 2, 3]}, "3 components")]
)
def test_vtu_without_a_stress_tensor_is_refused(tmp_path, run, arrays, reason):
    path = models.stored_vtu(tmp_path, *meshes.cruciform_slab(), pyvista.CellType.HEXAHEDRON, **arrays)
    assert reason in run("assess", path, "--units", "mm", "--material", "steel").refusal


@pytest.mark.parametrize("share", [0.01, 0.5, 0.9])
def test_a_cut_vtu_is_refused(tmp_path, run, share):
    path = models.stored_vtu(tmp_path, *meshes.cruciform_slab(), pyvista.CellType.HEXAHEDRON, stress=models.TENSION)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert "cut short" in run("info", path).refusal


@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZ4", "LZMA"])
@pytest.mark.parametrize(
    "choices",
    [
        ["SetDataModeToAscii"],
        ["SetDataModeToBinary"],
        ["SetDataModeToBinary", "SetHeaderTypeToUInt64", "SetIdTypeToInt32"],
        ["SetDataModeToAppended", "SetByteOrderToBigEndian"],
        ["SetDataModeToAppended", "EncodeAppendedDataOff"],
        ["SetDataModeToAppended", "EncodeAppendedDataOff", "SetHeaderTypeToUInt64"],
    ],
    ids=" ".join,
)
def test_every_encoding_that_vtk_writes(tmp_path, choices, compressor):
    points, cells = meshes.cruciform_slab(Shape.TETRAHEDRON, True, 4.0, 3)
    grid, random = pyvista.UnstructuredGrid({24: cells}, points), np.random.default_rng(0)
    grid["other"], grid["displacement"] = random.random(len(points)), random.random(points.shape, np.float32)
    grid["stress"] = random.random((len(points), 6))
    writer = vtkXMLUnstructuredGridWriter(file_name=str(tmp_path / "model.vtu"), input_data=grid)
    for choice in *choices, f"SetCompressorTypeTo{compressor}", "Write":
        getattr(writer, choice)()
    model = weldpeak.read(tmp_path / "model.vtu", "mm")
    np.testing.assert_array_equal(np.hstack([model.mesh.corners, model.mesh.midsides]), cells)
    np.testing.assert_array_equal(model.mesh.coordinates, points)
    np.testing.assert_array_equal(model.results.stresses(1), grid["stress"])
    np.testing.assert_array_equal(model.results.displacements(1).astype(np.float32), grid["displacement"])


def tetrahedron(shift=0):
    grid = pyvista.UnstructuredGrid({10: np.array([[0, 1, 2, 3]])}, np.array(CORNERS, float) + shift)
    grid["stress"] = np.tile(np.arange(1.0, 7), (4, 1))
    return grid


def read_vtu(folder, *pieces):
    texts = []
    for piece in pieces:
        piece.save(folder / "model.vtu", binary=False)
        texts.append((folder / "model.vtu").read_text("utf-8"))
    inner = [text[text.index("<Piece") : text.index("</UnstructuredGrid")] for text in texts]
    (folder / "model.vtu").write_text(texts[0].replace(inner[0], "".join(inner)))
    return weldpeak.read(folder / "model.vtu", "mm")


def test_pieces_are_read_only_if_they_are_separate_bodies(tmp_path):
    assert read_vtu(tmp_path, tetrahedron(), tetrahedron(5)).mesh.corners.tolist() == [[0, 1, 2, 3], [4, 5, 6, 7]]
    with pytest.raises(weldpeak.ResultFileError, match="2 pieces touch"):
        read_vtu(tmp_path, tetrahedron(), tetrahedron([1, 0, 0]))


def test_ghost_cells_show_a_model_to_be_incomplete(tmp_path):
    grid = tetrahedron()
    grid.cell_data["vtkGhostType"] = np.zeros(1, np.uint8)
    assert len(read_vtu(tmp_path, grid).mesh.corners) == 1
    grid.cell_data["vtkGhostType"] = np.ones(1, np.uint8)
    with pytest.raises(weldpeak.ResultFileError, match="ghost cells"):
        read_vtu(tmp_path, grid)


@pytest.mark.parametrize(
    ("known", "other"),
    [
        ([10, 0, 1, 2, 3], [pyvista.CellType.LAGRANGE_TETRAHEDRON, 0, 1, 2, 3]),
        ([10, 0, 1, 2, 3], [pyvista.CellType.CONVEX_POINT_SET, 0, 1, 2, 3]),
        ([5, 0, 1, 2], [pyvista.CellType.POLYGON, 0, 1, 2]),
    ],
)
def test_a_cell_that_is_not_read_leaves_no_hole(tmp_path, known, other):
    size = len(known) - 1
    cells = [size, *known[1:], size, *other[1:]]
    grid = pyvista.UnstructuredGrid(cells, [known[0], other[0]], np.array(CORNERS[:size], float))
    with pytest.raises(weldpeak.ResultFileError, match=f"cell 2 is of VTK cell type {int(other[0])}"):
        read_vtu(tmp_path, grid)


def with_component_names(names):
    grid = tetrahedron()
    for index, name in enumerate(names.split()):
        grid.GetPointData().GetArray("stress").SetComponentName(index, name)
    return grid


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("XX YY ZZ XY YZ ZX", [1, 2, 3, 4, 5, 6]),
        ("0 1 2 3 4 5", [1, 2, 3, 4, 5, 6]),
        ("S11 S22 S33 S12 S13 S23", [1, 2, 3, 4, 6, 5]),
        ("xx xy xz yy yz zz", [1, 4, 6, 2, 5, 3]),
        ("SX SY SZ SYZ SXZ SXY", [1, 2, 3, 6, 4, 5]),
    ],
)
def test_named_components_come_in_any_order(tmp_path, names, expected):
    assert read_vtu(tmp_path, with_component_names(names)).nodal_stress([1]).tolist() == [expected]


def test_components_in_other_axes_are_refused(tmp_path):
    with pytest.raises(weldpeak.ResultFileError, match=r"RR, TT.*global axes"):
        read_vtu(tmp_path, with_component_names("RR TT ZZ RT TZ RZ"))


def test_layers_may_outnumber_the_elements_of_the_header_but_none_may_be_lost(tmp_path):
    text = frd(stress_block(1, 1, 0, 1.0))
    element = text[text.index(" -1         1    3") :].split(" -3")[0]
    assert read_frd(tmp_path, text.replace(element, element + element.replace(" 1    3", " 2    3"))).element_count == 2
    with pytest.raises(weldpeak.ResultFileError, match="damaged"):
        read_frd(tmp_path, text.replace(f"3C{1:30d}", f"3C{2:30d}"))
