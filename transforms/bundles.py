"""A few Arrow tables with some facts about them, as bytes: for shuffles and the job's own files."""

import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from ner.errors import VarlikError
from transforms.folder import Folder

# A stored bundle is this signature, which ends in the format's version, a CRC-32 and the bundle.
_SIGNATURE = b"varlik\x00\x01"
_WORD = 8
_READING = pa.ipc.IpcReadOptions(use_threads=False)

# A packed bundle on its way to the step that gets all the shares of its key.
Share = tuple[int, bytes]


@dataclass(frozen=True)
class Bundle:
    facts: dict[str, Any] = field(default_factory=dict)  # what JSON can hold
    tables: dict[str, pa.Table] = field(default_factory=dict)

    def pack(self, compression: str | None = None) -> bytes:
        """The length of a JSON header, the header, and an Arrow stream for each table."""
        options = pa.ipc.IpcWriteOptions(compression=compression, use_threads=False)
        streams = {}
        for name, table in self.tables.items():
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
                writer.write_table(table.combine_chunks())
            streams[name] = sink.getvalue()
        header = json.dumps([self.facts, {name: each.size for name, each in streams.items()}])
        header += " " * (-len(header) % _WORD)  # so that columns are read where they lie
        return b"".join([len(header).to_bytes(_WORD, "little"), header.encode(), *streams.values()])

    @classmethod
    def unpack(cls, packed: bytes | memoryview) -> "Bundle":
        start = _WORD + int.from_bytes(packed[:_WORD], "little")
        facts, sizes = json.loads(bytes(packed[_WORD:start]))
        tables, buffer = {}, pa.py_buffer(packed)
        for name, size in sizes.items():
            tables[name] = pa.ipc.open_stream(
                buffer.slice(start, size), options=_READING
            ).read_all()
            start += size
        return cls(facts, tables)

    def sealed(self, compression: str | None = "zstd") -> bytes:
        """The content of a file for `load`."""
        packed = self.pack(compression)
        return b"".join([_SIGNATURE, _checksum(packed), packed])

    @classmethod
    def load(cls, folder: Folder, name: str) -> "Bundle":
        stored = memoryview(folder.read(name) or b"")
        packed = stored[2 * _WORD :]
        if stored[: 2 * _WORD] != _SIGNATURE + _checksum(packed):
            raise VarlikError(
                f"{folder}/{name} is missing or fails its checksum; "
                "delete it and run the same command again, which keeps finished work"
            )
        return cls.unpack(packed)


def _checksum(packed: bytes | memoryview) -> bytes:
    return zlib.crc32(packed).to_bytes(_WORD, "little")


def by_key(shares: Iterable[Share]) -> Iterator[tuple[int, list[bytes]]]:
    """What a shuffle does, in this process."""
    groups: dict[int, list[bytes]] = {}
    for key, packed in shares:
        groups.setdefault(key, []).append(packed)
    return iter(groups.items())
