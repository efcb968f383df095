"""Rewriting a finished database without its empty space, in the format of DuckDB 1.0.

DuckDB begins a block of 256 kB for each table, and keeps a sketch of 3 kB for each column, which
only serves to estimate distinct values. In a small run that is nine tenths of the file. It has no
setting against either that DuckDB 1.0 can read, but the format lets tables share a block and
lets the sketch be absent. So the segments are moved together, byte for byte, and the metadata is
written anew. The new file is used only if DuckDB reads the same rows from it.
"""

import struct
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from plantrisk.store.database import file_format as form
from plantrisk.store.database.connection import connect, identifier, literal
from plantrisk.store.database.file_format import Record, StoredTable

# A longer table fills its own blocks, which are copied whole.
_MOST_ROWS_SHARING = 50_000
# The length of a segment is not stored, and it may end in zeros: at most one value for each row,
# or a string that is too short to have been put in a block of long strings.
_VALUE_BYTES, _SHORT_STRING_BYTES = 8, 4096


def compact(database: Path, draft: Path) -> bool:
    """False where the file is left as DuckDB wrote it: whole, but larger."""
    try:
        with database.open("rb") as source, draft.open("wb") as target:
            tables = _rewrite(source, target)
        if not _read_the_same(database, draft, tables):
            return False
        draft.replace(database)
        return True
    except Exception:
        # Neither an unknown layout nor a full disk may cost a finished run.
        return False
    finally:
        draft.unlink(missing_ok=True)


def _rewrite(source: BinaryIO, target: BinaryIO) -> list[str]:
    """Returns the tables that have rows."""
    main, *headers = (source.read(form.HEADER_BYTES) for _ in range(3))
    header = max(headers, key=lambda content: struct.unpack_from("<Q", content, 8))
    iteration, first_page, _, _, block_bytes = struct.unpack_from("<5Q", header, 8)
    if main[8:20] != b"DUCK" + struct.pack("<Q", 64) or block_bytes != form.BLOCK_BYTES:
        raise form.UnknownLayoutError("another version")
    catalog, tables = form.read_catalog(source, first_page)
    segments = {table.name: _stored_segments(table) for table in tables}
    small = [t.name for t in tables if 0 < t.entry[form.ROWS] <= _MOST_ROWS_SHARING]

    target.seek(3 * form.HEADER_BYTES)
    uses = _write_data(source, target, segments, small)
    metadata = _Metadata(first_block=len(uses))
    for table in tables:
        _add_table(metadata, table)
    metadata.end_chain()
    first_page = metadata.add(form.encode(catalog))[form.BLOCK]
    metadata.end_chain()
    free_list = metadata.add_free_list(uses)
    blocks = len(uses) + metadata.write(target)

    header = struct.pack("<4Q", iteration, first_page, free_list, blocks) + header[40:]
    target.seek(0)
    target.write(main + 2 * form.with_checksum(header))
    return [table.name for table in tables if table.entry[form.ROWS]]


def _segments(column: Record) -> Iterator[Record]:
    """Of a column, its validity, and the columns that a nested type is made of."""
    children = column.get(form.CHILDREN, [])
    is_struct = children and isinstance(children, list)
    for part in [column[form.VALIDITY]] if is_struct else [column, column[form.VALIDITY]]:
        # Later versions leave the field out where every list is empty. DuckDB 1.0 needs it.
        yield from part.setdefault(form.SEGMENTS, [])
    for child in children if isinstance(children, list) else [children]:
        yield from _segments(child)


def _stored_segments(table: StoredTable) -> list[Record]:
    columns = (column for group in table.columns for column in group)
    return [s for column in columns for s in _segments(column) if not form.is_constant(s)]


def _long_string_blocks(segment: Record) -> list[bytes]:
    state = segment.get(form.LONG_STRINGS)
    return state.record.get(form.LONG_STRING_BLOCKS, []) if state else []


def _write_data(
    source: BinaryIO, target: BinaryIO, segments: dict[str, list[Record]], small: list[str]
) -> Counter[int]:
    """Points the segments at their new places. Returns how many of them use each new block."""
    by_block: dict[int, list[Record]] = {}
    long_uses: Counter[int] = Counter()
    for segment in (segment for own in segments.values() for segment in own):
        by_block.setdefault(form.block_of(segment), []).append(segment)
        long_uses.update(map(form.decode_block, _long_string_blocks(segment)))
    sharing = {form.block_of(segment) for name in small for segment in segments[name]}

    renumbered = {old: new for new, old in enumerate(long_uses)}
    uses = Counter({renumbered[old]: count for old, count in long_uses.items()})
    for old in renumbered:
        content = form.read_block(source, old)
        _renumber(content, len(content) - 8, renumbered)  # Where its last string goes on.
        target.write(form.with_checksum(content))

    pieces = []
    for old, own in by_block.items():
        content = form.read_block(source, old)
        for segment in own:
            _follow_long_strings(segment, content, renumbered)
        if old in sharing:
            pieces.append((content[: _extent(content, own)], own))
        else:
            _write_block(target, [(content, own)], uses)
    for together in _first_fit(pieces):
        _write_block(target, together, uses)
    return uses


# The used part of a block, and the segments in it.
_Piece = tuple[bytearray, list[Record]]


def _extent(content: bytearray, segments: list[Record]) -> int:
    last = max(segments, key=form.offset_of)
    end = max(form.end_of_content(content), form.offset_of(last))
    return end + _VALUE_BYTES * int(last[form.COUNT]) + _SHORT_STRING_BYTES


