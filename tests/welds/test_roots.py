"""Every way of drawing a root gives one line at each end of the slit."""

import numpy as np
import pytest
from netgen import occ

from sample_models.tools.grids import extrude, split_bricks
from tests.support import meshes
from tests.support.meshes import mesh_of, notches_of, voxels
from tests.support.tetrahedra import mesh_solid
from weldpeak.fem.shapes import polygon
from weldpeak.model.shapes import Shape
from weldpeak.welds.sizes import measure_sizes


def coincident():
    return meshes.slit(*voxels(np.ones((20, 8))), 4, 6, 14)


def wedge(width=0.1):
    points, quads = coincident()
    points[21 * 9 :, 1] += width * (4 - np.abs(points[21 * 9 :, 0] - 10)) / 4
    return points, quads


def overlapping():
    return wedge(-0.2)


def rectangle(across=1):
    filled = np.ones((20, 8 + across), bool)
    filled[6:14, 4 : 4 + across] = False
    return voxels(filled, [np.arange(21), [*range(4), *np.linspace(3.95, 4.05, across + 1), *range(5, 9)]])


def subdivided_rectangle():
    return rectangle(3)


@pytest.mark.parametrize("shape", [Shape.QUADRILATERAL, Shape.BRICK, Shape.TETRAHEDRON, Shape.WEDGE])
@pytest.mark.parametrize("drawing", [coincident, wedge, overlapping, rectangle, subdivided_rectangle])
def test_an_embedded_slit_has_two_roots(drawing, shape):
    points, cells = drawing()
    if shape != Shape.QUADRILATERAL:
        points, cells = split_bricks(*extrude(points, cells, 5, 1.0), shape)
    welds = notches_of(mesh_of(points, (shape, cells)))
    stations = welds.stations
    assert welds.is_root.tolist() == [True, True]
    assert np.abs(stations.points[:, :2] - [10, 4]) == pytest.approx(np.tile([4, 0], (len(stations.nodes), 1)))
    assert stations.bisectors[:, 0] == pytest.approx(np.sign(stations.points[:, 0] - 10), abs=1e-3)
    sizes = measure_sizes(welds, np.zeros(len(welds.surface.corners), bool))
    assert sizes.root_length == pytest.approx(4, rel=0.01)
    assert sizes.leg == pytest.approx(6, rel=0.01)
    assert sizes.thickness == pytest.approx(4, rel=0.02)


def test_a_gap_welded_all_round_has_four_roots_and_nothing_across_its_corners():
    filled = np.ones((12, 9, 12), bool)
    filled[3:9, 4, 3:9] = False
    points, cells = voxels(filled, [np.arange(13), [0, 1, 2, 3, 3.95, 4.05, 5, 6, 7, 8], np.arange(13)])
    welds = notches_of(mesh_of(points, (Shape.BRICK, cells)))
    assert welds.is_root.tolist() == [True] * 4
    assert welds.lengths == pytest.approx(6)


def test_a_narrow_slot_between_long_swept_elements_is_no_root():
    filled = np.ones((7, 6, 4), bool)
    filled[3, 2:] = False
    points, cells = voxels(filled)
    assert not notches_of(mesh_of(points * [1, 1, 10], (Shape.BRICK, cells))).is_root.any()


@pytest.mark.parametrize("tip", [[(10, 5.05), (10, 4.95)], [(10, 5.05), (10.05, 5), (10, 4.95)], [(10, 5)]])
@pytest.mark.parametrize("size", [1.0, 2.0])
def test_a_free_mesh_of_a_blunt_pointed_or_sharp_gap_has_one_root(tip, size):
    outline = [(0, 0), (20, 0), (20, 10), (0, 10), (0, 5.05), *tip, (0, 4.95)]
    points, cells = mesh_solid(polygon(outline).Extrude(12 * occ.Z), size, closeedgefac=0)
    welds = notches_of(mesh_of(points, (Shape.TETRAHEDRON, cells)))
    assert welds.is_root.tolist() == [True]
    assert welds.lengths == pytest.approx([12])


def test_the_gap_of_a_tube_in_a_flange_is_one_closed_root():
    outline = [(10, 0), (14, 0), (14, 6), (14.1, 6), (14.1, 0), (22, 0), (22, 10), (10, 10)]
    points, cells = mesh_solid(polygon(outline).Revolve(occ.Axis((0, 0, 0), occ.Y), 360), 2.5, closeedgefac=0)
    welds = notches_of(mesh_of(points, (Shape.TETRAHEDRON, cells)))
    assert (welds.is_root.tolist(), welds.closed.tolist()) == ([True], [True])
    assert welds.lengths == pytest.approx([2 * np.pi * 14.05], rel=0.005)
    assert welds.stations.bisectors[:, 1] == pytest.approx(1, abs=0.01)
