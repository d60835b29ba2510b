"""How kernels are compiled, kept between runs, and done without."""

import logging
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import weldpeak
from weldpeak import kernels
from weldpeak.cli.progress import show_progress
from weldpeak.kernels import machine_code
from weldpeak.model.links import Links

NODES = np.array([2, 0, -1, 2], np.int32)
LINKED = [[0, 1, 1, 3], [1, 0, 3]]


@pytest.fixture
def compiled(tmp_path, monkeypatch, caplog):
    """In an empty cache. Gives how often a kernel has been compiled."""
    monkeypatch.setenv("WELDPEAK_CACHE", str(tmp_path))
    monkeypatch.setattr(kernels, "_WARNED", threading.Event())
    caplog.set_level(logging.INFO, kernels.__name__)
    return lambda: caplog.text.count("Compiling")


def linked(uses=()):
    """By a kernel that is not yet loaded, as in a new process."""
    links = Links(np.zeros(5, np.int32), np.zeros(4, np.int32))
    kernels.Kernel("weldpeak.model.link_kernels", "link", uses)(NODES, links)
    return [links.firsts[:4].tolist(), links.places[:3].tolist()]


def test_a_kernel_is_compiled_once_and_again_if_its_file_is_damaged(compiled):
    assert [linked(), linked(), compiled()] == [LINKED, LINKED, 1]
    (file,) = machine_code.cache_folder().iterdir()
    file.write_bytes(file.read_bytes()[:-100])
    assert [linked(), linked(), compiled()] == [LINKED, LINKED, 2]


def test_code_from_other_sources_is_not_taken(compiled):
    assert [linked(), linked(uses=("version.py",)), compiled()] == [LINKED, LINKED, 2]


def without_a_folder(monkeypatch):
    monkeypatch.setenv("WELDPEAK_CACHE", __file__)


def without_a_compiler(monkeypatch):
    monkeypatch.setattr(machine_code, "_compile", lambda *_: 1 / 0)


def without_llvm(monkeypatch):
    monkeypatch.delattr(kernels, "machine_code")
    monkeypatch.setitem(sys.modules, machine_code.__name__, None)


@pytest.mark.spoils_kernels
@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("spoil", [without_a_folder, without_a_compiler, without_llvm])
def test_numpy_stands_in_and_the_user_is_told_once(spoil, monkeypatch, capsys):
    spoil(monkeypatch)
    step = kernels.either(linked, lambda: "by NumPy", is_large=True)
    with show_progress():
        assert [step(), step()] == ["by NumPy"] * 2
    told = capsys.readouterr().err
    assert told.count("\n") == 1
    assert "cannot run" in told


RUN = """
import sys, weldpeak
from weldpeak import kernels
kernels.FROM_ELEMENTS = 0
print(weldpeak.assess(sys.argv[1], method="psm").critical.eq_peak_mpa)
"""


def test_a_whole_run_does_without_them(samples):
    path = samples / "tube_flange.rst"
    without = {**os.environ, "WELDPEAK_CACHE": __file__}
    done = subprocess.run([sys.executable, "-c", RUN, path], capture_output=True, text=True, check=True, env=without)
    assert float(done.stdout) == pytest.approx(weldpeak.assess(path, method="psm").critical.eq_peak_mpa, rel=1e-9)
    assert done.stderr.count("cannot run") == 1
