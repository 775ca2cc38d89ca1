"""The score of each label at each state.

A CRF's score is a sum, and most features look at one word. Their weights are summed once for each
distinct word and offset, so a state costs a few row additions, and a look-up for each template that
joins several words.
"""

from typing import NamedTuple

import numpy as np

from ner.arrays.cache import Rows
from ner.arrays.hashing import MISSING, expect, find
from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from ner.arrays.memory import AHEAD, prefetch
from ner.crf.lattice import add_row
from ner.crf.vectors import LANES, load, splat, store
from ner.features.keys import Features, Fired, Window, add_keys, find_firing
from ner.features.templates import Layout, Terms

_WORDS_AT_ONCE = 256


class Scorer(NamedTuple):
    places: Array  # from a feature's key to its row of `weights`
    weights: Array
    joint: Terms
    local_offsets: Array
    own_name_scores: Array  # a row for each value of `Features.own_names`


@step
def _add_features(places: Array, weights: Array, fired: Fired, used: int, scores: Array) -> None:
    """Two passes, so that the processor waits for many places in memory at once."""
    count = 0
    for each in range(min(AHEAD, used)):
        expect(places, fired.key[each])
    for each in range(used):
        expect(places, fired.key[min(each + AHEAD, used)])
        found = find(places, fired.key[each])
        prefetch(weights, found, 0)
        fired.line[count], fired.key[count] = fired.line[each], found
        count += found != MISSING
    for each in range(count):
        add_row(scores, fired.line[each], weights, fired.key[each])


@kernel
def _sum_words(
    scorer: Scorer, terms: Terms, slots: Array, window: Window, fired: Fired, sums: Array
) -> None:
    for first in range(0, window.cells.shape[1], _WORDS_AT_ONCE):
        words, used = min(_WORDS_AT_ONCE, window.cells.shape[1] - first), integer(0)
        for term in range(len(terms.salt)):
            offset, start = scorer.local_offsets[slots[term]], used
            for word in range(words):
                window.line[word] = first + word - offset
            count = find_firing(terms, term, window, words)
            used = add_keys(terms, term, window, count, fired, used)
            for each in range(start, used):
                word = fired.line[each] + offset
                fired.line[each] = word * len(scorer.local_offsets) + slots[term]
        _add_features(scorer.places, scorer.weights, fired, used, sums)


def word_sums(scorer: Scorer, layout: Layout, rows: Array) -> Array:
    """[word, offset, label], from a row of word columns for each word."""
    terms, offsets, width = layout.local, layout.local_offsets, scorer.weights.shape[1]
    slots = np.searchsorted(offsets, terms.row[terms.cell_offsets[:-1]])
    sums = np.zeros((len(rows), len(offsets), width), np.float32)
    lines, firing = np.empty((2, _WORDS_AT_ONCE + 1), np.int64)
    window = Window(np.ascontiguousarray(rows.T), 0, 0, lines, firing)
    fired = Fired.new(min(len(rows), _WORDS_AT_ONCE) * len(slots))
    _sum_words(scorer, terms, slots, window, fired, sums.reshape(-1, width))
    return sums


@inline_step
def _add_sums(
    scorer: Scorer,
    features: Features,
    sums: Rows,
    start: int,
    window: Window,
    states: int,
    first_sum: Array,
    scores: Array,
) -> None:
    offsets, own = scorer.local_offsets, features.word[start : start + states]
    for line in range(window.line[states - 1] + 1 + window.margin):
        first_sum[line] = sums.places[len(sums.places) - 1]
    for state in range(states):
        first_sum[window.line[state]] = sums.places[own[state]]
    for state in range(states):
        later = sums.places[features.word[min(start + state + AHEAD, len(features.word) - 1)]]
        line = window.line[state]
        for at in range(0, scores.shape[1], LANES):
            total = splat(0)
            for slot in range(len(offsets)):
                prefetch(sums.store, later + slot, at)
                total = total + load(sums.store, first_sum[line + offsets[slot]] + slot, at)
            store(scores, line, at, total)


@inline_step
def score_window(
    scorer: Scorer,
    features: Features,
    sums: Rows,
    start: int,
    window: Window,
    states: int,
    fired: Fired,
    scores: Array,
) -> None:
    """Fills a row of `scores` for each line of a window whose first state is `start`.

    `sums` has the first of a row for each offset, for each word and last for what is outside.
    """
    _add_sums(scorer, features, sums, start, window, states, fired.line, scores)
    terms, used, count, searched = scorer.joint, integer(0), 0, (0, 0)
    for term in range(len(terms.salt)):
        first = terms.cell_offsets[term]
        if not term or searched != (terms.row[first], terms.column[first]):
            count = find_firing(terms, term, window, states)
            searched = terms.row[first], terms.column[first]
        used = add_keys(terms, term, window, count, fired, used)
    _add_features(scorer.places, scorer.weights, fired, used, scores)
    for state in range(min(states, len(features.own_names))):
        own = features.own_names[start + state]
        add_row(scores, window.line[state], scorer.own_name_scores, own)
