"""The compiled decoder.

A CRF's score is a sum, and most features look at one word. Their weights are summed once for each
distinct word and offset, so a token costs a few row additions, a look-up for each template that
joins several words, and a Viterbi step.
"""

from typing import NamedTuple

import numpy as np

from ner.arrays.cache import RowCache
from ner.arrays.hashing import MISSING, build_table, find
from ner.arrays.kernel import Array, inline_step, kernel, step
from ner.crf.lattice import Chain, Workspace, forward_backward, span_probability, viterbi
from ner.crf.schemes import continuation_matrix, split_label
from ner.crf.vectors import LANES, add_row
from ner.crf.weights import Weights
from ner.features.keys import NO_FEATURE, Features, fill_window, term_key
from ner.features.templates import FARTHEST_OFFSET, Layout, Terms

_CACHE_MEGABYTES = 130


class Decoded(NamedTuple):
    labels: Array  # for each state
    # For each entity: its states, its place in `Decoder.types` and its probability.
    start: Array
    stop: Array
    type: Array
    confidence: Array


class _Scorer(NamedTuple):
    index: Array  # from a feature's key to its row of `weights`
    weights: Array
    joint: Terms
    joint_width: int
    local_offsets: Array


@inline_step
def _add_feature(scorer: _Scorer, key: int, scores: Array, row: int) -> None:
    if key != NO_FEATURE:
        found = find(scorer.index, key)
        if found != MISSING:
            add_row(scores, row, scorer.weights, found, 1)


@kernel
def _sum_words(scorer: _Scorer, terms: Terms, slots: Array, table: Array, sums: Array) -> None:
    for word in range(len(table)):
        for term in range(len(terms.salt)):
            key = term_key(terms, term, table, word - terms.row[terms.cell_offsets[term]])
            _add_feature(scorer, key, sums, word * len(scorer.local_offsets) + slots[term])


@step
def _score_sentence(
    scorer: _Scorer,
    features: Features,
    sums: Array,
    places: Array,
    start: int,
    end: int,
    window: Array,
    emissions: Array,
) -> None:
    fill_window(features, start, end, scorer.joint_width, window)
    slots = len(scorer.local_offsets)
    for state in range(start, end):
        for label in range(emissions.shape[1]):
            emissions[state - start, label] = 0
        for slot in range(slots):
            other = state + scorer.local_offsets[slot]
            word = features.row[other] if start <= other < end else len(places) - 1
            add_row(emissions, state - start, sums, places[word] * slots + slot, 1)
    for term in range(len(scorer.joint.salt)):
        for state in range(end - start):
            key = term_key(scorer.joint, term, window, state + FARTHEST_OFFSET)
            _add_feature(scorer, key, emissions, state)


@kernel
def _decode(
    scorer: _Scorer,
    chain: Chain,
    features: Features,
    sums: Array,
    places: Array,
    window: Array,
    work: Workspace,
    out: Decoded,
) -> int:
    count = 0
    for sentence in range(len(features.sentence_offsets) - 1):
        start, end = features.sentence_offsets[sentence], features.sentence_offsets[sentence + 1]
        _score_sentence(scorer, features, sums, places, start, end, window, work.emissions)
        labels, first = out.labels[start:end], count
        viterbi(chain, work, labels)
        for state in range(end - start):
            if chain.type_of[labels[state]] >= 0:
                if state == 0 or not chain.continues[labels[state - 1], labels[state]]:
                    out.start[count], out.type[count] = start + state, chain.type_of[labels[state]]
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


class Decoder:
    def __init__(self, weights: Weights, layout: Layout, temperature: float = 1.0) -> None:
        kinds = [split_label(label)[1] for label in weights.labels]
        self.types = tuple(sorted({*kinds} - {""}))
        self._layout, self._width = layout, -(-len(kinds) // LANES) * LANES
        matrix = np.zeros((len(weights.keys), self._width), np.float32)
        matrix[weights.feature, weights.label] = weights.value
        index = build_table(weights.keys)
        self._scorer = _Scorer(
            index, matrix, layout.joint, layout.joint_width, layout.local_offsets
        )
        pairs = weights.transitions.astype(np.float32)
        odds = np.exp((pairs - pairs.max()) / temperature).clip(min=1e-12)
        self._chain = Chain(
            transitions=self._padded(pairs),
            reach=(pairs[None] - pairs[:, None]).max(axis=2),
            odds=self._padded(odds),
            backward_odds=self._padded(odds.T),
            continues=continuation_matrix(weights.labels),
            type_of=np.array([self.types.index(kind) if kind else -1 for kind in kinds]),
            temperature=float(temperature),
        )
        shape = (len(layout.local_offsets), self._width)
        self._cache = RowCache(shape, np.float32, megabytes=_CACHE_MEGABYTES)

    def _padded(self, matrix: Array) -> Array:
        padded = np.zeros((len(matrix), self._width), np.float32)
        padded[:, : matrix.shape[1]] = matrix
        return padded

    def _word_sums(self, table: Array) -> Array:
        terms, offsets = self._layout.local, self._layout.local_offsets
        slots = np.searchsorted(offsets, terms.row[terms.cell_offsets[:-1]])
        sums = np.zeros((len(table), len(offsets), self._width), np.float32)
        _sum_words(self._scorer, terms, slots, table, sums.reshape(-1, self._width))
        return sums

    def __call__(self, features: Features) -> Decoded:
        sums, places, _ = self._cache.fetch(
            features.row_code, lambda new: (self._word_sums(features.table[new]), None)
        )
        window, size = features.new_window(), len(features.row)
        out = Decoded(*(np.empty(size, np.int32) for _ in range(4)), np.empty(size, np.float32))
        sums, work = sums.reshape(-1, self._width), Workspace.new(len(window), self._width)
        count = _decode(self._scorer, self._chain, features, sums, places, window, work, out)
        return Decoded(out.labels, *(column[:count].copy() for column in out[1:]))
