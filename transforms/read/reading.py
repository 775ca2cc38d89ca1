"""Reading a work unit: unpack each file, find its format, and run that format's reader."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby
from operator import attrgetter
from typing import IO

from transforms.read import limits
from transforms.read.containers.compression import PACKED_SUFFIXES, TooMuchData, decompress
from transforms.read.containers.tar_archive import tar_members
from transforms.read.containers.zip_archive import Directory, zip_members
from transforms.read.date_order import DateOrder
from transforms.read.decoding import to_utf8, wide_encoding
from transforms.read.detection import container_of, format_of
from transforms.read.formats.contract import Format, IndexedFormat
from transforms.read.formats.warc import is_warc
from transforms.read.language import in_language
from transforms.read.options import ANY_LANGUAGE, ReadOptions
from transforms.read.records import BadRecord, Fault, Record, Records, in_batches
from transforms.read.source import Source
from transforms.read.storage.paths import is_stray
from transforms.read.streams import Damage, Member, Stream, cut_short, file_chunks, skip_line
from transforms.read.units import Piece, WorkUnit

_SHORTEST_PACKED = 10


def read_unit(unit: WorkUnit, options: ReadOptions) -> Iterator[Records]:
    """The unit's records in file order, in batches of about four megabytes of text.

    Bad data becomes rejects. A fault of the storage raises, since a second try may succeed.
    """
    records = chain.from_iterable(
        read_piece(piece, piece.file.source(options)) for piece in unit.pieces
    )
    return in_batches(records, options)


def read_piece(piece: Piece, source: Source) -> Iterator[Record]:
    def from_top() -> Iterator[Record]:
        anew = piece.file.source(replace(source.options, language=ANY_LANGUAGE))
        return _read_file(Piece(piece.file, piece.file.size), anew)

    for name, records in groupby(_read_file(piece, source), attrgetter("source")):
        is_member = name != source.name
        is_whole = is_member or (piece.start == 0 and piece.end is None)
        order = DateOrder(source.options.date_order, is_whole, None if is_member else from_top)
        yield from order.settle(records)


def _read_file(piece: Piece, source: Source) -> Iterator[Record]:
    with piece.file.open() as file:
        stream = Stream(file_chunks(file))
        head = stream.peek(limits.HEAD_BYTES)
        source = replace(source, head=head, start=piece.start, end=piece.end)
        container = container_of(source)
        try:
            if _has_index(container) and file.seekable():
                yield from _read_indexed(file, container, source, 0, piece.directory)
            elif len(head) < _SHORTEST_PACKED and source.name.endswith(PACKED_SUFFIXES):
                yield source.reject(0, cut_short("the file"))
            elif piece.start:
                yield from _read_from_middle(file, source)
            else:
                yield from _read_stream(stream, source, 0)
        except TooMuchData as error:
            yield source.reject(stream.offset, BadRecord("too_large", str(error)))


def _has_index(container: str | IndexedFormat | None) -> bool:
    return container == "zip" or isinstance(container, IndexedFormat)


def _read_from_middle(file: IO[bytes], source: Source) -> Iterator[Record]:
    found = format_of(source)
    # Other formats were cut at a record. Here the line that crosses the cut is not ours.
    offset = source.start - 1 if found.by_line else source.start
    file.seek(offset)
    stream = Stream(file_chunks(file), offset)
    if found.by_line:
        skip_line(stream, source.end)
    if not source.is_past_end(stream.offset):
        yield from _read_format(stream, found, source)


def _read_stream(stream: Stream, source: Source, depth: int) -> Iterator[Record]:
    head = stream.peek(limits.HEAD_BYTES)
    while not head:
        try:
            stream.read_some()
            break  # an empty file
        except Damage as damage:
            yield source.reject(0, damage)
            if not (head := stream.peek(limits.HEAD_BYTES)):
                return
    source = replace(source, head=head)
    container = container_of(source)
    try:
        if container is None:
            yield from _read_unpacked(stream, source)
        elif depth >= limits.PACKING_DEPTH:
            raise BadRecord(
                "too_deep", f"packed in over {limits.PACKING_DEPTH} layers; unpack it first"
            )
        elif container == "tar":
            yield from _read_members(tar_members(stream), source, depth)
        elif _has_index(container):
            # The index is at the end, so a packed file is copied out first.
            with tempfile.SpooledTemporaryFile(16 * limits.MIB) as file:
                while data := stream.read_some():
                    file.write(data)
                yield from _read_indexed(file, container, source, depth)
        else:
            unpacked = Stream(decompress(stream, str(container), source.allowance))
            yield from _read_stream(unpacked, source, depth + 1)
    except Fault as fault:
        yield source.reject(0, fault, None if container else head[:200])


def _read_unpacked(stream: Stream, source: Source) -> Iterator[Record]:
    encoding = wide_encoding(source.head, source.options.encoding)
    if encoding and not is_warc(source.head):
        stream = Stream(to_utf8(stream, encoding))
        source = replace(
            source, head=stream.peek(limits.HEAD_BYTES), encoding="utf-8", was_wide=True
        )
    return _read_format(stream, format_of(source), source)


def _read_format(stream: Stream, found: Format, source: Source) -> Iterator[Record]:
    while True:
        try:
            yield from in_language(found.read(stream, source), source, found.language)
            return
        except Damage as damage:
            yield source.reject(stream.offset, damage)
            if not found.resumes or not stream.peek(1):
                return


def _read_indexed(
    file: IO[bytes],
    container: str | IndexedFormat | None,
    source: Source,
    depth: int,
    directory: Directory | None = None,
) -> Iterator[Record]:
    if isinstance(container, IndexedFormat):
        return in_language(container.read(file, source), source)
    members = zip_members(file, source.start, source.end, source.allowance, directory)
    return _read_members(members, source, depth)


def _read_members(
    members: Iterator[Member | Damage], source: Source, depth: int
) -> Iterator[Record]:
    for member in members:
        if isinstance(member, Damage):
            yield source.reject(0, member)
        elif not is_stray(member.name):
            inner = source.member(member.name, member.number)
            yield from _read_stream(Stream(member.chunks), inner, depth + 1)
