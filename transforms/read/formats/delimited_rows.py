"""The rows of a CSV or TSV file with their offsets, so that a stray quote costs one row."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from transforms.read import limits
from transforms.read.decoding import Decoder
from transforms.read.records import BadRecord, oversized
from transforms.read.streams import Stream, split_lines

csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.RECORD_BYTES))


class Row(NamedTuple):
    offset: int
    raw: bytes
    cells: list[str]
    fault: BadRecord | None
    # Reading that starts here gives the same rows as reading from the top.
    is_clean_start: bool


class _Line(NamedTuple):
    offset: int
    raw: bytes
    text: str
    fault: BadRecord | None
    # How often a quote that never closed has swallowed this line.
    swallowed: int = 0


def split_rows(stream: Stream, decode: Decoder, delimiter: str, width: int = 0) -> Iterator[Row]:
    fresh = (_decoded(offset, raw, decode) for offset, raw in split_lines(stream))
    again: deque[_Line] = deque()
    while first := again.popleft() if again else next(fresh, None):
        taken, fault = [first], None
        if '"' not in first.text:
            cells = first.text.rstrip("\r\n").split(delimiter)
        else:
            spaced = f'{delimiter} "' in first.text
            try:
                lines = _continuing(taken, again, fresh)
                cells = next(
                    csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=spaced)
                )
                if delimiter == "\t" and _are_whole_rows(taken, width):
                    raise csv.Error
            except csv.Error:
                again.extendleft(
                    line._replace(swallowed=line.swallowed + 1) for line in reversed(taken[1:])
                )
                del taken[1:]
                cells, fault = _split_loosely(first.text, delimiter, width)
        fault = next((line.fault for line in taken if line.fault), fault)
        raw = b"".join([line.raw for line in taken])
        yield Row(first.offset, raw, cells, fault, not first.swallowed)


def _decoded(offset: int, raw: bytes, decode: Decoder) -> _Line:
    if len(raw) > limits.RECORD_BYTES:
        return _Line(offset, raw[: limits.RAW_BYTES], "", oversized())
    try:
        return _Line(offset, raw, decode(raw).removeprefix("\ufeff"), None)
    except BadRecord as fault:
        return _Line(offset, raw, raw.decode("latin-1"), fault)


def _continuing(taken: list[_Line], again: deque[_Line], fresh: Iterator[_Line]) -> Iterator[str]:
    """The first line, then as many more as the parser asks for, each noted in `taken`."""
    yield taken[0].text
    # With no bound on second tries, a file of open quotes would take quadratic time.
    if taken[0].swallowed > 1:
        return
    size = len(taken[0].raw)
    while size <= limits.RECORD_BYTES and len(taken) < limits.ROW_LINES:
        line = again.popleft() if again else next(fresh, None)
        if line is None:
            return
        taken.append(line)
        size += len(line.raw)
        yield line.text


def _are_whole_rows(lines: list[_Line], width: int) -> bool:
    """Many TSV writers never quote, so a quote in one row must not pair with one in the next."""
    return min(len(lines), width) > 1 and all(line.text.count("\t") == width - 1 for line in lines)


def _split_loosely(line: str, delimiter: str, width: int) -> tuple[list[str], BadRecord | None]:
    """One line in which quotes that do not enclose a whole cell are part of the text."""
    mark = re.escape(delimiter)
    cell = rf' *+"((?:[^"]++|"")*+)" *{mark}|([^{mark}]*+){mark}'
    found = re.findall(cell, line.rstrip("\r\n") + delimiter)
    cells = [quoted.replace('""', '"') or bare for quoted, bare in found]
    if len(cells) == width and (delimiter == "\t" or line.count('"') % 2 == 0):
        return cells, None
    return cells, BadRecord("invalid_csv", 'a quote is not closed; write "" for one inside a cell')
