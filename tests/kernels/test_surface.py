"""The kernels of the survey: against what the shapes dictate, and against NumPy on awkward meshes."""

import json

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

import weldpeak
from sample_models.tools.grids import split_bricks, with_midsides
from tests.support.meshes import mesh_of, slit, voxels
from weldpeak import kernels
from weldpeak.model.boxes import pairs_within
from weldpeak.model.shapes import Shape
from weldpeak.output.json import as_json
from weldpeak.welds import curved_faces, gaps
from weldpeak.welds.free_surface import free_surface
from weldpeak.welds.sections import Walkers

pytestmark = pytest.mark.usefixtures("with_kernels")

SOLIDS = [shape for shape in Shape if shape >= Shape.TETRAHEDRON]
TURN = Rotation.from_rotvec([0.5, -1, 0.8]).as_matrix()


@pytest.fixture
def by_numpy(monkeypatch):
    def run(step):
        with monkeypatch.context() as patch:
            patch.setattr(kernels, "FROM_ELEMENTS", np.inf)
            return step()

    return run


def sponge(shape):
    """With cavities, loose pieces, and pieces that touch along an edge or at a corner. Its faces are curved."""
    random = np.random.default_rng(shape.value)
    points, cells = split_bricks(*voxels(random.random((6, 5, 4)) < 0.6), shape)
    points, cells = with_midsides(points, shape, cells)
    cells[:, shape.topology.corner_count :][cells[:, shape.topology.corner_count :] % 7 == 0] = -1
    return mesh_of(points + random.uniform(-0.05, 0.05, points.shape), (shape, random.permutation(cells)))


def bricks_against_tetrahedra():
    points, cells = voxels(np.ones((4, 3, 3)))
    return mesh_of(points, (Shape.BRICK, cells[:18]), (Shape.TETRAHEDRON, tetrahedra(points, cells[18:])))


def crossed_diagonals():
    points, cells = voxels(np.ones((4, 3, 3)))
    mirrored = cells[18:][:, [3, 2, 1, 0, 7, 6, 5, 4]]
    return mesh_of(points, (Shape.TETRAHEDRON, tetrahedra(points, np.vstack([cells[:18], mirrored]))))


def with_doubled_elements():
    points, cells = voxels(np.ones((3, 3, 3)))
    return mesh_of(points, (Shape.BRICK, np.vstack([cells, cells[[0, 13]]])))


def cracked_plane():
    points, cells = slit(*voxels(np.ones((8, 4))), 2, 2, 6)
    return mesh_of(points, (Shape.QUADRILATERAL, cells))


def tetrahedra(points, bricks):
    return split_bricks(points, bricks, Shape.TETRAHEDRON)[1]


def all_about(mesh):
    surface = free_surface(mesh)
    halves = np.flatnonzero(surface.origins != surface.targets)
    stored = "corners", "midsides", "elements", "centres", "mismatched_nodes"
    derived = "area_normals", "normals", "is_flat", "twins", "bodies", "volumes"
    exits, ends = Walkers.starting_at(surface, halves).cross(surface)
    return {name: getattr(surface, name) for name in stored + derived} | {
        "tangents": curved_faces.end_tangents(surface, halves),
        "end normals": curved_faces.end_normals(surface, halves),
        "exits": exits,
        "ends of the walks": ends[exits >= 0],
        "across gaps": np.column_stack(gaps._look_across(surface, halves)),
        "elements at nodes": mesh.elements_at(np.array([5, 0, -1, 5, len(mesh.coordinates) - 1])),
    }


@pytest.mark.parametrize(
    "mesh",
    [
        *(pytest.param(sponge(shape), id=shape.name) for shape in SOLIDS),
        *(
            pytest.param(build(), id=build.__name__)
            for build in (bricks_against_tetrahedra, crossed_diagonals, with_doubled_elements, cracked_plane)
        ),
    ],
)
def test_an_awkward_mesh_has_the_surface_that_numpy_finds(mesh, by_numpy):
    expected = by_numpy(lambda: all_about(mesh))
    for name, found in all_about(mesh).items():
        np.testing.assert_allclose(found, expected[name], atol=1e-10, err_msg=name)


