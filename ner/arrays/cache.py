"""A bounded, thread-safe memory of array rows that were costly to compute."""

import math
import threading
from collections.abc import Callable

import numpy as np

from ner.arrays.hashing import MISSING, find_all, insert_all, new_table
from ner.arrays.kernel import Array

_COUNT_BITS = 16
_FIRST_CAPACITY = 1024
_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: type) -> Array:
    """Zeros that begin on a line of the processor's cache, so that no 64-byte row spans two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


class RowCache:
    """Remembers a run of rows for each key, and forgets everything when it is full.

    Rows are only ever appended, and forgetting takes a new array, so what `fetch` returned
    stays right while other threads go on.
    """

    def __init__(self, row_shape: tuple[int, ...], dtype: type, *, megabytes: int) -> None:
        self._row_shape, self._dtype = row_shape, dtype
        row_bytes = math.prod(row_shape) * np.dtype(dtype).itemsize
        self._capacity = megabytes * 2**20 // max(row_bytes, 64)
        self._lock = threading.Lock()
        self._forget(0)

    def _forget(self, capacity: int) -> None:
        self._rows = aligned_zeros((capacity, *self._row_shape), self._dtype)
        self._table = new_table(_FIRST_CAPACITY)
        self._used = 0

    def fetch(
        self, keys: Array, compute: Callable[[Array], tuple[Array, Array | None]]
    ) -> tuple[Array, Array, Array]:
        """An array of rows, and where the run of each key starts and ends in it.

        `compute` gets the positions of the unknown keys. It returns their rows, and the number
        of rows of each key or None for one each.
        """
        with self._lock:
            runs = find_all(self._table, keys)
            unknown = np.flatnonzero(runs == MISSING)
            if len(unknown):
                rows, counts = compute(unknown)
                if self._used + len(rows) > len(self._rows):
                    if len(unknown) < len(keys):
                        unknown = np.arange(len(keys))
                        rows, counts = compute(unknown)
                    self._forget(max(self._capacity, len(rows)))
                counts = np.ones(len(unknown), np.int64) if counts is None else counts
                runs[unknown] = self._append(keys[unknown], rows, counts)
            starts = runs >> _COUNT_BITS
            return self._rows, starts, starts + (runs & (2**_COUNT_BITS - 1))

    def _append(self, keys: Array, rows: Array, counts: Array) -> Array:
        runs = (self._used + np.cumsum(counts) - counts) << _COUNT_BITS | counts
        self._rows[self._used : self._used + len(rows)] = rows
        self._used += len(rows)
        if 2 * self._used > len(self._table):
            known = self._table[self._table[:, 1] != 0]
            self._table = new_table(self._used)
            insert_all(self._table, known[:, 0].copy(), known[:, 1] - 1)
        insert_all(self._table, keys, runs)
        return runs
