"""The arrays of VTK's XML files: as text, inline or appended, plain or compressed.

VTK's own reader hangs or crashes the process on a damaged header, and decodes every array whether needed or not.
"""

import itertools
import lzma
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pybase64
from isal import isal_zlib

from weldpeak.arrays import Array
from weldpeak.cores import in_parallel

_APPENDED = re.compile(rb"<AppendedData\s[^>]*>\s*_")
_LONG_TEXT = re.compile(rb">([\w\s+/=.-]{200}[^<]*)")
_PADDING = re.compile(rb"==?")
_BLOCKS = 128  # that a thread unpacks in one go
_BEST_RATIO, _LZ4_BEST_RATIO = 10_000, 256  # a header that claims tighter packing is corrupt


def _lz4(block: memoryview, size: int) -> bytes:
    import lz4.block

    try:
        return lz4.block.decompress(block, min(size, _LZ4_BEST_RATIO * len(block)))
    except lz4.block.LZ4BlockError as error:
        raise ValueError(error) from error


# Each is told the most that it may give.
_DECOMPRESSORS: dict[str, Callable[[memoryview, int], bytes]] = {
    "vtkZLibDataCompressor": lambda block, size: isal_zlib.decompressobj().decompress(block, size + 1),
    "vtkLZMADataCompressor": lambda block, size: lzma.LZMADecompressor(memlimit=1 << 28).decompress(block, size + 1),
    "vtkLZ4DataCompressor": _lz4,
}
DAMAGE: tuple[Any, ...] = (
    ValueError,
    LookupError,
    TypeError,
    OverflowError,
    ElementTree.ParseError,
    isal_zlib.error,
    lzma.LZMAError,
    DeprecationWarning,
)


class Document:
    """Raises one of DAMAGE where the file contradicts itself."""

    def __init__(self, content: bytes) -> None:
        appended = _APPENDED.search(content)
        head, self._long_texts = _without_long_texts(memoryview(content)[: appended.end() if appended else None])
        self.root = ElementTree.fromstring(head.lstrip() + b"</AppendedData></VTKFile>" * bool(appended))
        self._appended = (
            memoryview(content)[appended.end() : content.rindex(b"</AppendedData")] if appended else memoryview(b"")
        )
        self._is_raw = bool(appended and b"raw" in appended[0])
        offsets = (int(own.attrib["offset"]) for own in self.root.iter() if own.get("format") == "appended")
        self._offsets = [*offsets, len(self._appended)]
        self._order = {"LittleEndian": "<", "BigEndian": ">"}[self.root.get("byte_order", "LittleEndian")]
        self._header = self._dtype(self.root.get("header_type", "UInt32"))

    def values(self, array: ElementTree.Element, count: int) -> Array:
        """Exactly `count` of them."""
        dtype, form = self._dtype(array.attrib["type"]), array.get("format", "ascii")
        texts = (own or "" for own in (array.text, *(child.tail for child in array)))
        text = _joined([self._long_texts.get(own) or own.encode() for own in texts if own.strip()])
        if form == "ascii":
            with warnings.catch_warnings(action="error"):  # older NumPy only warns of a word among the numbers
                values = np.fromstring(bytes(text).strip(), float if dtype.kind == "f" else np.int64, sep=" ")
        else:
            stored = self._appended_at(int(array.attrib["offset"])) if form == "appended" else _from_base64(text)
            values = np.frombuffer(self._payload(stored, count * dtype.itemsize), dtype)
        if len(values) != count:
            raise ValueError(f"{array.get('Name', 'an array')} has {len(values):,} values for {count:,}")
        return values

    def _dtype(self, name: str) -> np.dtype[np.generic]:
        if not re.fullmatch(r"U?Int(8|16|32|64)|Float(32|64)", name):
            raise ValueError(f"the type {name}")
        return np.dtype(name.lower()).newbyteorder(self._order)  # type: ignore[arg-type]

    def _appended_at(self, offset: int) -> memoryview:
        stored = self._appended[offset : min(other for other in self._offsets if other > offset)]
        return stored if self._is_raw else _from_base64(stored)

    def _payload(self, stored: memoryview, size: int) -> memoryview:
        width, compressor = self._header.itemsize, self.root.get("compressor")
        if not compressor:
            return stored[width : width + int(np.frombuffer(stored, self._header, 1)[0])]
        count, usual, last = np.frombuffer(stored, self._header, 3).tolist()
        if (count and (count - 1) * usual + (last or usual)) != size or size > _BEST_RATIO * len(stored):
            raise ValueError("an array has another size than the mesh")
        ends = (
            width * (3 + count) + np.cumsum([0, *np.frombuffer(stored, self._header, count, 3 * width).tolist()])
        ).tolist()
        decompress, payload = _DECOMPRESSORS[compressor], np.empty(size, np.uint8).data

        def unpack(first: int) -> None:
            for index, (start, end) in enumerate(itertools.pairwise(ends[first : first + _BLOCKS + 1]), first):
                payload[index * usual : (index + 1) * usual] = decompress(stored[start:end], min(usual, size))

        in_parallel(unpack, range(0, count, _BLOCKS))
        return payload


def _without_long_texts(xml: memoryview) -> tuple[bytes, dict[str, memoryview]]:
    """With a name in place of each. The XML parser would be slow on them, and takes no more than 2 GB."""
    kept: list[bytes | memoryview] = []
    texts, done = {}, 0
    for start, end in (found.span(1) for found in _LONG_TEXT.finditer(xml)):
        texts[f"@{start}"] = xml[start:end]
        kept += xml[done:start], f"@{start}".encode()
        done = end
    return b"".join([*kept, xml[done:]]), texts


def _from_base64(text: memoryview) -> memoryview:
    """The header is often encoded on its own, so that its padding stands in the middle."""
    padding = _PADDING.search(text)
    split = padding.end() if padding else 0
    return _joined([decoded for part in (text[:split], text[split:]) if (decoded := pybase64.b64decode(part))])


def _joined(parts: Sequence[bytes | memoryview]) -> memoryview:
    """A single part is not copied."""
    return memoryview(parts[0] if len(parts) == 1 else b"".join(parts))
