"""The one definition of a feature: a template's salt mixed with the codes in its cells."""

from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import mix
from ner.arrays.kernel import Array, inline_step, kernel
from ner.features.templates import FARTHEST_OFFSET, Terms

OUTSIDE = -1  # every column's code beyond the ends of a sentence
NO_FEATURE = 0
STATE, KEY = range(2)  # the columns of a list of features that fired


class Features(NamedTuple):
    """The columns of a batch. A state is what gets a label: as a rule, a token."""

    table: Array  # a row of word columns for each distinct word, and last one for OUTSIDE
    row_code: Array  # equal codes mean equal rows, in every batch
    row: Array  # for each state
    context: Array  # a row of context columns for each state
    sentence_offsets: Array
    own_names: Array = np.zeros(0, np.uint8)  # for each state, if the user lists any names

    def new_window(self) -> Array:
        longest = np.diff(self.sentence_offsets).max(initial=0)
        width = self.table.shape[1] + self.context.shape[1]
        return np.full((longest + 2 * FARTHEST_OFFSET, width), OUTSIDE, np.int64)


@inline_step
def fill_window(features: Features, start: int, end: int, width: int, window: Array) -> None:
    """Lays out a sentence between margins: `width` word columns, and the context columns."""
    first_context = features.table.shape[1]
    for state in range(start, end):
        place, row = state - start + FARTHEST_OFFSET, features.row[state]
        for column in range(width):
            window[place, column] = features.table[row, column]
        for column in range(features.context.shape[1]):
            window[place, first_context + column] = features.context[state, column]
    for place in range(end - start + FARTHEST_OFFSET, end - start + 2 * FARTHEST_OFFSET):
        for column in range(window.shape[1]):
            window[place, column] = OUTSIDE


@inline_step
def term_keys(
    terms: Terms, term: int, window: Array, first: int, count: int, fired: Array, used: int
) -> int:
    """Appends to `fired` the states where a term fires, and its keys there.

    The states are `count` rows of the window from `first`. A term fires where its first cell has
    a value.
    """
    first_cell, end = terms.cell_offsets[term], used
    row, column = first + terms.row[first_cell], terms.column[first_cell]
    for state in range(count):
        fired[end, STATE], fired[end, KEY] = state, terms.salt[term]
        end += window[row + state, column] != 0
    for cell in range(first_cell, terms.cell_offsets[term + 1]):
        row, column = first + terms.row[cell], terms.column[cell]
        for each in range(used, end):
            fired[each, KEY] = mix(fired[each, KEY], window[row + fired[each, STATE], column])
    return end


@kernel
def _all_keys(features: Features, terms: Terms, window: Array, fired: Array, keys: Array) -> None:
    for sentence in range(len(features.sentence_offsets) - 1):
        start, end = features.sentence_offsets[sentence], features.sentence_offsets[sentence + 1]
        fill_window(features, start, end, features.table.shape[1], window)
        for term in range(len(terms.salt)):
            for each in range(
                term_keys(terms, term, window, FARTHEST_OFFSET, end - start, fired, 0)
            ):
                keys[start + fired[each, STATE], term] = fired[each, KEY]


def feature_keys(features: Features, terms: Terms) -> Array:
    """Every feature of every state, for training and for the reference decoder."""
    keys, window = np.full((len(features.row), len(terms.salt)), NO_FEATURE), features.new_window()
    _all_keys(features, terms, window, np.empty((len(window), 2), np.int64), keys)
    return keys
