"""Version 64 of DuckDB's file format, that of DuckDB 1.0, as far as a run's tables use it.

A file is three headers, then blocks of 256 kB that each begin with a checksum. A block holds
segments of columns, or long strings, or 64 pages of metadata. Pages are linked into chains, which
hold records: numbered fields, whose types the reader must know. Anything that is not described
here raises `UnknownLayoutError`.

Source: DuckDB's `src/storage`, and the field numbers in its `storage/serialization/*.json`.
"""

import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, BinaryIO

import numpy as np

HEADER_BYTES = 4096
BLOCK_BYTES = 262_144
CONTENT_BYTES = BLOCK_BYTES - 8
PAGES, PAGE_BYTES = 64, 4088
PAGE_CONTENT_BYTES = PAGE_BYTES - 8
NOWHERE = 2**64 - 1

# A field that is not looked into stays the bytes that it was.
Record = dict[int, Any]
Reader = Callable[[bytes, int], tuple[Any, int]]

# The numbers of the fields that are looked into, by the record that has them.
ENTRIES = 100
INFO, TABLE_PLACE, ROWS = 100, 101, 102
NAME, COLUMNS, DEFINITIONS, TYPE = 200, 201, 100, 101
COLUMN_STATISTICS, DISTINCT = 100, 101
COLUMN_PLACES = 102
SEGMENTS, VALIDITY, CHILDREN = 100, 101, 102
COUNT, BLOCK_PLACE, LONG_STRINGS = 101, 102, 105
BLOCK, OFFSET = 100, 101
LONG_STRING_BLOCKS = 1
_END = 0xFFFF


class UnknownLayoutError(ValueError):
    """The file holds something that this module does not describe."""


def with_checksum(content: bytes | bytearray) -> bytes:
    words = np.frombuffer(content, "<u8") * np.uint64(0xBF58476D1CE4E5B9)
    return struct.pack("<Q", 5381 ^ int(np.bitwise_xor.reduce(words))) + content


def read_block(file: BinaryIO, block: int) -> bytearray:
    """Without its checksum."""
    file.seek(3 * HEADER_BYTES + block * BLOCK_BYTES + 8)
    return bytearray(file.read(CONTENT_BYTES))


def end_of_content(content: bytearray) -> int:
    """Where nothing but zeros follows, to the eight bytes by which segments are aligned."""
    return 8 * int(np.flatnonzero(np.frombuffer(content, "<u8")).max(initial=-1) + 1)


def page_id(block: int, index: int) -> int:
    return index << 56 | block


class Chains:
    """The metadata of a file. Each page begins with the id of the next."""

    def __init__(self, file: BinaryIO) -> None:
        self._block = cache(lambda block: read_block(file, block))
        self._starts: dict[int, tuple[bytes, int]] = {}

    def at(self, place: Record) -> tuple[bytes, int]:
        """The content of the chain that a place lies in, and the position there."""
        first = page = place.get(BLOCK, 0)
        if first not in self._starts:
            pages: dict[int, bytearray] = {}
            while page != NOWHERE and page not in pages:
                start = (page >> 56) * PAGE_BYTES
                content = self._block(page % 2**56)[start : start + PAGE_BYTES]
                pages[page] = content[8:]
                (page,) = struct.unpack_from("<Q", content)
            chain = b"".join(pages.values())
            self._starts |= {page: (chain, n * PAGE_CONTENT_BYTES) for n, page in enumerate(pages)}
        chain, start = self._starts[first]
        return chain, start + max(place.get(OFFSET, 0) - 8, 0)


@dataclass
class Present:
    """The content of a field that might have been null."""

    record: Record


def encode(value: Any) -> bytes:
    if isinstance(value, bytes):
        return value
    if isinstance(value, dict):
        fields = (n.to_bytes(2, "little") + encode(value[n]) for n in sorted(value))
        return b"".join(fields) + _END.to_bytes(2, "little")
    if isinstance(value, list):
        return encode(len(value)) + b"".join(map(encode, value))
    if isinstance(value, Present):
        return b"\1" + encode(value.record)
    return _leb128(value, last=0x7F)


