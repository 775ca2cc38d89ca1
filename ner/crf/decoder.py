"""The compiled decoder: from a batch's features to its labels, mentions and confidences."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ner.arrays.cache import RowCache, Rows
from ner.arrays.hashing import build_table
from ner.arrays.kernel import Array, inline_step, integer, kernel
from ner.arrays.memory import CACHE_LINE, aligned_zeros
from ner.crf.emissions import Scorer, first_column, score_window, write_word_sums
from ner.crf.firing import Fired
from ner.crf.lattice import (
    Chain,
    Workspace,
    forward_backward,
    padded_width,
    span_probability,
    viterbi,
)
from ner.crf.schemes import split_label
from ner.crf.weights import Weights
from ner.crf.window import Window, fill_window
from ner.features.context_columns import OUTSIDE
from ner.features.cues import CUE_COUNT
from ner.features.keys import Features
from ner.features.lookup import own_name_scores
from ner.features.templates import Layout

_CACHE_MEGABYTES = 100
_CODES_IN_A_LINE = CACHE_LINE // 8


def _in_whole_lines(codes: int) -> int:
    return -(-codes // _CODES_IN_A_LINE) * _CODES_IN_A_LINE


class Decoded(NamedTuple):
    labels: Array  # for each state
    # For each mention: its states, its place in `Decoder.types` and its probability.
    start: Array
    stop: Array
    type: Array
    confidence: Array


@inline_step
def _label_sentence(
    chain: Chain,
    type_of: Array,
    scores: Array,
    work: Workspace,
    start: int,
    out: Decoded,
    count: int,
) -> int:
    """Adds the mentions of the sentence that begins at `start` to the `count` found so far."""
    labels, first = out.labels[start : start + len(scores)], count
    viterbi(chain, scores, work.best, labels)
    for state in range(len(labels)):
        if type_of[labels[state]] >= 0:
            if state == 0 or chain.apart[labels[state - 1], labels[state]]:
                out.start[count], out.type[count] = start + state, type_of[labels[state]]
                count += 1
            out.stop[count - 1] = start + state + 1
    if count > first:
        forward_backward(
            chain, scores, work, out.start[first] - start, out.start[count - 1] - start
        )
    for mention in range(first, count):
        span = out.start[mention] - start, out.stop[mention] - start
        out.confidence[mention] = span_probability(chain, work, labels, span[0], span[1])
    return count


@kernel
def _decode(
    scorer: Scorer,
    chain: Chain,
    type_of: Array,
    features: Features,
    sums: Array,
    window: Window,
    fired: Fired,
    work: Workspace,
    out: Decoded,
) -> int:
    first, count, offsets = integer(0), integer(0), features.sentence_offsets
    while first + 1 < len(offsets):
        last = fill_window(features, first, window)
        states = offsets[last] - offsets[first]
        score_window(scorer, features, sums, offsets[first], states, window, fired, work.emissions)
        for sentence in range(first, last):
            start, line = offsets[sentence], window.line[offsets[sentence] - offsets[first]]
            scores = work.emissions[line : line + offsets[sentence + 1] - start]
            count = _label_sentence(chain, type_of, scores, work, start, out, count)
        first = last
    return count


class Decoder:
    def __init__(self, weights: Weights, layout: Layout, temperature: float = 1.0) -> None:
        kinds = [split_label(label)[1] for label in weights.labels]
        self.types = tuple(sorted({*kinds} - {""}))
        self._layout, self._width = layout, padded_width(len(kinds))
        matrix = aligned_zeros((1 + len(weights.keys), self._width), np.float32)
        matrix[1 + weights.feature, weights.label] = weights.value
        # For each label; -1 outside every mention.
        self._type_of = np.array([self.types.index(kind) if kind else -1 for kind in kinds])
        own_names = own_name_scores(kinds, self._width) * np.float32(temperature)
        self._scorer = Scorer(
            build_table(weights.keys), matrix, layout.joint, layout.local_offsets, own_names
        )
        self._chain = Chain.new(weights.labels, weights.transitions, temperature)
        self._margin = int(np.abs(layout.all.row).max(initial=0))
        self._first_column = first_column(layout, self._width)
        # The joint columns are read a whole line at a time.
        rest = max(layout.joint_width + CUE_COUNT, _in_whole_lines(layout.joint_width))
        self._row_width = _in_whole_lines(self._first_column + rest)
        self._cache = RowCache((self._row_width,), np.int64, megabytes=_CACHE_MEGABYTES)

    def scored_words(self, codes: Array, describe: Callable[[Array], Array]) -> Rows:
        """All that decoding needs of each word, and last of what is outside a sentence.

        A row holds the sums for each offset, then the columns that joint templates read, and ends
        in the word's cues. `describe` gives [column, word] for the words at some places of `codes`.
        """

        def score(new: Array) -> tuple[Array, None]:
            layout, columns = self._layout, describe(new[new < len(codes)])
            if new[-1] == len(codes):
                columns = np.column_stack([columns, np.full(len(columns), OUTSIDE)])
            rows = aligned_zeros((len(new), self._row_width), np.int64)
            write_word_sums(self._scorer, layout, np.ascontiguousarray(columns), rows)
            joint, cues = columns[: layout.joint_width], columns[layout.width :]
            rows[:, self._first_column : self._first_column + len(joint)] = joint.T
            rows[:, self._row_width - len(cues) :] = cues.T
            return rows, None

        return Rows(*self._cache.fetch(np.append(codes, OUTSIDE), score)[:2])

    def __call__(self, features: Features) -> Decoded:
        if not features.is_scored:
            plain = features.words
            words = self.scored_words(features.word_code, lambda new: plain.take(new).T)
            features = features._replace(words=words, is_scored=True)
        window = Window.new(features, self._margin, self._first_column, self._layout.joint_width)
        fired = Fired.new(len(window.line) * len(self._scorer.joint.salt), self._width)
        work, size = Workspace.new(len(window.line), self._width), len(features.word)
        out = Decoded(*(np.empty(size, dtype) for dtype in [np.int32] * 4 + [np.float32]))
        tables = self._scorer, self._chain, self._type_of
        sums = features.words.store.view(np.int16)
        count = _decode(*tables, features, sums, window, fired, work, out)
        return Decoded(out.labels, *(column[:count].copy() for column in out[1:]))
