"""The kernels that decode records: on records spelled out word by word, and beside NumPy on damaged ones."""

import numpy as np
import pytest

from tests.readers.test_encodings import record
from weldpeak.errors import ResultFileError
from weldpeak.readers.rst.compiled_records import CompiledRecords
from weldpeak.readers.rst.encodings import MalformedRecordError
from weldpeak.readers.rst.records import Records

pytestmark = pytest.mark.usefixtures("with_kernels")

WIDTH = 9
DAMAGE = [0, -1, 1, 2, -3, 7, 33, 1 << 16, 1 << 27, 1 << 29, 2**31 - 1, -(2**31)]


def single(value):
    return int(np.float32(value).view(np.int32))


REALS = [
    (record(0x00, 1.5, -0.1), [1.5, -0.1]),
    (record(0x40, single(0.25), single(-3), 0), [0.25, -3, 0]),
    (record(0x08, 5, 0b10010, 1.5, -2.5), [0, 1.5, 0, 0, -2.5]),
    (record(0x48, 3, 0b101, single(2), single(-0.5)), [2, 0, -0.5]),
    (record(0x10, 9, 3, 0, 2, 1.0, 2.0, 3, 7.0, -5, -3, 4.0), [1, 2, 0, 7, 0, 4, 4, 4, 0]),
    (record(0x50, 4, 1, -1, 2, single(6), single(8)), [0, 6, 8, 0]),
]
INTEGERS = [
    (record(0x80, 2**31 - 1, -(2**31), 3), [2**31 - 1, -(2**31), 3]),
    (record(0xC0, -2 << 16 | 5), [5, -2]),
    (record(0x88, 3, 0b100, 6), [0, 0, 6]),
    (record(0xC8, 4, 0b1101, 8 << 16 | 7, 0xFFF7), [7, 0, 8, -9]),
    (record(0x90, 4, 1, -1, -3, 5), [0, 5, 5, 5]),
    (record(0xD0, 6, 2, 0, 3, 2 << 16 | 1, 3, 5, 4), [1, 2, 3, 0, 0, 4]),
]


def laid_out(listed):
    words = [own for own, _ in listed]
    return np.concatenate(words).astype(np.int32), np.cumsum([0, *map(len, words[:-1])])


@pytest.mark.parametrize(("listed", "dtype"), [(REALS, float), (INTEGERS, np.int32)])
def test_every_encoding_of_every_type_is_decoded(listed, dtype, monkeypatch):
    monkeypatch.setattr(Records, "_fill", lambda *_: pytest.fail("NumPy stood in"))
    words, pointers = laid_out(listed)
    found = {}
    for positions, table in CompiledRecords(words).by_size(pointers, WIDTH, dtype):
        found.update(zip(positions.tolist(), table.tolist(), strict=True))
    assert found == {position: values for position, (_, values) in enumerate(listed)}


def test_a_sequence_is_followed(monkeypatch):
    monkeypatch.setattr(Records, "sequence", lambda *_: pytest.fail("NumPy stood in"))
    words, _ = laid_out(REALS[::2])
    assert CompiledRecords(words).sequence(0, 3, 20).tolist() == [0, 7, 16]


def outcome(records, pointers, dtype):
    """The rows and sizes, or None for a refusal. Nothing may be written round the table."""
    room = np.zeros((len(pointers) + 2, WIDTH), dtype)
    try:
        with np.errstate(invalid="ignore"):
            sizes = records._fill(room[1:-1], pointers)
    except (MalformedRecordError, ResultFileError, IndexError):
        return None
    finally:
        assert not room[[0, -1]].any()
    return repr(room.tolist()), sizes.tolist()


@pytest.mark.parametrize(("listed", "dtype"), [(REALS, float), (INTEGERS, np.int32)])
def test_any_one_damaged_word_is_read_or_refused_as_by_numpy(listed, dtype):
    intact, pointers = laid_out(listed)
    refusals = 0
    for position in range(len(intact)):
        for value in DAMAGE:
            words = intact.copy()
            words[position] = value
            expected = outcome(Records(words), pointers, dtype)
            assert outcome(CompiledRecords(words), pointers, dtype) == expected, (position, value)
            refusals += expected is None
    assert 0 < refusals < len(intact) * len(DAMAGE)


@pytest.mark.parametrize("pointer", [-1, -(2**62), 3, 45, 10_000, 2**63 - 1])
def test_a_pointer_to_no_record_is_refused(pointer):
    words, _ = laid_out(REALS)
    assert outcome(CompiledRecords(words), np.array([0, pointer]), float) is None


def test_a_file_that_is_cut_short_is_refused():
    words, pointers = laid_out(REALS)
    assert [outcome(CompiledRecords(words[:end]), pointers, float) for end in range(len(words))] == [None] * len(words)
