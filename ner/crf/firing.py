"""Adds the weights of a list of features to the scores of the states where they fire.

A model's weights fill tens of megabytes, and reading a row of them at random costs as much as
adding ten. So the rows used last are kept together, where they stay in the processor's cache.
"""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.hashing import expect, find
from ner.arrays.kernel import Array, step
from ner.arrays.memory import AHEAD, aligned_empty, prefetch
from ner.crf.vectors import LANES, load, store

_RECENT = 4096  # a power of two


class Fired(NamedTuple):
    """Room for a list of features, and the weights of those that earlier lists had."""

    cell: Array  # where in a matrix of scores each feature adds its weights
    key: Array
    row: Array  # its row of `rows`
    missed_keys: Array  # of the features that are not recent
    found: Array  # and their rows of the model
    recent_keys: Array  # each at the place that its last bits give
    rows: Array  # the weights of the recent keys, and then of the missed

    @classmethod
    def new(cls, size: int, width: int) -> Self:
        cell, row, found = np.empty((3, size + 1), np.int32)
        key, missed_keys = np.empty((2, size + 1), np.int64)
        misplaced = np.arange(1, _RECENT + 2)
        rows = aligned_empty((_RECENT + size, width), np.float32)
        return cls(cell, key, row, missed_keys, found, misplaced, rows)


@step
def add_features(places: Array, weights: Array, fired: Fired, count: int, scores: Array) -> None:
    """`places` leads from a key to its row of `weights`, less one. The first row is zeros."""
    cells, keys, row_of, missed_keys, found, recent, rows = fired
    missed = 0
    for each in range(count):
        key = missed_keys[missed] = keys[each]
        is_missed = recent[key & _RECENT - 1] != key
        row_of[each] = _RECENT + missed if is_missed else key & _RECENT - 1
        missed += is_missed
    for each in range(min(missed, AHEAD)):
        expect(places, missed_keys[each])
    for each in range(missed):
        expect(places, missed_keys[min(each + AHEAD, missed - 1)])
        found[each] = find(places, missed_keys[each]) + 1
        prefetch(weights, found[each], 0)
    # Weights are added in the order of the list, so that rounding never depends on what is recent.
    for at in range(0, rows.shape[1], LANES):
        for each in range(missed):
            store(rows, _RECENT + each, at, load(weights, found[each], at))
        for each in range(count):
            cell = cells[each] + at
            store(scores, 0, cell, load(scores, 0, cell) + load(rows, row_of[each], at))
        for each in range(missed):
            # Most keys that have no weights never come again, and go to a place that none reads.
            place = missed_keys[each] & _RECENT - 1 if found[each] else _RECENT
            recent[place] = missed_keys[each]
            store(rows, place, at, load(rows, _RECENT + each, at))
