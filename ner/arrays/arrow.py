"""Arrow arrays straight from buffers: `pyarrow.array` would import pandas, which is slow."""

import numpy as np
import pyarrow as pa

from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of


def from_numpy(values: Array) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, data])


def from_strings(strings: Strings, valid: Array | None = None) -> pa.Array:
    # UTF-8 has no lone surrogates.
    chars = np.where(strings.chars >> 11 == 0xD800 >> 11, np.int32(0xFFFD), strings.chars)
    widths = np.ones(len(chars), np.int8) + (chars > 0x7F) + (chars > 0x7FF) + (chars > 0xFFFF)
    offsets = offsets_of(widths)[strings.offsets].astype(np.int32)
    data = chars.tobytes().decode("utf-32-le").encode()
    validity = None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
    buffers = [validity, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), strings.size, buffers)
