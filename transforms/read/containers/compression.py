"""gzip, zstd, bzip2 and xz, unpacked in bounded steps up to the last readable byte."""

import bz2
import contextlib
import lzma
import re
import sys
from collections.abc import Iterator
from typing import Any

from zlib_ng import zlib_ng

from transforms.read import limits
from transforms.read.streams import Chunks, Damage, Stream, cut_short

SUFFIXES = (".gz", ".gzip", ".zst", ".zstd", ".bz2", ".xz")
PACKED_SUFFIXES = (*SUFFIXES, ".tgz", ".zip", ".parquet")
_GZIP_MAGIC = b"\x1f\x8b\x08"
_MAGIC = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<zstd>\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)"
    rb"|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\x00)"
)
_STEP_BYTES = 1 << 16


class TooMuchData(Exception):
    """A file unpacks past its limit. Nothing more of it is read."""


def unpacked_limit(stored_bytes: int) -> int:
    return max(limits.UNPACKED_BYTES, limits.UNPACKED_RATIO * stored_bytes)


class Allowance:
    """How much one stored file may still unpack to, over all its layers."""

    def __init__(self, stored_bytes: int) -> None:
        self._limit = unpacked_limit(stored_bytes)
        self._spent = 0
        self._outermost: Stream | None = None

    def follow(self, packed: Stream) -> None:
        """A server may not say a file's size. It is at least what has been read of it."""
        self._outermost = self._outermost or packed

    def spend(self, size: int) -> None:
        self._spent += size
        if self._spent > self._limit and self._outermost:
            self._limit = max(self._limit, unpacked_limit(self._outermost.offset))
        if self._spent > self._limit:
            raise TooMuchData(
                f"the file unpacks to over {self._limit // limits.MIB} MiB, more than "
                f"{limits.UNPACKED_RATIO} times its size; if it is sound, unpack it first"
            )


def compression_of(head: bytes) -> str | None:
    match = _MAGIC.match(head)
    return match.lastgroup if match else None


def decompress(stream: Stream, codec: str, allowance: Allowance) -> Chunks:
    """All members of a compressed file. After damage, gzip goes on at its next member."""
    reported = False
    while True:
        try:
            if not stream.skip(b"\0\r\n"):
                return
            for data in decompress_member(stream, codec, allowance):
                reported = False
                yield data
        except Damage as damage:
            if not reported:
                yield damage
            reported = True
            with contextlib.suppress(Damage):
                if codec == "gzip" and stream.skip_to(_GZIP_MAGIC):
                    continue
            return


def decompress_member(stream: Stream, codec: str, allowance: Allowance) -> Iterator[bytes]:
    """One member, leaving the stream just after it."""
    allowance.follow(stream)
    steps = _inflate(stream, codec) if codec in ("gzip", "deflate") else _unpack(stream, codec)
    for data in steps:
        if data:
            allowance.spend(len(data))
            yield data


def _corrupt(codec: str, error: Exception) -> Damage:
    return Damage(
        "corrupt", f"the {codec} data is damaged ({error}); copy or download the file again"
    )


def _inflate(stream: Stream, codec: str) -> Iterator[bytes]:
    zlib: Any = zlib_ng  # its stubs lack `copy` and mistype `error`
    inflater = zlib.decompressobj(31 if codec == "gzip" else -15)
    while not inflater.eof:
        data = stream.read_some(_STEP_BYTES)
        before = inflater.copy()
        try:
            unpacked = inflater.decompress(data, 4 * _STEP_BYTES)
        except zlib.error as error:
            # zlib drops the output of a step that fails, so repeat it up to the bad byte.
            saved = []
            with contextlib.suppress(zlib.error):
                for index in range(len(data)):
                    saved.append(before.decompress(data[index : index + 1]))
            yield b"".join(saved)
            # Bad data may have run on into the next member, so search this step again.
            stream.unread(max(len(data) - 1, 0))
            raise _corrupt(codec, error) from None
        if not data and not unpacked and not inflater.eof:
            raise cut_short(f"the {codec} data")
        stream.unread(len(inflater.unused_data if inflater.eof else inflater.unconsumed_tail))
        yield unpacked


def _unpack(stream: Stream, codec: str) -> Iterator[bytes]:
    unpacker, errors = _unpacker(stream, codec)
    while not unpacker.eof:
        starved = unpacker.needs_input
        data = stream.read_some(_STEP_BYTES) if starved else b""
        try:
            unpacked = unpacker.decompress(data, _STEP_BYTES)
        except errors as error:
            raise _corrupt(codec, error) from None
        if starved and not data and not unpacked and not unpacker.eof:
            raise cut_short(f"the {codec} data")
        yield unpacked
    stream.unread(len(unpacker.unused_data))


def _unpacker(stream: Stream, codec: str) -> tuple[Any, type[Exception]]:
    if codec == "bzip2":
        return bz2.BZ2Decompressor(), OSError
    if codec in ("xz", "zip-lzma"):
        unpacker = lzma.LZMADecompressor(memlimit=2048 * limits.MIB)
        if codec == "zip-lzma":
            # A zip has a header of its own. Its five bytes of settings and "size unknown" make
            # the header of a .lzma file.
            try:
                unpacker.decompress(stream.read(9)[4:] + b"\xff" * 8)
            except lzma.LZMAError as error:
                raise _corrupt(codec, error) from None
        return unpacker, lzma.LZMAError
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    # Large dumps are often packed with `zstd --long=31`.
    window: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 31}
    return zstd.ZstdDecompressor(options=window), zstd.ZstdError
