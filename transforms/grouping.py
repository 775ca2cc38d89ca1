"""Grouping rows by whole numbers, which is several times as fast as grouping them by strings."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from math import ceil
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

Item = TypeVar("Item")


def _sort(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from transforms import radix  # planning imports the statistics, and must not wait for Numba

    return radix.sort(keys)


def stable_order(keys: np.ndarray) -> np.ndarray:
    """A stable `argsort` of numbers that are not negative."""
    return _sort(keys)[1]


def run_starts(values: np.ndarray) -> np.ndarray:
    """Whether each value differs from the one before it."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


class Groups:
    """The rows of each distinct key, with the keys in order and each one's rows as they came."""

    def __init__(self, keys: np.ndarray) -> None:
        ordered, self.order = _sort(keys)
        self._is_first = run_starts(ordered)
        self._bounds = np.append(np.flatnonzero(self._is_first), len(keys))
        self._keys = ordered[self._bounds[:-1]]

    def __iter__(self) -> Iterator[tuple[int, np.ndarray]]:
        for at, key in enumerate(self._keys.tolist()):
            yield key, self.order[self._bounds[at] : self._bounds[at + 1]]

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self._bounds)

    @cached_property
    def firsts(self) -> np.ndarray:
        return self.order[self._bounds[:-1]]

    def numbers(self) -> np.ndarray:
        """The group of each row."""
        return self._by_row(np.cumsum(self._is_first) - 1)

    def places(self) -> np.ndarray:
        """The place of each row in its group."""
        return self._by_row(np.arange(len(self.order)) - np.repeat(self._bounds[:-1], self.sizes))

    def sums(self, values: np.ndarray) -> np.ndarray:
        return self._sums(values.take(self.order))

    def distinct(self, values: np.ndarray) -> np.ndarray:
        """How many different values each group has. Equal values must come in a row."""
        return self._sums(self._is_first | run_starts(values.take(self.order)))

    def _sums(self, ordered: np.ndarray) -> np.ndarray:
        running = np.zeros(len(ordered) + 1, np.int64)
        np.cumsum(ordered, out=running[1:])
        return np.diff(running[self._bounds])

    def _by_row(self, ordered: np.ndarray) -> np.ndarray:
        values = np.empty(len(ordered), np.int32)
        values[self.order] = ordered
        return values


def group_pairs(first: np.ndarray, second: np.ndarray) -> Groups:
    """The groups of equal pairs. Only `first` may be negative."""
    keys = first.astype(np.int64)
    keys -= keys.min(initial=0)
    keys *= int(second.max(initial=0)) + 1
    keys += second
    return Groups(keys)


def ranked(column: pa.ChunkedArray) -> pa.DictionaryArray:
    """A column without nulls as places among its distinct values, which are in order."""
    if pa.types.is_dictionary(column.type):
        return column.combine_chunks()  # only this function makes them
    encoded = pc.dictionary_encode(column).combine_chunks()
    order = pc.sort_indices(encoded.dictionary).to_numpy()
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order))
    return _encoded(ranks[encoded.indices.to_numpy()], encoded.dictionary.take(order))


def pruned(column: pa.DictionaryArray) -> pa.DictionaryArray:
    """Without the values that no row has."""
    indices, is_used = column.indices.to_numpy(), np.zeros(len(column.dictionary), bool)
    is_used[indices] = True
    places = np.cumsum(is_used, dtype=np.int32) - 1
    return _encoded(places[indices], column.dictionary.filter(is_used))


def _encoded(indices: np.ndarray, values: pa.Array) -> pa.DictionaryArray:
    return pa.DictionaryArray.from_arrays(indices, values, safe=False)


def group_rows(keys: pa.Table) -> tuple[Groups, dict[str, pa.DictionaryArray]]:
    """The groups of equal rows, and each column's value in each group."""
    columns = {name: ranked(keys[name]) for name in keys.column_names}
    sizes = [max(len(column.dictionary), 1) for column in columns.values()]
    indices = [column.indices.to_numpy() for column in columns.values()]
    groups = Groups(np.asarray(np.ravel_multi_index(indices, sizes)))
    return groups, {name: column.take(groups.firsts) for name, column in columns.items()}


def in_lots(sizes: Mapping[Item, int], most: int, least_lots: int) -> list[list[Item]]:
    """The items in order, as lots of about equal size, and of about `most` at most."""
    total = sum(sizes.values()) + 1
    # Workers get equal numbers of lots.
    count = ceil(total / most / least_lots) * least_lots
    lots: dict[int, list[Item]] = {}
    before = 0
    for item, size in sizes.items():
        lots.setdefault((before + size // 2) * count // total, []).append(item)
        before += size
    return list(lots.values())
