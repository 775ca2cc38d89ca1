"""Plain text, a document a line."""

import codecs
from collections.abc import Iterator

from transforms.read.records import Record
from transforms.read.source import Source
from transforms.read.streams import Stream, split_lines

# Zeros are what a crash leaves, and 0x1A is the end-of-file mark of DOS.
_BLANK = b" \t\r\n\f\v\0\x1a"


def is_blank(line: bytes) -> bool:
    if line[0] not in _BLANK and line[0] != codecs.BOM_UTF8[0]:
        return False
    return line.isspace() or not line.removeprefix(codecs.BOM_UTF8).strip(_BLANK)


def filled_lines(stream: Stream, source: Source) -> Iterator[tuple[int, int | None, bytes]]:
    """Offset, number and bytes of each line. Numbers are known only from the top of a file."""
    number = 1 if stream.offset == 0 else None
    for offset, line in split_lines(stream):
        if source.is_past_end(offset):
            return
        blank = is_blank(line)
        if not blank:
            yield offset, number, line
        if number:
            number += (line.count(b"\n") or line.count(b"\r")) if blank else 1


def read(stream: Stream, source: Source) -> Iterator[Record]:
    for offset, number, line in filled_lines(stream, source):
        yield source.from_text(offset, line.rstrip(b"\r\n"), number)