@pytest.mark.parametrize(("mesh", "count"), [(bricks_against_tetrahedra(), 27), (crossed_diagonals(), 36)])
def test_nine_squares_of_unlike_patterns_are_joined(mesh, count):
    surface = free_surface(mesh)
    assert len(surface.mismatched_nodes) == count
    assert np.linalg.norm(surface.area_normals, axis=1).sum() == pytest.approx(2 * (12 + 12 + 9))


def test_scattered_cubes_have_the_faces_and_bodies_of_their_image():
    filled = np.random.default_rng(1).random((30, 30, 20)) < 0.08
    points, cells = voxels(filled)
    surface = free_surface(mesh_of(points @ TURN.T, (Shape.BRICK, cells)))
    assert len(surface.corners) == sum(np.diff(np.pad(filled, 1), axis=axis).sum() for axis in range(3))
    assert len(surface.volumes) == ndimage.label(filled, np.ones((3, 3, 3)))[1]
    assert surface.volumes.sum() == pytest.approx(filled.sum())


@pytest.mark.parametrize("shape", [Shape.BRICK, Shape.TETRAHEDRON])
def test_rays_leave_by_the_nearest_wall_and_not_by_a_block_behind_it(shape):
    filled = np.ones((9, 5, 4), bool)
    filled[6] = False
    points, cells = split_bricks(*voxels(filled), shape)
    rays = free_surface(mesh_of(points @ TURN.T, (shape, cells))).rays
    random = np.random.default_rng(2)
    size = np.array([6, 5, 4])
    origins = size * random.random((2500, 3))
    origins[:60] = np.clip(origins[:60].round(), 1, 3)  # these run along the edges between faces
    directions = Rotation.random(len(origins), random).apply([1, 0, 0])
    directions[:60] = np.tile(np.vstack([np.eye(3), -np.eye(3)]), (10, 1))
    with np.errstate(divide="ignore"):
        expected = np.abs((size * (directions > 0) - origins) / directions).min(axis=1)
    np.testing.assert_allclose(rays.exits(origins @ TURN.T, directions @ TURN.T)[1], expected)
    within_reach = rays.exits(origins @ TURN.T, directions @ TURN.T, reach=1.5)[1] <= 1.5
    np.testing.assert_array_equal(within_reach, expected <= 1.5)


def test_a_ray_that_misses_or_is_unknown_finds_nothing():
    points, cells = voxels(np.ones((3, 1, 1)))
    rays = free_surface(mesh_of(points, (Shape.BRICK, cells))).rays
    origins = np.array([[5, 0.5, 0.5], [0.5, np.nan, 0.5], [0.5, 0.5, 0.5]])
    faces, distances = rays.exits(origins, np.array([[1, 0, 0], [1, 0, 0], [0, 0, 0]]))
    assert faces.tolist() == [-1, -1, -1]
    assert np.isnan(distances).all()


@pytest.mark.parametrize("count", [0, 1, 300])
def test_pairs_within_a_radius_are_those_of_all_distances(count):
    random = np.random.default_rng(3)
    centres = random.random((2100, 3))
    points = random.random((count, 3))
    radii = random.choice([np.nan, -1, 0.05, 0.6], len(centres))  # the last finds more than there is room for at first
    found = np.column_stack(pairs_within(centres, radii, points))
    assert np.all(np.diff(found[:, 0]) >= 0)
    assert sorted(found.tolist()) == np.argwhere(cdist(centres, points) <= radii[:, None]).tolist()


@pytest.mark.parametrize("sample", ["cruciform", "tube_flange", "bracket"])
def test_a_sample_is_assessed_as_by_numpy(sample, samples, by_numpy):
    def assessed():
        numbers = []
        text = as_json(weldpeak.assess(samples / f"{sample}.rst", method="psm"))
        return json.loads(text, parse_float=lambda number: numbers.append(float(number))), numbers

    words, numbers = by_numpy(assessed)
    assert assessed() == (words, pytest.approx(numbers, rel=1e-8, abs=1e-8))
