"""The one definition of a feature: a template's salt mixed with the codes in its cells."""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.cache import Rows
from ner.arrays.hashing import mix
from ner.arrays.kernel import Array, inline_step, integer, kernel
from ner.arrays.memory import prefetch
from ner.features.templates import Terms

OUTSIDE = -1  # every column's code beyond the ends of a sentence
NO_FEATURE = 0
# Loops over many sentences seldom end, which the processor foresees; too many leave its cache.
_WINDOW_LINES = 256


class Features(NamedTuple):
    """The columns of a batch. A state is what gets a label: as a rule, a token."""

    words: Rows  # the row of each distinct word begins with its word columns
    word_code: Array  # equal codes mean equal rows, in every batch
    word: Array  # for each state
    context: Array  # a row of context columns for each state
    sentence_offsets: Array
    own_names: Array = np.zeros(0, np.uint8)  # for each state, if the user lists any names


class Window(NamedTuple):
    """Some sentences, a line for each state, with margins of lines that stand for OUTSIDE."""

    cells: Array  # [column, line]: the context columns, then word columns
    first_word_column: int
    margin: int
    line: Array  # for each state
    firing: Array  # room for a list of lines

    @classmethod
    def new(cls, features: Features, terms: Terms, word_columns: int) -> Self:
        margin = int(np.abs(terms.row).max(initial=0))
        longest = int(np.diff(features.sentence_offsets).max(initial=0))
        lines, first = max(_WINDOW_LINES, longest + 2 * margin), features.context.shape[1]
        # Columns that lie a power of two apart would compete for one place in the cache.
        cells = np.empty((first + word_columns, lines | 8), np.int64)
        return cls(cells, first, margin, np.empty(lines, np.int64), np.empty(lines + 1, np.int64))


class Fired(NamedTuple):
    """Room for a list of features."""

    line: Array
    key: Array

    @classmethod
    def new(cls, size: int) -> Self:
        return cls(np.empty(size + 1, np.int64), np.empty(size + 1, np.int64))


@inline_step
def _place_states(offsets: Array, first: int, window: Window) -> int:
    line, sentence = window.margin, first
    while sentence + 1 < len(offsets):
        start, end = offsets[sentence], offsets[sentence + 1]
        if line + end - start + window.margin > len(window.line):
            break
        for state in range(start, end):
            window.line[state - offsets[first]] = line + state - start
        line, sentence = line + end - start + window.margin, sentence + 1
    return sentence


@inline_step
def fill_window(features: Features, first: int, window: Window) -> int:
    """Lays out as many sentences from `first` on as fit, and returns the next one."""
    offsets, words, cells = features.sentence_offsets, features.words, window.cells
    last = _place_states(offsets, first, window)
    start, states, places = offsets[first], offsets[last] - offsets[first], window.firing
    word_columns = len(cells) - window.first_word_column
    for state in range(states):
        places[state] = words.places[features.word[start + state]]
        prefetch(words.store, places[state], 0)
        prefetch(words.store, places[state], word_columns - 1)
    for column in range(len(cells)):
        for line in range(window.line[states - 1] + 1 + window.margin):
            cells[column, line] = OUTSIDE
    for column in range(window.first_word_column):
        for state in range(states):
            cells[column, window.line[state]] = features.context[start + state, column]
    for column in range(word_columns):
        own = cells[window.first_word_column + column]
        for state in range(states):
            own[window.line[state]] = words.store[places[state], column]
    return last


@inline_step
def find_firing(terms: Terms, term: int, window: Window, states: int) -> int:
    """Lists the lines where a term fires, which is where its first cell has a value."""
    first = terms.cell_offsets[term]
    column, row, count = window.first_word_column + terms.column[first], terms.row[first], 0
    for line in window.line[:states]:
        window.firing[count] = line
        count += window.cells[column, line + row] != 0
    return count


@inline_step
def add_keys(terms: Terms, term: int, window: Window, count: int, fired: Fired, used: int) -> int:
    """Appends a term's key at each of the `count` lines that `find_firing` listed."""
    keys = fired.key[used:]
    for each in range(count):
        fired.line[used + each], keys[each] = window.firing[each], terms.salt[term]
    for cell in range(terms.cell_offsets[term], terms.cell_offsets[term + 1]):
        column, row = window.first_word_column + terms.column[cell], terms.row[cell]
        for each in range(count):
            keys[each] = mix(keys[each], window.cells[column, window.firing[each] + row])
    return used + count


@kernel
def _all_keys(features: Features, terms: Terms, window: Window, fired: Fired, keys: Array) -> None:
    sentence, offsets = integer(0), features.sentence_offsets
    while sentence + 1 < len(offsets):
        start, sentence = offsets[sentence], fill_window(features, sentence, window)
        for term in range(len(terms.salt)):
            count, state = find_firing(terms, term, window, offsets[sentence] - start), 0
            for each in range(add_keys(terms, term, window, count, fired, 0)):
                while window.line[state] != fired.line[each]:
                    state += 1
                keys[start + state, term] = fired.key[each]


def feature_keys(features: Features, terms: Terms) -> Array:
    """Every feature of every state, for training and for the reference decoder."""
    keys = np.full((len(features.word), len(terms.salt)), NO_FEATURE)
    window = Window.new(features, terms, features.words.store.shape[1])
    _all_keys(features, terms, window, Fired.new(len(window.line)), keys)
    return keys
