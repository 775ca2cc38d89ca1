"""Plain text, a document a file."""

from collections.abc import Iterator

from transforms.read import limits
from transforms.read.records import BadRecord, Record, oversized
from transforms.read.source import Source
from transforms.read.streams import Stream


def read(stream: Stream, source: Source) -> Iterator[Record]:
    data = stream.read(limits.RECORD_BYTES + 1)
    if len(data) > limits.RECORD_BYTES:
        advice = f"{oversized().detail} with --format lines or --format paragraphs"
        yield source.reject(0, BadRecord("too_large", advice), data)
    else:
        yield source.from_text(0, data)
