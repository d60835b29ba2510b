"""The lines of a second finder are numbered on, remember their finder, and go only to the methods that take them."""

import dataclasses

import pytest

import weldpeak
from tests.support import models
from weldpeak.methods.psm.method import Psm
from weldpeak.welds import finders


def chalk_marks(search):
    """Finds the sharp notches once more, so that the right values at its lines are known."""
    welds = finders.sharp_notches(search)
    return dataclasses.replace(welds, finders=("chalk mark",) * len(welds))


@pytest.fixture
def result(tmp_path, monkeypatch):
    monkeypatch.setattr(finders, "FINDERS", [*finders.FINDERS, chalk_marks])
    return models.stored(tmp_path, models.cruciform(routine=187, size=3.0))


def test_a_method_leaves_the_lines_of_a_finder_that_it_does_not_know(result):
    lines = weldpeak.assess(result, method="psm").lines
    assert [(line.id, line.finder) for line in lines] == list(enumerate(["sharp notch"] * 2 + ["chalk mark"] * 2, 1))
    assert {point.excluded for point in lines[2].points} == {"this method is not for welds drawn this way"}


def test_joined_lines_keep_their_own_stations_neighbours_and_sizes(result, monkeypatch):
    monkeypatch.setattr(Psm, "finders", ("sharp notch", "chalk mark"))
    found = weldpeak.assess(result, method="psm")
    for first, second in (1, 3), (2, 4):
        values = [
            [
                (point.node, point.excluded, repr(point.eq_peak_mpa), point.thickness_mm)
                for point in found.line(id).points
            ]
            for id in (first, second)
        ]
        assert values[0] == values[1]
        assert found.line(second).critical.eq_peak_mpa > 0
