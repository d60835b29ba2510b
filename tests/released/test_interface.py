"""Whatever a release offered to programs is still offered."""

import json
from importlib import import_module

import pytest

import weldpeak
from tests.released import interface

RELEASES = {path.stem: json.loads(path.read_text("ascii")) for path in sorted(interface.FOLDER.glob("*.json"))}


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_of_a_release_is_lost(release):
    today = interface.describe()
    lost = {part: sorted(set(entries) - set(today[part])) for part, entries in RELEASES[release].items()}
    assert lost == {part: [] for part in lost}


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_is_imported_from_where_it_was(release):
    for entry in RELEASES[release]["python names"]:
        module, name = entry.split(":")
        assert getattr(import_module(module), name) is getattr(weldpeak, name)
