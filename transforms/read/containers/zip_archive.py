"""The files in a zip. `zipfile` reads the index; members unpack in bounded steps of our own."""

import io
import struct
import zipfile
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from typing import IO

from zlib_ng import zlib_ng

from transforms.read import limits
from transforms.read.containers.compression import Allowance, decompress_member
from transforms.read.containers.tables import is_table_log, packed_table
from transforms.read.streams import Chunks, Damage, Member, Stream, cut_short

_MAGIC = b"PK\x03\x04"
# Magic, flags, method, checksum, packed size, and the lengths of the name and the extra field.
_LOCAL_HEADER = struct.Struct("<4s2xHH4xII4xHH")
# Magic, and the size and the offset of the index.
_END_RECORD = struct.Struct("<4s8xII2x")
_ENTRY_BYTES = 46  # in the index, before the name
_CODECS = {8: "deflate", 12: "bzip2", 14: "zip-lzma", 93: "zstd", 95: "xz"}
_ENCRYPTED, _SIZES_FOLLOW, _UTF8_NAME = 0x1, 0x8, 0x800
# Opening a member costs about as much as reading this many bytes.
_MEMBER_COST = 2048


# The offsets between which the index has the entries of some members.
Directory = Sequence[int]


def sections(file: IO[bytes]) -> tuple[list[int], list[int]]:
    """What each member costs to read, and the offsets at which the index's entries meet.

    There are no costs for a zip that has to be read whole.
    """
    index, offset = _index(file)
    if not index or _holds_table(index):
        return [], []
    sizes = (_ENTRY_BYTES + len(_encoded(i.orig_filename, i) + i.extra + i.comment) for i in index)
    offsets = list(accumulate(sizes, initial=offset))
    # Bytes before the archive shift its offsets, which only the whole index can tell.
    (first,) = _entries(file, offsets[:2])
    is_plain = first.header_offset == index[0].header_offset
    return [info.file_size + _MEMBER_COST for info in index], offsets if is_plain else []


def zip_members(
    file: IO[bytes],
    start: int,
    end: int | None,
    allowance: Allowance,
    directory: Directory | None = None,
) -> Iterator[Member | Damage]:
    """The members from `start` up to `end`. Of the index, only `directory` is read if given."""
    if directory:
        entries = _entries(file, directory)
    elif (index := _index(file)[0]) is None:
        yield from _salvage(file, allowance)
        return
    elif _holds_table(index):
        yield packed_table()
        return
    else:
        entries = index[start:end]
    for number, info in enumerate(entries, start):
        name = _name(_encoded(info.filename, info))
        if not name.endswith("/"):
            yield Member(name, number, _indexed_member(file, info, allowance))


def _index(file: IO[bytes]) -> tuple[list[zipfile.ZipInfo] | None, int]:
    """Its entries, unless it is damaged, and its offset."""
    try:
        with zipfile.ZipFile(file) as archive:
            return archive.infolist(), archive.start_dir
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        if isinstance(error.__context__, OSError):  # zipfile renames a failed read
            raise error.__context__ from None
        return None, 0


def _entries(file: IO[bytes], directory: Directory) -> list[zipfile.ZipInfo]:
    """With an end record of its own, a stretch of the index is an index that `zipfile` reads."""
    start, end = directory
    file.seek(start)
    stretch = file.read(end - start)
    record = _END_RECORD.pack(b"PK\x05\x06", len(stretch), 0)
    return zipfile.ZipFile(io.BytesIO(stretch + record)).infolist()


def _encoded(name: str, info: zipfile.ZipInfo) -> bytes:
    return name.encode("utf-8" if info.flag_bits & _UTF8_NAME else "cp437")


def _holds_table(index: list[zipfile.ZipInfo]) -> bool:
    return any(is_table_log(info.filename) for info in index)


def _name(raw: bytes) -> str:
    try:
        name = raw.decode()
    except UnicodeDecodeError:
        name = raw.decode("cp857", "replace")  # what Turkish Windows writes
    return name.replace("\\", "/")


def _from_offset(file: IO[bytes], offset: int, first_size: int) -> Chunks:
    file.seek(offset)
    size = min(first_size, limits.CHUNK_BYTES)
    while data := file.read(size):
        yield data
        size = limits.CHUNK_BYTES


def _indexed_member(file: IO[bytes], info: zipfile.ZipInfo, allowance: Allowance) -> Chunks:
    stream = Stream(_from_offset(file, max(info.header_offset, 0), info.compress_size + 1024))
    header = stream.read(_LOCAL_HEADER.size)
    if len(header) < _LOCAL_HEADER.size or not header.startswith(_MAGIC):
        yield Damage("corrupt", "the zip member's header is damaged; copy the archive again")
        return
    stream.read(sum(_LOCAL_HEADER.unpack(header)[-2:]))
    packed = Stream(stream.take(info.compress_size, "the zip member"))
    yield from _unpack(packed, info.flag_bits, info.compress_type, info.CRC, allowance)


def _unpack(
    packed: Stream, flags: int, method: int, checksum: int | None, allowance: Allowance
) -> Chunks:
    if flags & _ENCRYPTED or (method and method not in _CODECS):
        cause = "has a password" if flags & _ENCRYPTED else f"is packed with method {method}"
        yield Damage("unsupported_format", f"the zip member {cause}; unpack the archive first")
        return
    found = 0
    try:
        stored = iter(packed.read_some, b"")
        for data in decompress_member(packed, _CODECS[method], allowance) if method else stored:
            if not method:
                allowance.spend(len(data))
            found = zlib_ng.crc32(data, found)
            yield data
    except Damage as damage:
        yield damage
        return
    if checksum not in (None, found):
        yield Damage("corrupt", "the zip member fails its checksum; copy the archive again")


def _salvage(file: IO[bytes], allowance: Allowance) -> Iterator[Member | Damage]:
    """With the index lost, as after a broken download, members are found by their headers."""
    stream = Stream(_from_offset(file, 0, limits.CHUNK_BYTES))
    for number in count():
        if not stream.skip_to(_MAGIC) or len(stream.peek(_LOCAL_HEADER.size)) < _LOCAL_HEADER.size:
            break
        header = _LOCAL_HEADER.unpack(stream.read(_LOCAL_HEADER.size))
        _, flags, method, checksum, size, name_size, extra_size = header
        name = _name(stream.read(name_size))
        stream.read(extra_size)
        if not flags & _SIZES_FOLLOW and size != 0xFFFFFFFF:
            packed = Stream(stream.take(size, "the zip member"))
            chunks = _unpack(packed, flags, method, checksum, allowance)
        elif method:
            chunks = _unpack(stream, flags, method, None, allowance)
        else:
            chunks = iter([Damage("corrupt", "the member's size was lost with the zip's index")])
        if not name.endswith("/"):
            yield Member(name, number, chunks)
        deque(chunks, maxlen=0)
    yield cut_short("the zip archive, whose index is missing,")
