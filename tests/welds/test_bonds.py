"""Bodies with unlike meshes: which faces are bonded, and the lines on their union. The displacements are prescribed."""

import numpy as np
import pytest

import weldpeak
from sample_models.tools.grids import extrude
from tests.support import meshes, models
from weldpeak.tools.joints.rst_writer import Block
from weldpeak.welds.bonds import Tie
from weldpeak.welds.surveyor import Surveyor

WIDTH = 24.0
TRIANGLE = np.array([[0, 0], [3, 0], [6, 0], [3, 3], [0, 6], [0, 3], [2, 2]], float)
TRIANGLE_QUADS = np.array([[0, 1, 6, 5], [1, 2, 3, 6], [6, 3, 4, 5]])


def slab(low, high, counts, layers):
    lines = [np.linspace(*ends, count + 1) for *ends, count in zip(low, high, counts, strict=True)]
    return extrude(*meshes.voxels(np.ones(counts), lines), layers, WIDTH / layers)


def bead(side, layers=11):
    return extrude(TRIANGLE * [side, 1] + [4 * side, 0], TRIANGLE_QUADS[:, ::side], layers, WIDTH / layers)


def plate():
    return slab((-40, -10), (40, 0), (17, 3), 5)


def stem(foot=0.0):
    return slab((-4, foot), (4, 30), (3, 9), 7)


def stretched(points):
    return points * [5e-4, -1.5e-4, -1.5e-4]


def lifting_in_the_middle(points):
    """As the foot of a stem does between its two fillets."""
    return stretched(points) + np.outer(np.isclose(points[:, 1], 0) * (16 - points[:, 0] ** 2), [0, 1e-4, 0])


def assembly(folder, bodies, fields=None, contact=None):
    """With `contact` as KEYOPT(12), the first two bodies get a pair of contact elements on y = 0."""
    firsts = np.cumsum([0, *(len(points) for points, _ in bodies)])
    points = np.vstack([points for points, _ in bodies])
    cells = [own + first for (_, own), first in zip(bodies, firsts, strict=False)]
    blocks = [models.block(185, np.vstack(cells), points)]
    if contact is not None:
        for routine, own in (170, cells[0]), (174, cells[1]):
            on_bond = np.isclose(points[own, 1], 0)
            faces = own[on_bond.any(axis=1)][on_bond[on_bond.any(axis=1)]].reshape(-1, 4)[:, [0, 1, 3, 2]]
            blocks.append(Block(routine, faces, key_options={12: contact}))
    moved = [(fields or {}).get(index, stretched)(own) for index, (own, _) in enumerate(bodies)]
    return weldpeak.read(models.stored(folder, models.solved(points, *blocks, displacements=np.vstack(moved)[None])))


def survey_of(model):
    return Surveyor(model).survey((1,), (), 170.1, keep_facets=False)


def lines_of(model):
    """Each line's place in the section, and its opening angle."""
    welds = survey_of(model).welds
    assert welds.lengths == pytest.approx([WIDTH] * len(welds))
    firsts = welds.first_stations[:-1]
    return {
        tuple(row) for row in np.column_stack([welds.stations.points[:, :2], welds.stations.openings])[firsts].round(3)
    }


TOES = {(10, 0, 135), (-10, 0, 135), (4, 6, 135), (-4, 6, 135)}


def test_toes_run_across_the_plates_elements_and_a_buried_corner_is_none(tmp_path):
    assert lines_of(assembly(tmp_path, [plate(), stem(), bead(1), bead(-1)])) == TOES


@pytest.mark.parametrize("columns", [17, 40])
@pytest.mark.parametrize("layers", [6, 12, 18])
def test_toes_are_whole_where_the_middles_of_their_edges_meet_the_edges_of_the_plate(tmp_path, columns, layers):
    """As when one mapped mesh is twice as fine as another. A ray then hits two faces alike."""
    bodies = [slab((-40, -10), (40, 0), (columns, 3), layers), stem(), bead(1, 3), bead(-1, 3)]
    model = assembly(tmp_path, bodies)
    assert lines_of(model) == TOES
    assert survey_of(model).sizes.leg == pytest.approx(6, rel=1e-3)


def test_an_unbonded_face_between_the_plates_is_a_root(tmp_path):
    model = assembly(tmp_path, [plate(), stem(), bead(1), bead(-1)], {1: lifting_in_the_middle})
    assert lines_of(model) == TOES | {(4, 0, 0), (-4, 0, 0)}


def test_sizes_are_measured_through_the_bonds(tmp_path):
    survey = survey_of(assembly(tmp_path, [plate(), stem(), bead(1), bead(-1)]))
    on_plate = np.isclose(survey.welds.stations.points[:, 1], 0)
    assert survey.sizes.thickness == pytest.approx(np.where(on_plate, 10, 8))
    assert survey.sizes.leg == pytest.approx(6, rel=1e-3)


@pytest.mark.parametrize("contact", [None, 5])
def test_plates_that_are_bonded_without_a_bead_meet_in_bare_corners(tmp_path, contact):
    assert lines_of(assembly(tmp_path, [plate(), stem()], contact=contact)) == {(4, 0, 90), (-4, 0, 90)}


def test_a_declared_bond_may_give_way_a_little(tmp_path):
    soft = {1: lambda points: stretched(points) + np.array([0, 2e-4, 0])}
    assert not lines_of(assembly(tmp_path, [plate(), stem()], soft))
    assert len(lines_of(assembly(tmp_path, [plate(), stem()], soft, contact=5))) == 2


@pytest.mark.parametrize(
    ("foot", "fields", "contact", "words"),
    [
        (0.4, {}, None, "gape by 0.4 mm"),
        (-0.5, {}, None, "overlap by 0.5 mm"),
        (0, {1: lambda points: stretched(points) + np.array([0.01, 0, 0])}, None, "slide"),
        (0, {}, 0, "slide or open"),
    ],
)
def test_faces_that_gape_overlap_or_slide_are_named_and_leave_the_verdict_open(tmp_path, foot, fields, contact, words):
    if foot > 0:  # a tie carries the displacement across the gap
        fields = {1: lambda points: stretched(points - [0, foot, 0])}
    found = weldpeak.assess(assembly(tmp_path, [plate(), stem(foot)], fields, contact), require_life=1e4)
    assert words in models.message(found, "bond-fault")
    assert found.verdict == "cannot tell"
    assert any(gap.name.startswith("faces at node") for gap in found.coverage.gaps)


@pytest.mark.parametrize(
    ("name", "ties", "unmatched"),
    [
        ("contact_cubes_186_v242.rst", [Tie.BONDED], False),
        ("contact_226_v212.rst", [Tie.SLIDES] * 3, False),
        ("contact_186_v252.rst", [], False),
    ],
)
def test_ansys_files_give_their_pairs_and_no_line_at_them(ansys_files, name, ties, unmatched):
    welds = survey_of(weldpeak.read(ansys_files / name)).welds
    assert (welds.bonds.ties[welds.bonds.ties != Tie.APART].tolist(), welds.bonds.unmatched_pairs.any()) == (
        ties,
        unmatched,
    )
    assert "bonded bodies" not in welds.finders
