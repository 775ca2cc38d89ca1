"""The one definition of a feature: a template's salt mixed with the codes in its cells."""

from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import mix
from ner.arrays.kernel import Array, inline_step, kernel
from ner.features.templates import FARTHEST_OFFSET, Terms

OUTSIDE = -1  # every column's code beyond the ends of a sentence
NO_FEATURE = 0


class Features(NamedTuple):
    """The columns of a batch. A state is what gets a label: as a rule, a token."""

    table: Array  # a row of word columns for each distinct word, and last one for OUTSIDE
    row_code: Array  # equal codes mean equal rows, in every batch
    row: Array  # for each state
    context: Array  # a row of context columns for each state
    sentence_offsets: Array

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
def term_key(terms: Terms, term: int, window: Array, place: int) -> int:
    """A term fires only where its first cell has a value."""
    key, first = terms.salt[term], terms.cell_offsets[term]
    for cell in range(first, terms.cell_offsets[term + 1]):
        code = window[place + terms.row[cell], terms.column[cell]]
        if code == 0 and cell == first:
            return NO_FEATURE
        key = mix(key, code)
    return key


@kernel
def _all_keys(features: Features, terms: Terms, window: Array, keys: Array) -> None:
    for sentence in range(len(features.sentence_offsets) - 1):
        start, end = features.sentence_offsets[sentence], features.sentence_offsets[sentence + 1]
        fill_window(features, start, end, features.table.shape[1], window)
        for state in range(start, end):
            for term in range(len(terms.salt)):
                keys[state, term] = term_key(terms, term, window, state - start + FARTHEST_OFFSET)


def feature_keys(features: Features, terms: Terms) -> Array:
    """Every feature of every state, for training and for the reference decoder."""
    keys = np.empty((len(features.row), len(terms.salt)), np.int64)
    _all_keys(features, terms, features.new_window(), keys)
    return keys
