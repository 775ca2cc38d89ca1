"""A bounded, thread-safe memory of array rows that were costly to compute."""

import math
import threading
import weakref
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from ner.arrays.hashing import MISSING, expect, insert_all, new_table, slot_of
from ner.arrays.kernel import Array, kernel
from ner.arrays.memory import AHEAD, aligned_zeros
from ner.arrays.strings import expand_ranges

# A key's value in the table: its first row, its number of rows, and how often it was asked for.
_START_SHIFT, _COUNT_SHIFT = 32, 8
_COUNT_MASK, _MOST_USES = 2 ** (_START_SHIFT - _COUNT_SHIFT) - 1, 2**_COUNT_SHIFT - 1
_FIRST_CAPACITY = 1024
_LEAST_ROW_BYTES = 32  # a key has its cost too
_KEPT_SHARE = 0.5
_MOVED_AT_ONCE = 1024


class Rows(NamedTuple):
    """Some rows of a cache, without a copy. Pickled, they leave the rest of the cache behind."""

    store: Array
    places: Array

    @classmethod
    def of(cls, matrix: Array) -> Self:
        return cls(matrix, np.arange(len(matrix)))

    def take(self, chosen: Array) -> Array:
        return self.store.take(self.places[chosen], 0)

    def column(self, number: int) -> Array:
        return self.store.take(self.places * self.store.shape[1] + number)

    def copied(self) -> Array:
        return self.store.take(self.places, 0)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of, (self.copied(),)


@kernel
def _use(table: Array, keys: Array, starts: Array, ends: Array, unknown: Array) -> int:
    count = 0
    for index in range(len(keys)):
        expect(table, keys[min(index + AHEAD, len(keys) - 1)])
        slot = slot_of(table, keys[index])
        value = table[slot, 1] - 1
        table[slot, 1] += value & _MOST_USES != _MOST_USES  # never true of MISSING
        starts[index] = value >> _START_SHIFT
        ends[index] = starts[index] + (value >> _COUNT_SHIFT & _COUNT_MASK)
        unknown[count] = index
        count += value == MISSING
    return count


class RowCache:
    """Remembers a run of rows for each key. When it is full, it keeps the runs used most.

    What `fetch` returned stays right while other threads go on: rows are only appended, and to
    forget some, the cache takes a new array unless nothing refers to the old one any more.
    """

    def __init__(self, row_shape: tuple[int, ...], dtype: type, *, megabytes: int) -> None:
        self._row_shape, self._dtype = row_shape, dtype
        row_bytes = math.prod(row_shape) * np.dtype(dtype).itemsize
        self._capacity = megabytes * 2**20 // max(row_bytes, _LEAST_ROW_BYTES)
        self._lock = threading.Lock()
        self.forget()
        with _caches_lock:
            _caches.add(self)

    def forget(self) -> None:
        with self._lock:
            self._allocate(0)
            self._empty_table(_FIRST_CAPACITY)

    def _allocate(self, rows: int) -> None:
        self._rows = aligned_zeros((rows, *self._row_shape), self._dtype)
        self._lent: Callable[[], Array | None] = lambda: None

    def _lend(self) -> Array:
        """The rows, as an array that lives for as long as any view of it."""
        if (lent := self._lent()) is None:
            lent = np.asarray(self._rows.data)
            self._lent = weakref.ref(lent)
        return lent

    def _empty_table(self, keys: int) -> None:
        self._table = new_table(keys)
        self._rows_used = self._keys_used = 0

    def fetch(
        self, keys: Array, compute: Callable[[Array], tuple[Array, Array | None]]
    ) -> tuple[Array, Array, Array]:
        """An array of rows, and where the run of each key starts and ends in it.

        `compute` gets the positions of the unknown keys. It returns their rows, and the number
        of rows of each key or None for one each.
        """
        with self._lock:
            starts, ends, unknown = self._find(keys)
            if len(unknown):
                rows, counts = compute(unknown)
                if self._rows_used + len(rows) > len(self._rows):
                    self._make_room(len(rows), np.delete(starts, unknown))
                    starts, ends, _ = self._find(keys)
                counts = np.ones(len(unknown), np.int64) if counts is None else counts
                self._rows[self._rows_used : self._rows_used + len(rows)] = rows
                starts[unknown] = self._index(keys[unknown], counts, 0)
                ends[unknown] = starts[unknown] + counts
            return self._lend(), starts, ends

    def _find(self, keys: Array) -> tuple[Array, Array, Array]:
        starts, ends, unknown = (np.empty(len(keys), np.int64) for _ in range(3))
        count = _use(self._table, np.ascontiguousarray(keys), starts, ends, unknown)
        return starts, ends, unknown[:count]

    def _entries(self) -> tuple[Array, Array]:
        filled = self._table.compress(self._table[:, 1] != 0, 0)
        return filled[:, 0].copy(), filled[:, 1] - 1

    def _make_room(self, new_rows: int, needed: Array) -> None:
        """Keeps the runs that start at `needed`, then those used most, and of equals the newest."""
        (keys, values), rows = self._entries(), self._rows
        # Left in the table's order, the keys that stay would all crowd into its beginning.
        entry_at = np.full(len(rows), MISSING)
        entry_at[values >> _START_SHIFT] = np.arange(len(keys))
        newest_first = entry_at[entry_at != MISSING][::-1]
        keys, values = keys[newest_first], values[newest_first]
        starts, counts = values >> _START_SHIFT, values >> _COUNT_SHIFT & _COUNT_MASK
        uses, is_spare = (values & _MOST_USES).astype(np.int16), np.ones(len(rows), np.bool_)
        is_spare[needed] = False
        order = np.argsort((_MOST_USES + 1 - uses) * is_spare[starts], kind="stable")
        fitting = np.searchsorted(np.cumsum(counts[order]), _KEPT_SHARE * self._capacity)
        is_kept = np.zeros(len(keys), np.bool_)
        is_kept[order[: max(int(fitting), len(needed))]] = True
        # In the order of their rows, so that these only move towards the start.
        kept = np.flatnonzero(is_kept)[::-1]
        places, _ = expand_ranges(starts[kept], starts[kept] + counts[kept])
        size = max(self._capacity, len(places) + new_rows)
        if size != len(rows) or self._lent() is not None:
            self._allocate(size)
        for first in range(0, len(places), _MOVED_AT_ONCE):
            some = places[first : first + _MOVED_AT_ONCE]
            self._rows[first : first + len(some)] = rows.take(some, 0)
        self._empty_table(len(keys))
        self._index(keys[kept], counts[kept], uses[kept] // 2)  # halved, so that old topics fade

    def _index(self, keys: Array, counts: Array, uses: Array | int) -> Array:
        """Gives keys the next rows, and returns the first of each."""
        starts = self._rows_used + np.cumsum(counts) - counts
        self._rows_used += int(counts.sum())
        self._keys_used += len(keys)
        if 2 * self._keys_used > len(self._table):
            entries, self._table = self._entries(), new_table(3 * self._keys_used // 2)
            insert_all(self._table, *entries)
        insert_all(self._table, keys, starts << _START_SHIFT | counts << _COUNT_SHIFT | uses)
        return starts


_caches: weakref.WeakSet[RowCache] = weakref.WeakSet()
_caches_lock = threading.Lock()


def forget_everything() -> None:
    """Frees the memory of every cache in this process."""
    with _caches_lock:
        for cache in _caches:
            cache.forget()
