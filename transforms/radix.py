"""A stable sort of whole numbers. NumPy's is slow, and so is its other sort with AMD's AVX-512."""

from math import ceil

import numpy as np

from ner.arrays.kernel import Array, kernel

_MOST_BITS_IN_A_PASS = 11


@kernel
def _distribute(values: Array, shift: int, places: Array, moved: Array) -> None:
    mask = len(places) - 1
    for index in range(len(values)):
        places[values[index] >> shift & mask] += 1
    before = 0
    for digit in range(len(places)):
        places[digit], before = before, before + places[digit]
    for index in range(len(values)):
        value = values[index]
        digit = value >> shift & mask
        moved[places[digit]] = value
        places[digit] += 1


def sort(keys: Array) -> tuple[Array, Array]:
    """Numbers that are not negative in order, and the row that each came from."""
    bits, row_bits = int(keys.max(initial=0)).bit_length(), len(keys).bit_length()
    if bits + row_bits > 63:
        half = bits // 2
        rows = sort(keys & (1 << half) - 1)[1]
        rows = rows[sort(keys[rows] >> half)[1]]
        return keys[rows], rows
    # Each key carries its row in its low bits, so that one array is moved.
    values = np.left_shift(keys, row_bits, dtype=np.int64)
    moved = np.arange(len(keys))
    values |= moved
    if bits:
        step = ceil(bits / ceil(bits / _MOST_BITS_IN_A_PASS))
        for shift in range(row_bits, row_bits + bits, step):
            _distribute(values, shift, np.zeros(1 << step, np.int64), moved)
            values, moved = moved, values
    np.bitwise_and(values, (1 << row_bits) - 1, out=moved)
    values >>= row_bits
    return values, moved
