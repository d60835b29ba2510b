"""The terms of the notch integral that only curved, twisted and halved models have."""

import numpy as np
import pytest
from netgen import occ

import weldpeak
from sample_models.tools.grids import with_midsides
from tests.support import axisymmetric, meshes, models, notch_fields
from weldpeak.methods.integral import rings
from weldpeak.model.shapes import Shape
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.rst_writer import Block, write_rst
from weldpeak.tools.joints.solid import Solid
from weldpeak.tools.joints.solver import solve_solid


def test_a_penny_shaped_crack_in_an_axisymmetric_model(tmp_path):
    """Sneddon's K = 2 stress sqrt(a / pi), for a crack of radius 5 in the mid-plane of a large cylinder."""
    lines = np.append(np.arange(0, 10, 0.125), np.geomspace(10, 100, 16))
    points, quads = meshes.voxels(np.ones((len(lines) - 1,) * 2), [lines, lines])
    points, cells = with_midsides(points, Shape.QUADRILATERAL, quads)
    held = np.column_stack([points[:, 0] == 0, (points[:, 1] == 0) & (points[:, 0] >= 5)])
    moved, stresses = axisymmetric.pulled(points, cells, held, 100.0)
    block = Block(183, cells, stresses.reshape(1, len(cells), -1), {3: 1})
    found = weldpeak.assess(
        models.stored(tmp_path, models.solved(points, block, held=held, displacements=moved[None])), method="integral"
    )
    assert found.critical.integral.k[0] == pytest.approx(200 * np.sqrt(5 / np.pi), rel=0.01)
    assert found.critical.integral.t_stress_mpa == pytest.approx(-80, abs=2)  # -(1 + 2 nu) / 2 of the stress
    by_section = weldpeak.assess(found.model, method="sed").critical
    assert by_section.eq_peak_mpa == pytest.approx(by_section.section.k_and_t_eq_peak_mpa, rel=0.02)


class Branch(Solid):
    """A leaning stub on a pipe: its toe bends, twists, changes its angle and has curved flanks."""

    def shape(self):
        pipe = occ.Cylinder((0, 0, 0), occ.Y, 20, self.layout.loaded_at)
        return pipe + occ.Cylinder((0, 22, 0), occ.Dir(1, 0.35, 0), 12, 36)

    def _size_at(self, edge):
        start = edge.Value(sum(edge.parameter_interval) / 2 + 0.1 * np.ptp(edge.parameter_interval))
        on_pipe = abs(np.hypot(start.x, start.z) - 20) < 1e-3 and 1 < start.y < 50 and abs(start.z) > 1e-3
        return self.layout.least_size * on_pipe


def test_on_a_saddle_the_size_of_the_ring_does_not_matter(tmp_path, monkeypatch):
    solid = Branch(Joint("tube", 8, 12, 8, radius=32, load="torsion"), 1.1)
    write_rst(tmp_path / "branch.rst", solve_solid(solid, largest=6, grading=0.25))
    found = []
    for radius in 1.6, 5.0:
        monkeypatch.setattr(rings, "_LARGEST_RADIUS", np.full(4, radius))
        found.append(weldpeak.assess(tmp_path / "branch.rst", method="integral").table)
    small, large = found
    both = np.isfinite(small.eq_peak_mpa + large.eq_peak_mpa)
    assert (both.sum() > 50, np.ptp(small.opening_angle_deg) > 30) == (True, True)
    assert np.median(large.details["integral"].ring_radius_mm / small.details["integral"].ring_radius_mm) > 2
    assert np.abs(large.mode_mpa - small.mode_mpa)[both].max() < 0.03 * np.nanmax(small.eq_peak_mpa)


@pytest.mark.parametrize(("k", "held"), [([100, 0, 0], [1]), ([0, 60, 0], [0])])
@pytest.mark.parametrize("named", [False, True])
def test_half_a_crack_gives_the_k_of_the_whole(tmp_path, k, held, named):
    points, cells = notch_fields.sector(0, Shape.QUADRILATERAL, True, 14)
    cells = cells[points[cells, 1].mean(axis=1) > 0]
    moved, stress = notch_fields.exact(points, 0, k, t_stress=k[0] / 5)
    moved += np.cross([0, 0, 1e-6 * k[1]], points)  # in a pure field, the flank too would be at rest one way
    moved[np.ix_((np.abs(points[:, 1]) < 1e-9) & (points[:, 0] > -1e-9), held)] = 1e-12 if named else 0
    path = notch_fields.stored(tmp_path / "half.vtu", points, cells, Shape.QUADRILATERAL, True, moved, stress)
    found = weldpeak.assess(path, units="mm", material="steel", symmetry=["y=0"] * named)
    assert found.critical.integral.k == pytest.approx(k, rel=0.005)
