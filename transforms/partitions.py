"""Arrow tables cut into hash partitions, as elements of a shuffle."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

_PACKING = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
_UNPACKING = pa.ipc.IpcReadOptions(use_threads=False)


def pack(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=_PACKING) as writer:
        writer.write_table(table.combine_chunks())
    return bytes(sink.getvalue())


def unpack(packed: bytes) -> pa.Table:
    return pa.ipc.open_stream(packed, options=_UNPACKING).read_all()


def split(table: pa.Table, keys: np.ndarray) -> Iterator[tuple[int, bytes]]:
    """The packed rows of each key."""
    order = np.argsort(keys, kind="stable")
    found, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    for key, start, count in zip(found.tolist(), starts, counts, strict=True):
        yield key, pack(table.take(order[start : start + count]))