def _first_fit(pieces: list[_Piece]) -> list[list[_Piece]]:
    blocks: list[list[_Piece]] = []
    for piece in sorted(pieces, key=lambda piece: -len(piece[0])):
        room = form.CONTENT_BYTES - len(piece[0])
        found = next((b for b in blocks if sum(len(part) for part, _ in b) <= room), None)
        if found is None:
            blocks.append([piece])
        else:
            found.append(piece)
    return blocks


def _write_block(target: BinaryIO, pieces: list[_Piece], uses: Counter[int]) -> None:
    block, content = len(uses), bytearray()
    for part, segments in pieces:
        for segment in segments:
            offset = len(content) + form.offset_of(segment)
            segment[form.BLOCK_PLACE] = {form.BLOCK: form.encode_block(block), form.OFFSET: offset}
        uses[block] += len(segments)
        content += part
    target.write(form.with_checksum(content.ljust(form.CONTENT_BYTES, b"\0")))


def _follow_long_strings(segment: Record, content: bytearray, renumbered: dict[int, int]) -> None:
    """A string's position counts back from the segment's end. A negative one finds a block's id."""
    if blocks := _long_string_blocks(segment):
        blocks[:] = [form.encode_block(renumbered[form.decode_block(old)]) for old in blocks]
        start = form.offset_of(segment)
        _, end, *positions = struct.unpack_from(f"<2I{segment[form.COUNT]}i", content, start)
        for position in {position for position in positions if position < 0}:
            _renumber(content, start + end + position, renumbered)


def _renumber(content: bytearray, at: int, renumbered: dict[int, int]) -> None:
    (old,) = struct.unpack_from("<q", content, at)
    struct.pack_into("<q", content, at, renumbered.get(old, old))


class _Metadata:
    """Chains of pages, one after another, in the blocks that follow the data."""

    def __init__(self, first_block: int) -> None:
        self._first_block = first_block
        self._content = bytearray()
        self._last_pages: set[int] = set()

    def _page(self, number: int) -> int:
        return form.page_id(self._first_block + number // form.PAGES, number % form.PAGES)

    def add(self, content: bytes) -> Record:
        """Returns its place."""
        number, offset = divmod(len(self._content), form.PAGE_CONTENT_BYTES)
        self._content += content
        return {form.BLOCK: self._page(number), form.OFFSET: 8 + offset}

    def end_chain(self) -> None:
        self._content += bytes(-len(self._content) % form.PAGE_CONTENT_BYTES)
        self._last_pages.add(len(self._content) // form.PAGE_CONTENT_BYTES - 1)

    def add_free_list(self, uses: Counter[int]) -> int:
        """The free blocks, the shared ones, and the free pages of each block of metadata."""
        shared = [struct.pack("<qI", block, count) for block, count in uses.items() if count > 1]
        start = struct.pack("<2Q", 0, len(shared)) + b"".join(shared)
        blocks = pages = 0
        while blocks * form.PAGES < pages or not blocks:  # The list counts its own pages too.
            blocks += 1
            length = len(self._content) + len(start) + 8 + 16 * blocks
            pages = -(-length // form.PAGE_CONTENT_BYTES)
        free = ~((1 << pages) - 1)
        masks = (
            struct.pack("<qQ", self._first_block + n, free >> n * form.PAGES & form.NOWHERE)
            for n in range(blocks)
        )
        place = self.add(start + struct.pack("<Q", blocks) + b"".join(masks))
        self.end_chain()
        return int(place[form.BLOCK])

    def write(self, target: BinaryIO) -> int:
        """Returns the number of blocks."""
        size = form.PAGE_CONTENT_BYTES
        pages = [
            struct.pack("<Q", form.NOWHERE if n in self._last_pages else self._page(n + 1))
            + self._content[n * size : (n + 1) * size]
            for n in range(len(self._content) // size)
        ]
        starts = range(0, len(pages), form.PAGES)
        for start in starts:
            content = b"".join(pages[start : start + form.PAGES])
            target.write(form.with_checksum(content.ljust(form.CONTENT_BYTES, b"\0")))
        return len(starts)


def _add_table(metadata: _Metadata, table: StoredTable) -> None:
    for group, columns in zip(table.row_groups, table.columns, strict=True):
        group[form.COLUMN_PLACES] = [metadata.add(form.encode(column)) for column in columns]
    for column in table.statistics[form.COLUMN_STATISTICS]:
        column.record.pop(form.DISTINCT, None)
    groups = struct.pack("<Q", len(table.row_groups)) + b"".join(map(form.encode, table.row_groups))
    table.entry[form.TABLE_PLACE] = metadata.add(form.encode(table.statistics) + groups)


def _read_the_same(first: Path, second: Path, tables: list[str]) -> bool:
    found = []
    with connect() as connection:
        # Planning would take longer than reading.
        connection.execute("SET threads = 1; PRAGMA disable_optimizer")
        for alias, path in (("old", first), ("new", second)):
            connection.execute(f"ATTACH {literal(str(path.absolute()))} AS {alias} (READ_ONLY)")
            sums = (
                f"SELECT sum(hash(rowid, _row)) FROM {alias}.{identifier(name)} _row"
                for name in tables
            )
            found.append(connection.execute(" UNION ALL ".join(["SELECT 0", *sums])).fetchall())
    return found[0] == found[1]
