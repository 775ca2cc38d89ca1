"""Arrow arrays straight from buffers: `pyarrow.array` would import pandas, which is slow."""

import numpy as np
import pyarrow as pa

from ner.arrays import utf8
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of


def bitmap(valid: Array) -> pa.Buffer:
    return pa.py_buffer(np.packbits(valid, bitorder="little"))


def from_numpy(
    values: Array, valid: Array | None = None, kind: pa.DataType | None = None
) -> pa.Array:
    buffers = [None if valid is None else bitmap(valid), pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(kind or pa.from_numpy_dtype(values.dtype), len(values), buffers)


def from_utf8(data: Array, offsets: Array, valid: Array | None = None) -> pa.Array:
    validity = None if valid is None else bitmap(valid)
    buffers = [validity, pa.py_buffer(offsets.astype(np.int32, copy=False)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def from_strings(strings: Strings, valid: Array | None = None) -> pa.Array:
    return from_utf8(*utf8.encode(strings), valid)


def from_codes(values: Array) -> pa.Array:
    """Strings from NumPy bytes that either fill their width or are empty, and then null."""
    valid = values != b""
    return from_utf8(values[valid].view(np.uint8), offsets_of(valid * values.itemsize), valid)


def bytes_of(array: pa.StringArray) -> Strings:
    _, offsets, data = array.buffers()
    own = np.frombuffer(data or b"", np.uint8)
    own.flags.writeable = False  # one type for a kernel, wherever the array came from
    return Strings(own, np.frombuffer(offsets, np.int32, len(array) + 1, 4 * array.offset))


def codes_of(array: pa.StringArray) -> Array:
    """A hash of each string's bytes."""
    return bytes_of(array).codes() if len(array) else np.zeros(0, np.int64)


def to_strings(array: pa.StringArray) -> Strings:
    """A null, if its place holds no bytes, is an empty string."""
    return utf8.decode(*bytes_of(array)) if len(array) else Strings.pack([])
