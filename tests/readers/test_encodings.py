"""Records spelled out word by word."""

import numpy as np
import pytest

from weldpeak.readers.rst.encodings import MalformedRecordError
from weldpeak.readers.rst.records import Records


def record(flags, *payload):
    """Integers are words; floats become doubles."""
    words = np.concatenate(
        [np.array([item], "<f8" if isinstance(item, float) else "<i4").view("<i4") for item in payload]
    )
    return [len(words), int(np.uint32(flags << 24).view(np.int32)), *words, len(words)]


def records(*words):
    return Records(np.concatenate(words).astype(np.int32))


def test_bit_sparse():
    assert records(record(0x08, 5, 0b10010, 1.5, -2.5)).read(0).tolist() == [0, 1.5, 0, 0, -2.5]


def test_bit_sparse_short_integers():
    assert records(record(0xC8, 4, 0b1101, 8 << 16 | 7, 9)).read(0).tolist() == [7, 0, 8, 9]


def test_windows_of_a_run_a_single_value_and_a_repeat():
    words = record(0x10, 9, 3, 0, 2, 1.0, 2.0, 3, 7.0, -5, -3, 4.0)
    assert records(words).read(0).tolist() == [1, 2, 0, 7, 0, 4, 4, 4, 0]


def test_grouped_columns():
    words = record(0x18, 6, 2, 2, 1, 1, 0, 4, 1.0, 2.0, 3.0, 4.0, 1, 1, 9.0)
    assert records(words).read(0).tolist() == [1, 2, 0, 3, 4, 9]


def test_a_table_of_records_in_mixed_encodings():
    listed = [
        record(0x80, 1, 2, 3),
        record(0x90, 4, 1, -1, -3, 5),
        record(0x88, 3, 0b100, 6),
        record(0x90, 3, 2, 1, 7, 2, 8),
    ]
    pointers = np.cumsum([0, *map(len, listed[:-1])])
    rows = []
    records(*listed).in_tables(pointers, 4, int, lambda own, table: rows.extend(table.tolist()))
    assert rows == [
        [1, 2, 3, 0],
        [0, 5, 5, 5],
        [0, 0, 6, 0],
        [0, 7, 8, 0],
    ]


def test_a_sequence_is_not_misled_by_data_that_looks_like_a_record():
    listed = [record(0x00, 1.0), record(0x00, 2, 0, 5, 5, 2, 0), record(0x08, 2, 1, 3.0)]
    assert records(*listed).sequence(0, 3, 20).tolist() == [0, 5, 14]


@pytest.mark.parametrize(
    "words",
    [
        pytest.param(record(0x08, 5, 0b10011, 1.5, -2.5), id="too few values"),
        pytest.param(record(0x10, 3, 1, 5, 1.0), id="window past the end"),
        pytest.param(record(0x10, 3, 1, 1, 1.0, 0), id="words left over"),
        pytest.param(record(0x10, 2**31 - 1, 0), id="vast size"),
        pytest.param([2, 0, 1, 1, 3], id="lengths differ"),
    ],
)
def test_a_record_that_contradicts_itself_is_refused(words):
    with pytest.raises(MalformedRecordError):
        records(words).read(0)