def encode_block(block: int) -> bytes:
    """The id of a block is signed, so the top bit of its last seven must be clear."""
    return _leb128(block, last=0x3F)


def decode_block(content: bytes) -> int:
    return _number(content, 0)[0]


def is_constant(segment: Record) -> bool:
    """Its value is in its statistics, and its block is -1."""
    return bool(segment[BLOCK_PLACE][BLOCK] == b"\x7f")


def block_of(segment: Record) -> int:
    return decode_block(segment[BLOCK_PLACE][BLOCK])


def offset_of(segment: Record) -> int:
    return int(segment[BLOCK_PLACE].get(OFFSET, 0))


def _leb128(number: int, last: int) -> bytes:
    digits = bytearray()
    while number > last:
        digits.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*digits, number])


def _number(data: bytes, at: int) -> tuple[int, int]:
    number = shift = 0
    while data[at] & 0x80:
        number |= (data[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
    return number | data[at] << shift, at + 1


def _text(data: bytes, at: int) -> tuple[bytes, int]:
    length, start = _number(data, at)
    return data[at : start + length], start + length


def _fixed(length: int) -> Reader:
    return lambda data, at: (data[at : at + length], at + length)


def _raw(reader: Reader) -> Reader:
    def read(data: bytes, at: int) -> tuple[bytes, int]:
        end = reader(data, at)[1]
        return data[at:end], end

    return read


def _record(fields: Mapping[int, Reader]) -> Reader:
    def read(data: bytes, at: int) -> tuple[Record, int]:
        record = {}
        while (field := data[at] | data[at + 1] << 8) != _END:
            if field not in fields:
                raise UnknownLayoutError(f"field {field} among {list(fields)}")
            record[field], at = fields[field](data, at + 2)
        return record, at + 2

    return read


def _list(*readers: Reader) -> Reader:
    """Of any length with one reader; with several, one item for each."""

    def read(data: bytes, at: int) -> tuple[list[Any], int]:
        count, at = _number(data, at)
        items = []
        for index in range(count):
            item, at = readers[index if len(readers) > 1 else 0](data, at)
            items.append(item)
        return items, at

    return read


def _optional(reader: Reader) -> Reader:
    def read(data: bytes, at: int) -> tuple[Present | bytes, int]:
        if not data[at]:
            return b"\0", at + 1
        record, at = reader(data, at + 1)
        return Present(record), at

    return read


_FLAG, _NOTHING = _fixed(1), _record({})
_PLACE = _record({BLOCK: _number, OFFSET: _number})

# Logical types by their ids. Those from TINYINT to TIMESTAMP_NS are all stored as integers.
_SCALARS = {10: _FLAG, **dict.fromkeys(range(11, 21), _number), 22: _fixed(4), 23: _fixed(8)}
_STRINGS, _STRUCT, _LISTS = (25, 26), 100, (101, 102)


def _type(data: bytes, at: int) -> tuple[Record, int]:
    """An id, and for a nested type its parts."""
    kind = data[at + 2]
    parts = _list(_record({0: _text, 1: _raw(_type)})) if kind == _STRUCT else _raw(_type)
    return _record({100: _number, 101: _optional(_record({100: _number, 200: parts}))})(data, at)


@cache
def _readers(column_type: bytes) -> tuple[Reader, Reader]:
    """Of a type's statistics, and of the segments of a column of that type."""
    described, _ = _type(column_type, 0)
    kind, children = described[100], {}
    if kind in _SCALARS:
        bound = _record({100: _FLAG, 101: _SCALARS[kind]})
        own = {200: bound, 201: bound}
    elif kind in _STRINGS:
        own = {200: _text, 201: _text, 202: _FLAG, 203: _FLAG, 204: _number}
    elif kind in _LISTS:
        of_items, items = _readers(described[101].record[200])
        own, children = {200: of_items}, {CHILDREN: items}
    elif kind == _STRUCT:
        of_parts, parts = zip(*(_readers(p[1]) for p in described[101].record[200]), strict=True)
        own, children = {200: _list(*of_parts)}, {CHILDREN: _list(*parts)}
    else:
        raise UnknownLayoutError(f"type {kind}")
    validity = _record({SEGMENTS: _segments(_statistics({}))})
    column = {SEGMENTS: _segments(_statistics(own)), VALIDITY: validity, **children}
    return _statistics(own), _record(column)


def _statistics(own: Mapping[int, Reader]) -> Reader:
    return _raw(_record({100: _FLAG, 101: _FLAG, 102: _number, 103: _record(own)}))


def _segments(statistics: Reader) -> Reader:
    segment = {
        100: _number,  # First row.
        COUNT: _number,
        BLOCK_PLACE: _record({BLOCK: _raw(_number), OFFSET: _number}),
        103: _number,  # Compression.
        104: statistics,
        LONG_STRINGS: _optional(_record({LONG_STRING_BLOCKS: _list(_raw(_number))})),
    }
    return _list(_record(segment))


_COMMENT = _raw(_record({100: _record({100: _number}), 101: _FLAG, 102: _text}))
_DEFINITION = _record({100: _text, TYPE: _raw(_type), 103: _number, 104: _number, 105: _COMMENT})
_DEPENDENCY = _record({100: _record({100: _number, 101: _text, 102: _text}), 101: _text})
_INFO = {
    100: _number,  # Schema or table.
    101: _text,  # Catalog.
    102: _text,  # Schema.
    105: _number,  # On conflict.
    107: _COMMENT,
    109: _raw(_record({100: _list(_DEPENDENCY)})),
    NAME: _text,
    COLUMNS: _record({DEFINITIONS: _list(_DEFINITION)}),
}
_ENTRY = {
    99: _number,  # Its kind.
    INFO: _optional(_record(_INFO)),
    TABLE_PLACE: _PLACE,
    ROWS: _number,
    103: _list(_NOTHING),  # Indexes, in two forms.
    104: _list(_NOTHING),
}
# First row, count, the places of its columns, and those of deleted rows.
_ROW_GROUP = _record(
    {100: _number, COUNT: _number, COLUMN_PLACES: _list(_PLACE), 103: _list(_NOTHING)}
)
# A table's sample of its rows, which is empty in this version.
_NO_WEIGHTS = _optional(_record({101: _fixed(8)}))
_SAMPLE = _raw(_optional(_record({100: _NO_WEIGHTS, 101: _number, 102: _FLAG, 200: _number})))
_SKETCH = _optional(_record({100: _number, 101: _text}))
_DISTINCT = _optional(_record({100: _number, 101: _number, 102: _SKETCH}))


@dataclass
class StoredTable:
    """`columns` has a list for each of `row_groups`, with the segments of each column."""

    name: str
    entry: Record
    statistics: Record
    row_groups: list[Record]
    columns: list[list[Record]]


def read_catalog(file: BinaryIO, first_page: int) -> tuple[Record, list[StoredTable]]:
    chains = Chains(file)
    catalog, _ = _record({ENTRIES: _list(_record(_ENTRY))})(*chains.at({BLOCK: first_page}))
    return catalog, [_table(chains, entry) for entry in catalog[ENTRIES] if TABLE_PLACE in entry]


def _table(chains: Chains, entry: Record) -> StoredTable:
    info = entry[INFO].record
    readers = [_readers(column[TYPE]) for column in info[COLUMNS][DEFINITIONS]]
    each = (_optional(_record({100: own, DISTINCT: _DISTINCT})) for own, _ in readers)
    chain, at = chains.at(entry[TABLE_PLACE])
    statistics, at = _record({COLUMN_STATISTICS: _list(*each), 101: _SAMPLE})(chain, at)
    (count,), at = struct.unpack_from("<Q", chain, at), at + 8
    name = info[NAME][_number(info[NAME], 0)[1] :].decode()
    table = StoredTable(name, entry, statistics, [], [])
    for _ in range(count):
        group, at = _ROW_GROUP(chain, at)
        table.row_groups.append(group)
        places = zip(readers, group[COLUMN_PLACES], strict=True)
        table.columns.append([read(*chains.at(place))[0] for (_, read), place in places])
    return table
