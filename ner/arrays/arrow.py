"""Arrow arrays straight from buffers: `pyarrow.array` would import pandas, which is slow."""

import numpy as np
import pyarrow as pa

from ner.arrays import utf8
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings


def bitmap(valid: Array) -> pa.Buffer:
    return pa.py_buffer(np.packbits(valid, bitorder="little"))


def from_numpy(values: Array) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, data])


def from_utf8(data: Array, offsets: Array, valid: Array | None = None) -> pa.Array:
    validity = None if valid is None else bitmap(valid)
    buffers = [validity, pa.py_buffer(offsets.astype(np.int32, copy=False)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def from_strings(strings: Strings, valid: Array | None = None) -> pa.Array:
    return from_utf8(*utf8.encode(strings), valid)


def to_strings(array: pa.StringArray) -> Strings:
    """A null, if its place holds no bytes, is an empty string."""
    if not len(array):
        return Strings.pack([])
    _, offsets, data = array.buffers()
    own = np.frombuffer(data or b"", np.uint8)
    own.flags.writeable = False  # one type for the kernel, wherever the array came from
    return utf8.decode(own, np.frombuffer(offsets, np.int32, len(array) + 1, 4 * array.offset))
