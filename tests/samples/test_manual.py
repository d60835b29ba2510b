"""Every example of the manual, in a fresh folder, and every link."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import weldpeak
from docs.tools import option_table, python_interface

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md")), PROJECT / "sample_models" / "README.md"]
# These need Ansys, a screen, or minutes. The tests of those parts run them against stand-ins, or on fewer joints.
TESTED_ELSEWHERE = "weldpeak install", "weldpeak view", "weldpeak calibrate", "python"


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"))


def having(kind, among=PAGES):
    pages = [
        page
        for page in among
        if any(own == kind and not text.startswith(TESTED_ELSEWHERE) for own, text in blocks(page))
    ]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


@pytest.fixture
def folder(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("samples").status == 0


@having("sh")
def test_commands_print_what_the_page_shows(page, folder, lacking):
    if not shutil.which("bash"):
        lacking("needs bash")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = None
    for kind, text in blocks(page):
        if kind == "toml" and page.parent.name == "tutorial":
            Path("run.toml").write_text(text, encoding="utf-8")
        if kind == "text" and printed and not text.startswith("dask"):
            assert " ".join(text.split()) in printed
        if kind == "sh" and not text.startswith(TESTED_ELSEWHERE):
            ended = subprocess.run(["bash", "-ec", text], capture_output=True, text=True, env=environment)
            assert ended.returncode == text.endswith("# exits with 1\n"), f"{text}{ended.stderr}"
            printed = " ".join(ended.stdout.split())


@having("toml", [page for page in PAGES if page.parent.name != "tutorial"])
def test_settings_files_give_a_life(page, folder):
    for text in (text for kind, text in blocks(page) if kind == "toml"):
        Path("sample_models/run.toml").write_text(text, encoding="utf-8")
        sample = "crane_girder" if "weld_leg" in text else "tube_flange"  # only a weld that is not drawn takes a size
        assert weldpeak.assess(f"sample_models/{sample}.rst", "sample_models/run.toml").critical.life_cycles > 0


def test_the_python_example(folder, capfd):
    exec(dict(blocks(PROJECT / "docs/reference/python.md"))["python"], {})
    assert float(capfd.readouterr().out.split()[0]) == pytest.approx(273.5, rel=0.12)


def test_the_public_names_are_those_of_the_manual():
    page = (PROJECT / "docs/reference/python.md").read_text(encoding="utf-8")
    assert [name for name in weldpeak.__all__ if f"`{name}" not in page or not getattr(weldpeak, name)] == []


def test_every_link_leads_somewhere():
    def headings(page):
        titles = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
        return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}

    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in headings(target)):
                broken.append((page.name, name, anchor))
    assert broken == []


def test_the_samples_command_copies_them_all_and_replaces_nothing(run, folder, samples):
    shipped = {path.name: path.read_bytes() for path in samples.iterdir() if path.is_file() and path.suffix != ".py"}
    assert {path.name for path in Path("sample_models").iterdir()} == set(shipped)
    assert Path("sample_models/cruciform.rst").read_bytes() == shipped["cruciform.rst"]
    Path("sample_models/shift.csv").write_text("mine")
    assert "differs from the sample" in run("samples").refusal
    assert Path("sample_models/shift.csv").read_text("utf-8") == "mine"


def test_the_table_of_options_is_that_of_their_declarations():
    assert option_table.PAGE.read_text(encoding="utf-8") == option_table.updated_page(), (
        "run docs/tools/option_table.py"
    )


def test_the_python_interface_is_that_of_its_docstrings():
    written = python_interface.PAGE.read_text(encoding="utf-8")
    assert written == python_interface.updated_page(), "run docs/tools/python_interface.py"


def test_the_site_builds_without_a_warning(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    assert "../images/weld.svg" in (tmp_path / "tutorial" / "ideas.html").read_text(encoding="utf-8")
