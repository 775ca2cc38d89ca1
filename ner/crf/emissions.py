"""The score of each label at each state.

A CRF's score is a sum, and most features look at one word. Their weights are summed once for each
distinct word and offset, so a state costs a few row additions, and a look-up for each template that
joins several words. The sums are kept as 16-bit multiples of a step that suits the word, since most
of a state's time goes in waiting for its row.
"""

from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import mix
from ner.arrays.kernel import Array, inline_step, integer, kernel
from ner.arrays.memory import AHEAD, CACHE_LINE, aligned_zeros, prefetch
from ner.crf.firing import Fired, add_features
from ner.crf.lattice import add_row
from ner.crf.vectors import LANES, largest, load, maximum, multiply_add, splat, store
from ner.crf.window import Window, copy_columns, find_firing, write_keys
from ner.features.keys import Features
from ner.features.templates import Layout, Terms

_WORDS_AT_ONCE = 64
_MOST_STEPS = 32_000
_STEP_UNIT = 2.0**-40


class Scorer(NamedTuple):
    places: Array  # see `add_features`
    weights: Array
    joint: Terms
    local_offsets: Array
    own_name_scores: Array  # a row for each value of `Features.own_names`


def first_column(layout: Layout, width: int) -> int:
    """A word's row begins with its sums, four to a code, and their step."""
    return len(layout.local_offsets) * width // 4 + 1


@inline_step
def _shorten(sums: Array, word: int, rows: Array, short: Array, row: int) -> None:
    """Moves a word's sums to its row. `short` is a view of `rows`."""
    top = splat(0)
    for at in range(0, sums.shape[1], LANES):
        top = maximum(top, maximum(load(sums, word, at), load(sums, word, at) * splat(-1)))
    step = rows[row, sums.shape[1] // 4] = 1 + integer(largest(top) / _MOST_STEPS / _STEP_UNIT)
    steps = splat(1 / (step * _STEP_UNIT))
    for at in range(0, sums.shape[1], LANES):
        store(short, row, at, load(sums, word, at) * steps)
        store(sums, word, at, splat(0))


@kernel
def _sum_words(
    scorer: Scorer,
    terms: Terms,
    slots: Array,
    columns: Array,
    fired: Fired,
    sums: Array,
    rows: Array,
    short: Array,
) -> None:
    for first in range(0, len(rows), _WORDS_AT_ONCE):
        words, used = min(_WORDS_AT_ONCE, len(rows) - first), integer(0)
        for term in range(len(terms.salt)):
            keys, opening = fired.key[used:], terms.cell_offsets[term]
            for word in range(words):
                keys[word] = terms.salt[term]
            for cell in range(opening, terms.cell_offsets[term + 1]):
                values = columns[terms.column[cell]]
                for word in range(words):
                    keys[word] = mix(keys[word], values[first + word])
            values, at = columns[terms.column[opening]], slots[term] * scorer.weights.shape[1]
            for word in range(words):
                fired.cell[used], fired.key[used] = word * sums.shape[1] + at, keys[word]
                used += values[first + word] != 0
        add_features(scorer.places, scorer.weights, fired, used, sums)
        for word in range(words):
            _shorten(sums, word, rows, short, first + word)


def write_word_sums(scorer: Scorer, layout: Layout, columns: Array, rows: Array) -> None:
    """From [column, word], puts the labels' scores for each offset at the start of a word's row."""
    terms = layout.local
    slots = np.searchsorted(layout.local_offsets, terms.row[terms.cell_offsets[:-1]])
    width = scorer.weights.shape[1]
    fired = Fired.new(_WORDS_AT_ONCE * len(slots), width)
    sums = aligned_zeros((_WORDS_AT_ONCE, len(layout.local_offsets) * width), np.float32)
    _sum_words(scorer, terms, slots, columns, fired, sums, rows, rows.view(np.int16))


@inline_step
def _read_words(
    offsets: Array, words: Array, sums: Array, window: Window, lines: int, scores: Array
) -> None:
    """Visits each line's row once: for its columns, and for what it adds to the lines around."""
    width = scores.shape[1]
    for cell in range(0, (lines + window.margin) * width, LANES):
        store(scores, 0, cell, splat(0))
    for line in range(window.margin, lines):
        row, later = window.word_row[line], window.word_row[min(line + AHEAD, lines - 1)]
        for column in range(0, window.first_column + len(window.word_cells), CACHE_LINE // 8):
            prefetch(words, later, column)
        step = splat(words[row, window.first_column - 1] * _STEP_UNIT)
        for at in range(0, width, LANES):
            for slot in range(len(offsets)):
                own, steps = line - offsets[slot], load(sums, row, slot * width + at)
                store(scores, own, at, multiply_add(steps, step, load(scores, own, at)))
        copy_columns(words, row, window, line)


@inline_step
def score_window(
    scorer: Scorer,
    features: Features,
    sums: Array,
    start: int,
    states: int,
    window: Window,
    fired: Fired,
    scores: Array,
) -> None:
    """Fills a row of `scores` for the line of each state, of which the first is `start`."""
    terms, used, count, searched = scorer.joint, integer(0), 0, (0, 0)
    lines = window.line[states - 1] + 1 + window.margin
    _read_words(scorer.local_offsets, features.words.store, sums, window, lines, scores)
    for term in range(len(terms.salt)):
        first = terms.row[terms.cell_offsets[term]], terms.column[terms.cell_offsets[term]]
        if not term or first != searched:
            count, searched = find_firing(window, lines, first[0], first[1]), first
        write_keys(features, terms, term, window, fired.key[used : used + count])
        for each in range(count):
            fired.cell[used + each] = window.firing[each] * scores.shape[1]
        used += count
    add_features(scorer.places, scorer.weights, fired, used, scores)
    for state in range(min(states, len(features.own_names))):
        own = features.own_names[start + state]
        add_row(scores, window.line[state], scorer.own_name_scores, own)
