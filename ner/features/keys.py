"""What a feature is: a template's salt mixed with the codes in its cells."""

from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from ner.arrays.cache import Rows
from ner.arrays.hashing import mix_arrays
from ner.arrays.kernel import Array
from ner.features.context_columns import OUTSIDE
from ner.features.templates import Terms

NO_FEATURE = 0


class Features(NamedTuple):
    """The columns of a batch. A state is what gets a label: as a rule, a token."""

    words: Rows  # the row of each distinct word begins with its word columns, unless `is_scored`
    word_code: Array  # equal codes mean equal rows, in every batch
    word: Array  # for each state
    context: Array  # rows of context columns, which states may share. The first is all OUTSIDE
    context_row: Array  # for each state
    sentence_offsets: Array
    own_names: Array = np.zeros(0, np.uint8)  # for each state, if the user lists any names
    is_scored: bool = False  # whether `words` comes from `Decoder.scored_words`


def feature_keys(features: Features, terms: Terms) -> Array:
    """Every feature of every state, for training and for the reference decoder."""
    assert not features.is_scored, "the featurizer alone gives every column"
    offsets, state = features.sentence_offsets, np.arange(len(features.word))
    start, end = (np.repeat(each, np.diff(offsets)) for each in (offsets[:-1], offsets[1:]))

    @cache
    def is_inside(row: int) -> Array:
        return (start <= state + row) & (state + row < end)

    @cache
    def values(column: int) -> Array:
        if column < 0:
            return features.context[:, column].take(features.context_row)
        return features.words.column(column).take(features.word)

    keys = np.empty((len(terms.salt), len(state)), np.int64)
    for term, key in enumerate(terms.salt[:, None]):
        own = slice(*terms.cell_offsets[term : term + 2])
        cells = [
            np.where(is_inside(row), np.roll(values(column), -row), OUTSIDE)
            for row, column in zip(terms.row[own], terms.column[own], strict=True)
        ]
        keys[term] = np.where(cells[0], reduce(mix_arrays, cells, key), NO_FEATURE)
    return np.ascontiguousarray(keys.T)
