"""The compiled decoder.

A CRF's score is a sum, and most features look at one word. Their weights are summed once for each
distinct word and offset, so a token costs a few row additions, a look-up for each template that
joins several words, and a Viterbi step.
"""

from typing import NamedTuple

import numpy as np

from ner.arrays.cache import RowCache, aligned_zeros
from ner.arrays.hashing import MISSING, build_table, find
from ner.arrays.kernel import Array, kernel, step
from ner.crf.lattice import (
    Chain,
    Workspace,
    add_row,
    forward_backward,
    padded_width,
    span_probability,
    viterbi,
)
from ner.crf.schemes import split_label
from ner.crf.vectors import LANES, prefetch, splat, store
from ner.crf.weights import Weights
from ner.features.keys import KEY, STATE, Features, fill_window, term_keys
from ner.features.lookup import BIT, NAME_BITS
from ner.features.templates import FARTHEST_OFFSET, Layout, Terms

_WORDS_AT_ONCE = 128
_LISTED_TYPE_SCORE, _OTHER_TYPE_SCORE = 7.0, 3.5
_CACHE_MEGABYTES = 130


class Decoded(NamedTuple):
    labels: Array  # for each state
    # For each entity: its states, its place in `Decoder.types` and its probability.
    start: Array
    stop: Array
    type: Array
    confidence: Array


class _Scorer(NamedTuple):
    places: Array  # from a feature's key to its row of `weights`
    weights: Array
    joint: Terms
    joint_width: int
    local_offsets: Array
    type_of: Array  # for each label; -1 outside every entity
    own_name_scores: Array  # a row for each value of `Features.own_names`


class _Sums(NamedTuple):
    """The summed weights of a batch's words: from `rows[first[word]]`, a row for each offset."""

    rows: Array
    first: Array


@step
def _add_features(scorer: _Scorer, fired: Array, scores: Array) -> None:
    """Three passes, so that the processor waits for many places in memory at once."""
    for each in range(len(fired)):
        prefetch(scorer.places, fired[each, KEY] & (len(scorer.places) - 1))
    count = 0
    for each in range(len(fired)):
        found = find(scorer.places, fired[each, KEY])
        prefetch(scorer.weights, found)
        fired[count, STATE], fired[count, KEY] = fired[each, STATE], found
        count += found != MISSING
    for each in range(count):
        add_row(scores, fired[each, STATE], scorer.weights, fired[each, KEY])


@kernel
def _sum_words(
    scorer: _Scorer, terms: Terms, slots: Array, table: Array, fired: Array, sums: Array
) -> None:
    for first in range(0, len(table), _WORDS_AT_ONCE):
        count = min(_WORDS_AT_ONCE, len(table) - first)
        for term in range(len(terms.salt)):
            offset = scorer.local_offsets[slots[term]]
            used = term_keys(terms, term, table, first - offset, count, fired, 0)
            for each in range(used):
                fired[each, STATE] = (first + fired[each, STATE]) * len(
                    scorer.local_offsets
                ) + slots[term]
            _add_features(scorer, fired[:used], sums)


@step
def _score_sentence(
    scorer: _Scorer,
    features: Features,
    sums: _Sums,
    start: int,
    end: int,
    window: Array,
    fired: Array,
    emissions: Array,
) -> None:
    slots = len(scorer.local_offsets)
    for state in range(start, end):
        prefetch(features.table, features.row[state])
        for slot in range(slots):
            prefetch(sums.rows, sums.first[features.row[state]] + slot)
        for at in range(0, emissions.shape[1], LANES):
            store(emissions, state - start, at, splat(0))
    fill_window(features, start, end, scorer.joint_width, window)
    used = 0
    for term in range(len(scorer.joint.salt)):
        used = term_keys(scorer.joint, term, window, FARTHEST_OFFSET, end - start, fired, used)
    _add_features(scorer, fired[:used], emissions)
    for slot in range(slots):
        for state in range(start, end):
            other = state + scorer.local_offsets[slot]
            word = features.row[other] if start <= other < end else len(sums.first) - 1
            add_row(emissions, state - start, sums.rows, sums.first[word] + slot)
    for state in range(start, min(end, len(features.own_names))):
        add_row(emissions, state - start, scorer.own_name_scores, features.own_names[state])


