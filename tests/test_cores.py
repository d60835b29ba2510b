import threading

import numpy as np
import pytest

import weldpeak
from benchmarks.panel import stiffened_panel
from weldpeak import cores
from weldpeak.output.json import as_json
from weldpeak.tools.joints.rst_writer import write_rst


@pytest.fixture(autouse=True)
def three_threads(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: {0, 1, 2}, raising=False)


def test_results_keep_their_order_and_work_within_work_stays_on_its_thread():
    assert cores.in_parallel(lambda item: (item, cores.thread_count()), range(50)) == [(one, 1) for one in range(50)]
    assert cores.thread_count() == 3


def test_the_threads_handle_floating_point_errors_as_the_caller_does():
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        cores.in_parallel(lambda item: 1 / np.float64(item), range(4))


def test_two_steps_run_at_the_same_time_and_only_the_first_spreads():
    both = threading.Barrier(2, timeout=60)

    def step():
        both.wait()
        count = cores.thread_count()
        both.wait()
        return count

    assert cores.side_by_side(step, step, is_worth_it=True) == (3, 1)


def test_the_second_step_takes_over_the_cores_when_the_first_has_ended():
    def once_alone():
        assert cores._HAS_THE_CORES.get().wait(timeout=60)
        return cores.thread_count()

    assert cores.side_by_side(cores.thread_count, once_alone, is_worth_it=True) == (3, 3)


def test_the_error_of_the_earliest_item_tells_though_a_later_one_fails_first():
    later_has_failed = threading.Event()
    started = []

    def work(item):
        started.append(item)
        if item == 0:
            later_has_failed.wait(timeout=60)
        later_has_failed.set()
        raise ValueError(item)

    with pytest.raises(ValueError, match=r"^0$"):
        cores.in_parallel(work, range(100))
    assert len(started) <= 3


@pytest.mark.parametrize("count", [0, 1, 2500, 100_003])
def test_parts_cover_every_row_once_and_in_order(count):
    rows = np.arange(count)
    np.testing.assert_array_equal(np.concatenate(cores.in_parts(rows.__getitem__, count)), rows)


@pytest.mark.parametrize("is_worth_it", [False, True])
def test_of_two_steps_that_fail_the_first_tells(is_worth_it):
    with pytest.raises(ZeroDivisionError):
        cores.side_by_side(lambda: 1 / 0, lambda: {}["key"], is_worth_it)
    with pytest.raises(KeyError):
        cores.side_by_side(lambda: 1, lambda: {}["key"], is_worth_it)


def test_a_large_model_gives_the_same_on_one_thread_as_on_several(tmp_path, monkeypatch):
    write_rst(tmp_path / "panel.rst", stiffened_panel(cores.LARGE_FROM_ELEMENTS * 11 // 10))
    on_several = weldpeak.assess(tmp_path / "panel.rst")
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert on_several.model.element_count > cores.LARGE_FROM_ELEMENTS
    assert as_json(weldpeak.assess(tmp_path / "panel.rst")) == as_json(on_several)
