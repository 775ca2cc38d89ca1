"""Columns with nulls, made from buffers for the same reason as in `ner.arrays.arrow`."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ner.arrays.strings import offsets_of


def nullable(values: np.ndarray, kind: pa.DataType, valid: np.ndarray) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(kind, len(values), [_bitmap(valid), data])


def to_numpy(array: pa.Array) -> np.ndarray:
    """The values of an int32 array with no nulls."""
    return np.frombuffer(array.buffers()[1], np.int32, array.offset + len(array))[array.offset :]


def strings(values: Sequence[bytes]) -> pa.Array:
    """A string array in which the empty values are null."""
    lengths = np.fromiter(map(len, values), np.int32, len(values))
    return _string_array(b"".join(values), lengths)


def codes(values: np.ndarray) -> pa.Array:
    """Strings from NumPy bytes that either fill their width or are empty, and then null."""
    valid = values != b""
    return _string_array(values[valid].tobytes(), valid * values.itemsize)


def _string_array(data: bytes, lengths: np.ndarray) -> pa.Array:
    offsets = offsets_of(lengths).astype(np.int32)
    buffers = [_bitmap(lengths > 0), pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(lengths), buffers)


def _bitmap(valid: np.ndarray) -> pa.Buffer:
    return pa.py_buffer(np.packbits(valid, bitorder="little"))
