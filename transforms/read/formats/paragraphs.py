"""Plain text, with blank lines between documents."""

from collections.abc import Iterator

from transforms.read import limits
from transforms.read.formats.lines import is_blank
from transforms.read.records import Record
from transforms.read.source import Source
from transforms.read.streams import Stream, split_lines


def read(stream: Stream, source: Source) -> Iterator[Record]:
    for offset, paragraph in _paragraphs(stream):
        if source.is_past_end(offset):
            return
        if len(paragraph) <= limits.RECORD_BYTES:
            paragraph = paragraph.rstrip(b"\r\n")
        yield source.from_text(offset, paragraph)


def record_starts(stream: Stream, source: Source) -> Iterator[int]:
    return (offset for offset, _ in _paragraphs(stream))


def _paragraphs(stream: Stream) -> Iterator[tuple[int, bytes]]:
    start, paragraph = 0, bytearray()
    for offset, line in split_lines(stream):
        if not is_blank(line):
            if not paragraph:
                start = offset
            if len(paragraph) <= limits.RECORD_BYTES:
                paragraph += line
        elif paragraph:
            yield start, bytes(paragraph)
            paragraph.clear()
    if paragraph:
        yield start, bytes(paragraph)
