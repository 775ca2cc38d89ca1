"""Some sentences laid out in lines, so that a template's cells lie at fixed distances."""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.bits import lowest_bit
from ner.arrays.hashing import mix, plus
from ner.arrays.kernel import Array, inline_step
from ner.arrays.lanes import lanes_equal, lanes_with
from ner.arrays.memory import CACHE_LINE
from ner.features.keys import Features
from ner.features.templates import Terms

# Loops over many sentences seldom end, which the processor foresees; too many leave its cache.
_LINES = 512


class Window(NamedTuple):
    """A line for each state, and margins of lines that stand for what is outside a sentence.

    One more margin at either end is only ever written to.
    """

    margin: int
    first_column: int  # where the word columns begin in a word's row
    first_word_byte: int
    line: Array  # for each state
    is_state: Array  # for each line, as are the next four
    word_row: Array
    context_row: Array
    filled: Array  # [byte, line]: a bit for each context column, then word column, with a value
    word_cells: Array  # [column, line]
    firing: Array  # room for a list of lines

    @classmethod
    def new(cls, features: Features, margin: int, first_column: int, word_columns: int) -> Self:
        longest = int(np.diff(features.sentence_offsets).max(initial=0))
        lines = max(_LINES, longest + 4 * margin)
        context_bytes, word_bytes = -(-features.context.shape[1] // 8), -(-word_columns // 8)
        line, word_row, context_row, firing = np.empty((4, lines), np.int32)
        bits = np.zeros((1 + context_bytes + word_bytes, lines + CACHE_LINE), np.uint8)
        # Columns that lie a power of two apart would compete for one place in the cache.
        cells = np.empty((word_columns, lines | 8), np.int64)
        columns = line, bits[0], word_row, context_row, bits[1:], cells, firing
        return cls(margin, first_column, context_bytes, *columns)


@inline_step
def _add_margin(window: Window, start: int, outside: int) -> int:
    for line in range(start, start + window.margin):
        window.is_state[line], window.word_row[line], window.context_row[line] = 0, outside, 0
    return start + window.margin


@inline_step
def _note_context(context: Array, window: Window, lines: int) -> None:
    # Context columns are counted back from the end of their row. No term asks about the cells
    # before its start, so the bits that they give do no harm.
    for byte in range(window.first_word_byte):
        column = context.shape[1] + 8 * (byte - window.first_word_byte)
        for line in range(window.margin, lines):
            cell = max(window.context_row[line] * context.shape[1] + column, 0)
            window.filled[byte, line] = ~lanes_equal(context, cell, 0)


@inline_step
def copy_columns(words: Array, row: int, window: Window, line: int) -> None:
    for column in range(len(window.word_cells)):
        window.word_cells[column, line] = words[row, window.first_column + column]
    for byte in range(len(window.filled) - window.first_word_byte):
        cell = row * words.shape[1] + window.first_column + 8 * byte
        window.filled[window.first_word_byte + byte, line] = ~lanes_equal(words, cell, 0)


@inline_step
def fill_window(features: Features, first: int, window: Window) -> int:
    """Lays out as many sentences from `first` on as fit, and returns the next one."""
    offsets, places = features.sentence_offsets, features.words.places
    outside = places[len(places) - 1]
    line, sentence = _add_margin(window, window.margin, outside), first
    while sentence + 1 < len(offsets):
        start, end = offsets[sentence], offsets[sentence + 1]
        if line + end - start + 2 * window.margin > len(window.line):
            break
        for state in range(start, end):
            window.line[state - offsets[first]], window.is_state[line] = line, 1
            window.word_row[line] = places[features.word[state]]
            window.context_row[line] = features.context_row[state]
            line += 1
        line, sentence = _add_margin(window, line, outside), sentence + 1
    for unused in range(line, line + CACHE_LINE):
        window.is_state[unused] = 0
    _note_context(features.context, window, line)
    return sentence


@inline_step
def find_firing(window: Window, lines: int, row: int, column: int) -> int:
    """Lists the lines of the states at which this cell has a value."""
    start = (window.first_word_byte + (column >> 3)) * window.filled.shape[1] + row
    count = 0
    for first in range(2 * window.margin, lines - window.margin, CACHE_LINE):
        lanes = lanes_with(window.filled, start + first, 1 << (column & 7))
        lanes &= lanes_with(window.is_state, first, 1)
        while lanes:
            window.firing[count] = first + lowest_bit(lanes)
            lanes, count = lanes & plus(lanes, -1), count + 1  # all 64 bits are in use
    return count


@inline_step
def write_keys(features: Features, terms: Terms, term: int, window: Window, keys: Array) -> None:
    """The term's key at each line that `find_firing` listed."""
    for each in range(len(keys)):
        keys[each] = terms.salt[term]
    for cell in range(terms.cell_offsets[term], terms.cell_offsets[term + 1]):
        row, column = terms.row[cell], terms.column[cell]
        if column >= 0:
            values = window.word_cells[column]
            for each in range(len(keys)):
                keys[each] = mix(keys[each], values[window.firing[each] + row])
        else:
            column += features.context.shape[1]
            for each in range(len(keys)):
                own = window.context_row[window.firing[each] + row]
                keys[each] = mix(keys[each], features.context[own, column])
