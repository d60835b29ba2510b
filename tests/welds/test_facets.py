"""Holes and blends give no lines, however coarse their mesh; welds beside them still do."""

import numpy as np
import pytest
from netgen import occ

from sample_models.tools.grids import extrude
from tests.support import meshes
from tests.support.meshes import mesh_of, notches_of
from tests.support.tetrahedra import mesh_solid
from weldpeak.fem.shapes import polygon
from weldpeak.model.shapes import Shape

COARSE = {"curvaturesafety": 0.5, "segmentsperedge": 0.5}


def tetrahedra(solid, size, quadratic):
    points, cells = mesh_solid(solid, size, **COARSE)
    return notches_of(mesh_of(points, (Shape.TETRAHEDRON, cells if quadratic else cells[:, :4])))


def profile(turns_deg):
    """A strip of quadrilaterals under an outline that turns by these angles, with flat runs at both ends."""
    turns = np.concatenate([[0] * 4, turns_deg, [0] * 3])
    angles = np.radians(np.cumsum(turns))
    outline = np.cumsum(np.vstack([[0, 0], np.column_stack([np.cos(angles), np.sin(angles)])]), axis=0)
    middle = np.concatenate([angles[:1], (angles[1:] + angles[:-1]) / 2, angles[-1:]])
    under = outline + np.column_stack([np.sin(middle), -np.cos(middle)])
    here = np.arange(len(angles))
    quads = np.column_stack([here + len(outline), here + len(outline) + 1, here + 1, here])
    return mesh_of(np.vstack([outline, under]), (Shape.QUADRILATERAL, quads))


@pytest.mark.parametrize("segments", [5, 6, 8, 12, 16])
def test_a_hole_in_linear_elements_has_no_lines(segments):
    points, quads = meshes.ring(segments)
    raised, bricks = extrude(points, quads, 2, 3.0)
    for mesh in mesh_of(points, (Shape.QUADRILATERAL, quads)), mesh_of(raised, (Shape.BRICK, bricks)):
        assert len(notches_of(mesh)) == 0
        assert len(notches_of(mesh, keep_facets=True)) == segments


def test_a_square_hole_has_four_corners():
    points, quads = meshes.ring(4)
    assert len(notches_of(mesh_of(points, (Shape.QUADRILATERAL, quads)))) == 4


@pytest.mark.parametrize(
    ("turns", "count"),
    [
        pytest.param([22.5, 45, 22.5], 0, id="blend of two elements"),
        pytest.param([15, 30, 30, 15], 0, id="blend of three elements"),
        pytest.param([22.5, 45, 45, 45, 22.5], 0, id="round end of a slot"),
        pytest.param([45, 45], 2, id="fillet weld one element wide"),
        pytest.param([30, 60], 2, id="unequal fillet one element wide"),
        pytest.param([45, 45, 45, 45], 4, id="two such welds one element apart"),
        pytest.param([45, 0, 45, 45, 0, 45], 4, id="facing toes one element apart"),
    ],
)
def test_arcs_are_told_from_rows_of_toes(turns, count):
    assert len(notches_of(profile(turns))) == count


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_a_freely_meshed_hole_has_no_lines(size, quadratic):
    plate = occ.Box((-15, -15, 0), (15, 15, 12)) - occ.Cylinder((0, 0, -1), occ.Z, 5, 14)
    assert len(tetrahedra(plate, size, quadratic)) == 0


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("size", [2, 3, 4])
def test_a_freely_meshed_blend_has_no_lines(size, quadratic):
    angle = occ.Box((0, 0, 0), (24, 24, 20)) - occ.Box((8, 8, -1), (30, 30, 21))
    inside = [edge for edge in angle.edges if np.allclose(tuple(edge.center), (8, 8, 10))]
    assert len(tetrahedra(angle.MakeFillet(inside, 6), size, quadratic)) == 0


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("size", [4, 6, 9])
def test_a_coarse_weld_round_a_tube_keeps_both_toes(size, quadratic):
    outline = [(14, 0), (36, 0), (36, 8), (25, 8), (20, 13), (20, 30), (14, 30)]
    welds = tetrahedra(polygon(outline).Revolve(occ.Axis((0, 0, 0), occ.Y), 360), size, quadratic)
    assert welds.closed.tolist() == [True, True]
    assert sorted(welds.lengths) == pytest.approx([2 * np.pi * 20, 2 * np.pi * 25], rel=1e-4 if quadratic else 0.02)
