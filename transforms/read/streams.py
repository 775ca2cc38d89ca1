"""Bytes that are read once, front to back, and may have holes where a file is damaged."""

import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from transforms.read import limits
from transforms.read.records import Fault


class Damage(Fault):
    """The stored bytes are wrong. Unlike a storage fault, a second try would not help."""


def cut_short(what: str) -> Damage:
    return Damage("truncated", f"{what} ends too early; copy or download the file again")


def hole_in(record: bytes) -> Damage | None:
    """A crash or a broken download leaves zeros in place of any number of records."""
    if bytes(64) not in record:
        return None
    return Damage("corrupt", "a stretch of the file is zeros; copy or download it again")


Chunks = Iterator[bytes | Damage]


class Stream:
    """Hands over every byte before a hole, raises its `Damage` once, then goes on after it."""

    def __init__(self, chunks: Iterable[bytes | Damage], offset: int = 0) -> None:
        self.offset = offset
        self._chunks = iter(chunks)
        self._ahead: deque[bytes | Damage] = deque()
        self._buffer = b""
        self._used = 0

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, or fewer before a hole or the end."""
        parts = [self._buffer[self._used : self._used + size]]
        missing = size - len(parts[0])
        waiting = iter(tuple(self._ahead))
        while missing:
            chunk = next(waiting, None)
            if chunk is None and (chunk := next(self._chunks, None)) is not None:
                self._ahead.append(chunk)
            if not isinstance(chunk, bytes):
                break
            parts.append(chunk[:missing])
            missing -= len(parts[-1])
        return b"".join(parts)

    def read_some(self, size: int = limits.CHUNK_BYTES) -> bytes:
        """Up to `size` bytes, and none only at the end."""
        while self._used == len(self._buffer):
            chunk = self._ahead.popleft() if self._ahead else next(self._chunks, None)
            if chunk is None:
                return b""
            if isinstance(chunk, Damage):
                raise chunk
            self._buffer, self._used = chunk, 0
        data = self._buffer[self._used : self._used + size]
        self._used += len(data)
        self.offset += len(data)
        return data

    def read(self, size: int) -> bytes:
        parts = []
        while size and (data := self.read_some(size)):
            parts.append(data)
            size -= len(data)
        return b"".join(parts)

    def unread(self, size: int) -> None:
        """Give back the end of what the last `read_some` returned."""
        self._used -= size
        self.offset -= size

    def skip(self, filler: bytes) -> bool:
        """Move past any run of the bytes in `filler`; False if the stream ends there."""
        size = 64
        while data := self.read_some(size):
            if rest := data.lstrip(filler):
                self.unread(len(rest))
                return True
            size = limits.CHUNK_BYTES
        return False

    def skip_to(self, marker: bytes) -> bool:
        """Move to the next `marker`; False if the stream ends first."""
        while len(window := self.peek(4096)) >= len(marker):
            found = window.find(marker)
            self.read(found if found >= 0 else len(window) - len(marker) + 1)
            if found >= 0:
                return True
        self.read(len(marker))
        return False

    def take(self, size: int, what: str) -> Chunks:
        """Exactly `size` bytes as chunks. `Damage` is the last one if they are not all there."""
        try:
            while size:
                data = self.read_some(min(size, limits.CHUNK_BYTES))
                if not data:
                    raise cut_short(what)
                size -= len(data)
                yield data
        except Damage as damage:
            yield damage

    def read_exactly(self, size: int, what: str) -> bytes:
        """Move past `size` bytes, and return their start, cut just past the record limit."""
        kept, last = [], self.offset + limits.RECORD_BYTES
        for chunk in self.take(size, what):
            if isinstance(chunk, Damage):
                raise chunk
            if self.offset - len(chunk) <= last:
                kept.append(chunk)
        return b"".join(kept)

    def chunks(self) -> Chunks:
        """All that is left, holes included."""
        while True:
            try:
                data = self.read_some()
            except Damage as damage:
                yield damage
                continue
            if not data:
                return
            yield data


def file_chunks(file: IO[bytes]) -> Chunks:
    while data := file.read(limits.CHUNK_BYTES):
        yield data


def split_lines(stream: Stream) -> Iterator[tuple[int, bytes]]:
    """Each line with its offset and its ending, which is LF, CRLF or CR.

    A line over the record limit is cut just past the limit, so it never fills memory.
    A long run of blank lines may come as one.
    """
    start = stream.offset
    pending: list[bytes] = []
    while data := stream.read_some():
        lines = _lines_of(data)
        offset = stream.offset - len(data)
        unfinished = None if data.endswith((b"\n", b"\r")) else lines.pop()
        if data.endswith(b"\r") and stream.peek(1) == b"\n":
            lines[-1] += stream.read(1)
        for line in lines:
            offset += len(line)
            if pending:
                line = b"".join([*pending, line])
                pending = []
            yield start, line
            start = offset
        if unfinished and offset - start <= limits.RECORD_BYTES:
            pending.append(unfinished)
    if pending:
        yield start, b"".join(pending)


def _lines_of(data: bytes) -> list[bytes]:
    if len(data) > 4096 and data.isspace():
        # The first line may end an earlier one, and the last may go on in the next chunk.
        first, last = data.find(b"\n") + 1, data.rfind(b"\n") + 1
        if first < last:
            return [*data[:first].splitlines(True), data[first:last], *data[last:].splitlines(True)]
    return data.splitlines(True) if b"\r" in data else io.BytesIO(data).readlines()  # quicker


def skip_line(stream: Stream, end: int | None) -> None:
    """Move past the next line break, or give up at the offset `end`."""
    while (end is None or stream.offset < end) and (data := stream.read_some()):
        if match := re.search(rb"[\r\n]", data):
            stream.unread(len(data) - match.end())
            if match[0] == b"\r" and stream.peek(1) == b"\n":
                stream.read(1)
            return


class Member(NamedTuple):
    """A file in an archive."""

    name: str
    number: int
    chunks: Chunks


class WatchedFile:
    """Tells a failed read from bad bytes, for a library that raises the same error for both."""

    closed = False

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable
        self.fault: Exception | None = None

    def read(self, size: int = -1) -> bytes:
        try:
            return self._file.read(size)
        except Exception as error:
            self.fault = error
            raise

    def damage(self, error: Exception, what: str) -> Damage:
        if self.fault or isinstance(error, MemoryError):
            raise self.fault or error
        cause = " ".join(str(error).split())[:200]
        return Damage("corrupt", f"{what} cannot be read ({cause}); copy or download it again")
