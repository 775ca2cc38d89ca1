"""A stable sort of whole numbers. NumPy's is slow, and so is its other sort with AMD's AVX-512."""

from math import ceil

import numpy as np

from ner.arrays.kernel import Array, kernel

_MOST_BITS_IN_A_PASS = 11


@kernel
def _distribute(
    keys: Array, rows: Array, shift: int, places: Array, moved_keys: Array, moved_rows: Array
) -> None:
    mask = len(places) - 1
    for index in range(len(keys)):
        places[keys[index] >> shift & mask] += 1
    before = 0
    for digit in range(len(places)):
        places[digit], before = before, before + places[digit]
    for index in range(len(keys)):
        digit = keys[index] >> shift & mask
        place = places[digit]
        moved_keys[place], moved_rows[place], places[digit] = keys[index], rows[index], place + 1


def sort(keys: Array) -> tuple[Array, Array]:
    """Numbers that are not negative in order, and the row that each came from."""
    bits = int(keys.max(initial=0)).bit_length()
    keys, rows = keys.astype(np.int64), np.arange(len(keys))
    moved_keys, moved_rows = np.empty_like(keys), np.empty_like(rows)
    if bits:
        step = ceil(bits / ceil(bits / _MOST_BITS_IN_A_PASS))
        for shift in range(0, bits, step):
            _distribute(keys, rows, shift, np.zeros(1 << step, np.int64), moved_keys, moved_rows)
            keys, rows, moved_keys, moved_rows = moved_keys, moved_rows, keys, rows
    return keys, rows
