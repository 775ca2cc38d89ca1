"""CSV and TSV as spreadsheets save them: any usual delimiter, and titles above the header."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from transforms.read.fields import has_text_field
from transforms.read.formats.delimited_rows import Row, split_rows
from transforms.read.records import BadRecord, Record
from transforms.read.source import Source
from transforms.read.streams import Stream

# In a file of one column, commas and semicolons are text.
_ONE_COLUMN = "\x1f"
_DELIMITERS = ("\t", ",", ";", "|", _ONE_COLUMN)
_ROWS_SEARCHED = 30
_LONGEST_NAME = 200


class _Header(NamedTuple):
    offset: int
    delimiter: str
    names: list[str]


def read(stream: Stream, source: Source) -> Iterator[Record]:
    header = _find_header(source)
    line = 1 if stream.offset == 0 else None
    for row in split_rows(stream, source.decode, header.delimiter, len(header.names)):
        if source.is_past_end(row.offset):
            return
        # Files joined with `cat` repeat their header.
        is_data = _filled(row) and (len(header.names) == 1 or _names(row) != header.names)
        if row.offset > header.offset and (is_data or row.fault):
            try:
                yield source.from_row(row.offset, _fields(row, header))
            except BadRecord as fault:
                yield source.reject(row.offset, fault, row.raw, line)
        if line:
            line += row.raw.count(b"\n") or row.raw.count(b"\r") or 1


def record_starts(stream: Stream, source: Source) -> Iterator[int]:
    header = _find_header(source)
    rows = split_rows(stream, source.decode, header.delimiter, len(header.names))
    return (row.offset for row in rows if row.is_clean_start)


def _fields(row: Row, header: _Header) -> dict[str, str | None]:
    if row.fault:
        raise row.fault
    if any(cell.strip() for cell in row.cells[len(header.names) :]):
        raise BadRecord(
            "invalid_csv",
            f"{len(row.cells)} cells under a header of {len(header.names)}; "
            f"put quotes around a cell that holds {header.delimiter!r}",
        )
    fields: dict[str, str | None] = {}
    for name, cell in zip(header.names, row.cells, strict=False):
        fields.setdefault(name, cell.replace("\r\n", "\n").replace("\r", "\n"))
    for name in header.names[len(row.cells) :]:
        fields.setdefault(name, None)
    return fields


def _names(row: Row) -> list[str]:
    return [cell.strip() for cell in row.cells]


def _filled(row: Row) -> int:
    return sum(1 for cell in row.cells if cell.strip(" \t\r\n\0\x1a\xa0"))


def _find_header(source: Source) -> _Header:
    """The row and delimiter that name a text column and best fit the rows below."""
    best, best_score = _Header(-1, ",", []), (False, False, False, 0.0, 0)
    for delimiter in _DELIMITERS:
        if delimiter != _ONE_COLUMN and delimiter.encode() not in source.head:
            continue
        found = split_rows(Stream([source.head]), source.decode, delimiter)
        rows = list(islice(filter(_filled, found), _ROWS_SEARCHED))
        widest_above = 0
        for index, row in enumerate(rows):
            filled, names = _filled(row), _names(row)
            # A title is narrower than the header. A row as wide as one above it is data.
            if filled > widest_above or (filled == widest_above == 1 and index < 4):
                below = [_fits(other, len(names)) for other in rows[index + 1 :]]
                fit = sum(below) / len(below) if below else 0.4 if index else 1.0
                has_text = max(map(len, names)) <= _LONGEST_NAME and has_text_field(
                    dict.fromkeys(names), source.options
                )
                score = (has_text, fit >= 0.5, filled > 1, fit, -row.offset)
                if not best.names or score > best_score:
                    best, best_score = _Header(row.offset, delimiter, names), score
            widest_above = max(widest_above, filled)
    if sum(map(bool, best.names)) == len(best.names) == 1:
        return best._replace(delimiter=_ONE_COLUMN)
    return best


def _fits(row: Row, width: int) -> bool:
    return len(row.cells) >= width and not any(map(str.strip, row.cells[width:]))
