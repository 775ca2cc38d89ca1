"""The score of each label at each state.

A CRF's score is a sum, and most features look at one word. Their weights are summed once for each
distinct word and offset, so a state costs a few row additions, and a look-up for each template that
joins several words.
"""

from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import mix
from ner.arrays.kernel import Array, inline_step, integer, kernel
from ner.arrays.memory import AHEAD, CACHE_LINE, prefetch
from ner.crf.firing import Fired, add_features
from ner.crf.lattice import add_row
from ner.crf.vectors import LANES, load, splat, store
from ner.crf.window import Window, copy_columns, find_firing, write_keys
from ner.features.keys import Features
from ner.features.templates import Layout, Terms

_WORDS_AT_ONCE = 64


class Scorer(NamedTuple):
    places: Array  # see `add_features`
    weights: Array
    joint: Terms
    local_offsets: Array
    own_name_scores: Array  # a row for each value of `Features.own_names`


@kernel
def _sum_words(
    scorer: Scorer, terms: Terms, slots: Array, columns: Array, fired: Fired, sums: Array
) -> None:
    for first in range(0, len(sums), _WORDS_AT_ONCE):
        words, used = min(_WORDS_AT_ONCE, len(sums) - first), integer(0)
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
                fired.cell[used], fired.key[used] = (first + word) * sums.shape[1] + at, keys[word]
                used += values[first + word] != 0
        add_features(scorer.places, scorer.weights, fired, used, sums)


def add_word_sums(scorer: Scorer, layout: Layout, columns: Array, sums: Array) -> None:
    """From [column, word], adds the labels' scores for each offset to the start of a word's row."""
    terms = layout.local
    slots = np.searchsorted(layout.local_offsets, terms.row[terms.cell_offsets[:-1]])
    fired = Fired.new(_WORDS_AT_ONCE * len(slots), scorer.weights.shape[1])
    _sum_words(scorer, terms, slots, columns, fired, sums)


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
        for at in range(0, width, LANES):
            for slot in range(len(offsets)):
                own = line - offsets[slot]
                store(scores, own, at, load(scores, own, at) + load(sums, row, slot * width + at))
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
