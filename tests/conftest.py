import os
from dataclasses import dataclass
from pathlib import Path

import hypothesis
import pytest

import weldpeak
from tests.extending.toy import Toy
from tests.support import models
from weldpeak import installations, kernels
from weldpeak.cli import main
from weldpeak.methods.registry import METHODS, register
from weldpeak.settings.groups import METHOD_CHOICES

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=20)
hypothesis.settings.load_profile("seeded")

# For the workers of `pytest -n`, which fill the cores themselves.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

PROJECT = Path(__file__).parents[1]
_READ_THROUGH_BENCHMARKS = {"test_joints_of_another_mesher_and_solver": "cases"}


@pytest.fixture(autouse=True)
def without_ansys(request, monkeypatch):
    """The same results on every machine, and no connection to a DPF server elsewhere."""
    if "with_ansys" not in request.keywords:
        monkeypatch.setattr(installations, "_DEFAULT_FOLDERS", ())
        for name in list(os.environ):
            if name.startswith(("AWP_ROOT", "ANSYS_", "DPF_")):
                monkeypatch.delenv(name)
        monkeypatch.setenv("PROGRAMFILES", str(PROJECT / "tests"))


@pytest.fixture(scope="session", autouse=True)
def cache_of_the_tests(pytestconfig, tmp_path_factory):
    """Compiled kernels stay out of the user's folder."""
    cache = getattr(pytestconfig, "cache", None)
    os.environ["WELDPEAK_CACHE"] = str(cache.mkdir("kernels") if cache else tmp_path_factory.getbasetemp().parent)


def pytest_addoption(parser):
    parser.addoption("--kernels", action="store_true", help="read and survey even the smallest model by the kernels")


@pytest.fixture(autouse=True)
def kernels_if_asked(request):
    if request.config.getoption("kernels") and "spoils_kernels" not in request.keywords:
        request.getfixturevalue("with_kernels")


@pytest.fixture
def with_kernels(monkeypatch):
    """Every model counts as large, and a kernel that cannot run fails the test."""
    monkeypatch.setattr(kernels, "FROM_ELEMENTS", 0)
    monkeypatch.setattr(kernels.NoKernelError, "__init__", lambda _, reason: pytest.fail(reason))


@pytest.fixture(scope="session")
def project():
    return PROJECT


@pytest.fixture(scope="session")
def lacking():
    """Skips a test for which this machine lacks a program or a file, unless the run promises to have them all."""
    return pytest.fail if os.environ.get("WELDPEAK_TEST_EVERYTHING") else pytest.skip


@pytest.fixture(scope="session")
def samples():
    return PROJECT / "sample_models"


class OutsideFolder:
    """A folder of outside files. Naming one that is absent, by `/`, ends the test through `lacking`."""

    def __init__(self, path, lacking):
        self._path = path
        self._lacking = lacking

    def __truediv__(self, name):
        path = self._path / name
        if not path.exists():
            self._lacking(f"needs {path}: see 'What the tests need' in docs/project/development.md")
        return OutsideFolder(path, self._lacking) if path.is_dir() else path

    def __fspath__(self):
        return str(self._path)

    def glob(self, pattern):
        return self._path.glob(pattern)

    def rglob(self, pattern):
        return self._path.rglob(pattern)


@pytest.fixture(scope="session")
def test_data(lacking):
    """Files written by Ansys and CalculiX, measurements and published tables, which are not part of the project."""
    if not os.environ.get("WELDPEAK_TEST_DATA"):
        pytest.skip("needs the outside files: run python -m tests.fetch_outside_files and set WELDPEAK_TEST_DATA")
    return OutsideFolder(Path(os.environ["WELDPEAK_TEST_DATA"]), lacking)


@pytest.fixture(autouse=True)
def outside_files_of_benchmarks(request):
    """The benchmarks read WELDPEAK_TEST_DATA themselves, so what a test needs through them is looked for here."""
    folder = _READ_THROUGH_BENCHMARKS.get(request.node.originalname)
    if folder:
        request.getfixturevalue("test_data") / folder


@pytest.fixture(scope="session")
def ansys_files(test_data):
    return test_data / "ansys" / "rst"


@pytest.fixture
def assessed(tmp_path):
    """Write a model, read it back and assess it as though Ansys had solved it."""
    return lambda model, **options: weldpeak.assess(models.as_if_by_ansys(models.stored(tmp_path, model)), **options)


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def words(self):
        """Standard output without its line breaks and padding."""
        return " ".join(self.out.split())

    @property
    def refusal(self):
        """The message, after checking that the refusal is as promised."""
        assert (self.status, self.out) == (2, "")
        assert self.err.startswith("Error: ")
        assert self.err.count("\n") == 1
        return self.err


@pytest.fixture
def run(capfd):
    def run_command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Run(stopped.value.code, *capfd.readouterr())

    return run_command


@pytest.fixture
def toy_method():
    register(Toy())
    yield
    del METHODS[Toy.name], METHOD_CHOICES[Toy.name]


@pytest.fixture(autouse=True)
def solving_in_this_process(monkeypatch):
    """The tests fill the cores themselves."""
    monkeypatch.setattr("weldpeak.workers.WORTH_PROCESSES_S", float("inf"))
