"""Columns with nulls, made from buffers for the same reason as in `ner.arrays.arrow`."""

import numpy as np
import pyarrow as pa

from ner.arrays.arrow import bitmap, from_utf8
from ner.arrays.strings import offsets_of


def nullable(values: np.ndarray, kind: pa.DataType, valid: np.ndarray) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(kind, len(values), [bitmap(valid), data])


def to_numpy(array: pa.Array) -> np.ndarray:
    """The values of an int32 array with no nulls."""
    return np.frombuffer(array.buffers()[1], np.int32, array.offset + len(array))[array.offset :]


def codes(values: np.ndarray) -> pa.Array:
    """Strings from NumPy bytes that either fill their width or are empty, and then null."""
    valid = values != b""
    return from_utf8(values[valid].view(np.uint8), offsets_of(valid * values.itemsize), valid)
