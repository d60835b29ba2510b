"""The script that fetches the outside files, against a folder that stands in for their origins."""

import csv
import dataclasses
import hashlib
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.fetch_outside_files import GITHUB, TABLE, OutsideFile, main, read_table

CONTENT = b"\x00\x01 a result\r\n"
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()
PLAIN = OutsideFile("results/one.rst", "owner/name", "0123456789", "a folder/file.rst", CHECKSUM)
ZIPPED = OutsideFile("history.csv", "owner/name", "0123456789", "history.csv.zip", CHECKSUM)


class Origins:
    """A stand-in with GitHub's layout, a table of its files, and the folder to be filled."""

    def __init__(self, root, files):
        self.root = root / "origins"
        self.folder = root / "fetched"
        table = root / "table.csv"
        with table.open("w", encoding="utf-8", newline="") as file:
            header = [field.name for field in dataclasses.fields(OutsideFile)]
            csv.writer(file).writerows([header, *map(dataclasses.astuple, files)])
        self.arguments = [str(self.folder), "--base", self.root.as_uri(), "--table", str(table)]

    def path(self, file):
        return self.root / file.repository / "raw" / file.commit / file.path

    def publish(self, file, content):
        path = self.path(file)
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".zip":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("notes.txt", "another member")
                archive.writestr("any name.csv", content)
        else:
            path.write_bytes(content)

    def fetched(self):
        files = (path for path in self.folder.rglob("*") if path.is_file())
        return {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def origins(tmp_path):
    origins = Origins(tmp_path, [PLAIN, ZIPPED])
    origins.publish(PLAIN, CONTENT)
    origins.publish(ZIPPED, CONTENT)
    return origins


def test_the_command_fetches_and_unzips_with_the_standard_library_alone(origins, project):
    command = [sys.executable, "-S", "-m", "tests.fetch_outside_files", *origins.arguments]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True, check=True)
    assert origins.fetched() == {PLAIN.target: CONTENT, ZIPPED.target: CONTENT}
    assert "2 fetched, 0 already right, 0 failed." in done.stdout


def test_a_second_run_fetches_only_what_is_wrong(origins, capsys):
    main(origins.arguments)
    origins.path(PLAIN).unlink()
    (origins.folder / ZIPPED.target).write_bytes(b"spoilt")
    assert main(origins.arguments) == 0
    assert origins.fetched() == {PLAIN.target: CONTENT, ZIPPED.target: CONTENT}
    assert "1 fetched, 1 already right, 0 failed." in capsys.readouterr().out


@pytest.mark.parametrize(("changed", "intact"), [(PLAIN, ZIPPED), (ZIPPED, PLAIN)])
def test_a_file_with_another_checksum_is_not_kept(origins, capsys, changed, intact):
    origins.publish(changed, CONTENT[:-1])
    assert main(origins.arguments) == 1
    assert origins.fetched() == {intact.target: CONTENT}
    assert f"but {CHECKSUM} is expected" in capsys.readouterr().err


def test_each_failure_is_named(origins, capsys):
    origins.path(PLAIN).unlink()
    origins.path(ZIPPED).write_bytes(b"<html>")
    assert main(origins.arguments) == 1
    missing, broken, _ = capsys.readouterr().err.splitlines()
    assert re.match(f"Could not fetch {PLAIN.target}: .* could not be read", missing)
    assert re.match(f"Could not fetch {ZIPPED.target}: .* is no readable zip archive", broken)


def test_a_failed_write_leaves_nothing(origins, monkeypatch, capsys):
    write = Path.write_bytes

    def fill_the_disk(path, content):
        write(path, content[:3])
        raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    assert main(origins.arguments) == 1
    assert origins.fetched() == {}
    assert "No space left" in capsys.readouterr().err


def test_an_address_names_the_commit():
    assert PLAIN.url(GITHUB) == "https://github.com/owner/name/raw/0123456789/a%20folder/file.rst"


def test_the_table_pins_each_file_once():
    files = read_table(TABLE)
    assert len({file.target for file in files}) == len(files)
    for file in files:
        assert re.fullmatch("[0-9a-f]{10,40}", file.commit), file
        assert re.fullmatch("[0-9a-f]{64}", file.sha256), file


def test_the_table_describes_the_files_that_the_tests_use(test_data):
    for file in read_table(TABLE):
        assert hashlib.sha256((test_data / file.target).read_bytes()).hexdigest() == file.sha256, file.target


def test_an_absent_file_ends_a_test_as_an_absent_program_does(test_data, lacking):
    with pytest.raises(lacking.Exception, match=r"needs .*absent\.rst"):
        test_data / "absent.rst"
