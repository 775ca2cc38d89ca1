"""Arrow arrays from buffers. `pyarrow.array` would import pandas, which `tag` has no time for."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa


def to_arrow(values: np.ndarray, kind: pa.DataType, valid: np.ndarray | None = None) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(kind, len(values), [_bitmap(valid), data])


def to_numpy(array: pa.Array, kind: type[np.generic] = np.int32) -> np.ndarray:
    """The values of a fixed-width array of that kind. A null's value is undefined."""
    return np.frombuffer(array.buffers()[1], kind, array.offset + len(array))[array.offset :]


def strings(values: Sequence[bytes]) -> pa.Array:
    """A string array in which the empty values are null."""
    lengths = np.fromiter(map(len, values), np.int32, len(values))
    offsets = np.zeros(len(values) + 1, np.int32)
    np.cumsum(lengths, out=offsets[1:])
    buffers = [_bitmap(lengths > 0), pa.py_buffer(offsets), pa.py_buffer(b"".join(values))]
    return pa.Array.from_buffers(pa.string(), len(values), buffers)


def codes(values: np.ndarray) -> pa.Array:
    """Strings from NumPy bytes that either fill their width or are empty, and then null."""
    valid = values != b""
    offsets = np.zeros(len(values) + 1, np.int32)
    np.cumsum(valid * values.itemsize, out=offsets[1:])
    buffers = [_bitmap(valid), pa.py_buffer(offsets), pa.py_buffer(values[valid].tobytes())]
    return pa.Array.from_buffers(pa.string(), len(values), buffers)


def _bitmap(valid: np.ndarray | None) -> pa.Buffer | None:
    return None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