@kernel
def _decode(
    scorer: _Scorer,
    chain: Chain,
    features: Features,
    sums: _Sums,
    window: Array,
    fired: Array,
    work: Workspace,
    out: Decoded,
) -> int:
    count = 0
    for sentence in range(len(features.sentence_offsets) - 1):
        start, end = features.sentence_offsets[sentence], features.sentence_offsets[sentence + 1]
        _score_sentence(scorer, features, sums, start, end, window, fired, work.emissions)
        labels, first = out.labels[start:end], count
        viterbi(chain, work, labels)
        for state in range(end - start):
            if scorer.type_of[labels[state]] >= 0:
                if state == 0 or chain.apart[labels[state - 1], labels[state]]:
                    out.start[count], out.type[count] = start + state, scorer.type_of[labels[state]]
                    count += 1
                out.stop[count - 1] = start + state + 1
        if count > first:
            forward_backward(
                chain, work, end - start, out.start[first] - start, out.start[count - 1] - start
            )
        for entity in range(first, count):
            span = out.start[entity] - start, out.stop[entity] - start
            out.confidence[entity] = span_probability(chain, work, labels, span[0], span[1])
    return count


def _own_name_scores(kinds: list[str], width: int) -> Array:
    """No model was trained on the user's lists, so their entries bring a fixed score.

    The other types gain a little too, so that an entry inside a longer name does not break it up.
    """
    scores = np.zeros((NAME_BITS + 1, width), np.float32)
    for bits in range(1, len(scores)):
        listed = [name.upper() for name, bit in BIT.items() if bit & bits]
        for label, kind in enumerate(kinds):
            if kind and {*listed} & {*kinds}:
                scores[bits, label] = _LISTED_TYPE_SCORE if kind in listed else _OTHER_TYPE_SCORE
    return scores


class Decoder:
    def __init__(self, weights: Weights, layout: Layout, temperature: float = 1.0) -> None:
        kinds = [split_label(label)[1] for label in weights.labels]
        self.types = tuple(sorted({*kinds} - {""}))
        self._layout, self._width = layout, padded_width(len(kinds))
        matrix = aligned_zeros((len(weights.keys), self._width), np.float32)
        matrix[weights.feature, weights.label] = weights.value
        type_of = np.array([self.types.index(kind) if kind else -1 for kind in kinds])
        self._scorer = _Scorer(
            build_table(weights.keys),
            matrix,
            layout.joint,
            layout.joint_width,
            layout.local_offsets,
            type_of,
            _own_name_scores(kinds, self._width) * np.float32(temperature),
        )
        self._chain = Chain.new(weights.labels, weights.transitions, temperature)
        shape = (len(layout.local_offsets), self._width)
        self._cache = RowCache(shape, np.float32, megabytes=_CACHE_MEGABYTES)

    def _word_sums(self, table: Array) -> Array:
        terms, offsets = self._layout.local, self._layout.local_offsets
        slots = np.searchsorted(offsets, terms.row[terms.cell_offsets[:-1]])
        sums = np.zeros((len(table), len(offsets), self._width), np.float32)
        fired = np.empty((_WORDS_AT_ONCE, 2), np.int64)
        _sum_words(self._scorer, terms, slots, table, fired, sums.reshape(-1, self._width))
        return sums

    def __call__(self, features: Features) -> Decoded:
        known, places, _ = self._cache.fetch(
            features.row_code, lambda new: (self._word_sums(features.table[new]), None)
        )
        sums = _Sums(known.reshape(-1, self._width), places * known.shape[1])
        window, size = features.new_window(), len(features.row)
        fired = np.empty((len(window) * len(self._scorer.joint.salt), 2), np.int64)
        work = Workspace.new(len(window), self._width)
        out = Decoded(*(np.empty(size, dtype) for dtype in [np.int32] * 4 + [np.float32]))
        count = _decode(self._scorer, self._chain, features, sums, window, fired, work, out)
        return Decoded(out.labels, *(column[:count].copy() for column in out[1:]))
