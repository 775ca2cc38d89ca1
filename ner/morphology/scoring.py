"""The disambiguator's features, and the Viterbi search for a sentence's best analyses.

Each feature is hashed to one place in a vector of weights. The functions that list the places
serve both decoding and training.
"""

from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import SEED, mix, plus, times
from ner.arrays.kernel import Array, inline_step, kernel
from ner.arrays.memory import AHEAD, prefetch
from ner.morphology import fields as f
from ner.morphology.search import MOST_ANALYSES
from ner.text.tokenizer import LONGEST_SENTENCE

WEIGHT_COUNT = 2**19
_EDGE = -1  # stands for what lies outside the sentence


class Lattice(NamedTuple):
    """The analyses to choose among. Weights and scores are integers, so ties fall one way."""

    rows: Array  # see `fields`
    starts: Array  # for each form, its run of rows
    ends: Array
    form_code: Array
    form_case: Array
    token_form: Array
    sentence_offsets: Array


class Trellis(NamedTuple):
    scores: Array
    back: Array

    @classmethod
    def new(cls) -> "Trellis":
        back = np.empty((LONGEST_SENTENCE, MOST_ANALYSES), np.uint8)
        return cls(np.empty((2, MOST_ANALYSES), np.int64), back)


@inline_step
def _place(template: int, first: int, second: int) -> int:
    """The top bits of a product depend on every bit of its factors."""
    return times(times(first, 1021) ^ second ^ times(SEED, template), SEED) >> 45 & WEIGHT_COUNT - 1


@inline_step
def word_places(row: Array, word: int, case: int) -> tuple[int, ...]:
    """Features of one analysis of one form."""
    kind = mix(mix(row[f.ORIGIN], row[f.PROPER] + 2), case + 4)
    return (
        _place(1, row[f.TAGS], 0),
        _place(2, row[f.ROOT], 0),
        _place(3, row[f.ROOT], row[f.ROOT_PART_OF_SPEECH]),
        _place(4, row[f.ROOT], row[f.TAGS]),
        _place(5, row[f.INFLECTION], 0),
        _place(6, word, row[f.TAGS]),
        _place(7, kind, 0),
        _place(8, kind, row[f.ROOT_FREQUENCY]),
        _place(9, kind, min(row[f.SUFFIX_LENGTH], 6)),
        _place(10, row[f.DERIVATIONS], row[f.ROOT_PART_OF_SPEECH]),
        _place(11, row[f.ROOT_FREQUENCY] >> 1, row[f.PROPER]),
        _place(12, row[f.ROOT_FREQUENCY] >> 2, min(row[f.DERIVATIONS], 2)),
        _place(13, row[f.POSSESSIVE], row[f.CASE]),
        _place(14, row[f.ROOT], row[f.POSSESSIVE]),
        _place(15, row[f.ROOT], row[f.PART_OF_SPEECH]),
        _place(16, row[f.ORIGIN], 0),
    )


@inline_step
def context_places(lattice: Lattice, row: int, token: int, start: int, end: int) -> tuple[int, ...]:
    """Features of an analysis and the words around it."""
    rows, forms = lattice.rows, lattice.token_form
    before = lattice.form_case[forms[token - 1]] if token > start else _EDGE
    after = lattice.form_case[forms[token + 1]] if token + 1 < end else _EDGE
    following = lattice.form_code[forms[token + 1]] if token + 1 < end else _EDGE
    cases = (before * 8 + lattice.form_case[forms[token]]) * 8 + after
    return (
        _place(20, cases, rows[row, f.PROPER] + 2 * rows[row, f.ORIGIN]),
        _place(21, following, rows[row, f.INFLECTION]),
        _place(22, min(end - token, 3), rows[row, f.PART_OF_SPEECH]),
    )


@inline_step
def pair_places(rows: Array, left: int, right: int) -> tuple[int, ...]:
    """Features of the analyses of two neighbours."""
    return (
        _place(30, rows[left, f.INFLECTION], rows[right, f.INFLECTION]),
        _place(31, rows[left, f.PART_OF_SPEECH], rows[right, f.PART_OF_SPEECH]),
        _place(32, rows[left, f.ROOT], rows[right, f.INFLECTION]),
        _place(33, plus(rows[left, f.CASE], rows[left, f.PART_OF_SPEECH]), rows[right, f.ROOT]),
        _place(
            34, rows[left, f.CASE], plus(rows[right, f.POSSESSIVE], rows[right, f.PART_OF_SPEECH])
        ),
    )


@inline_step
def _total(weights: Array, places: tuple[int, ...]) -> int:
    total = 0
    for place in places:
        total += weights[place]
    return total


@kernel
def score_words(weights: Array, rows: Array, words: Array, cases: Array) -> None:
    """Sets the SCORE of each row, given the code and the letter case of its form."""
    for row in range(len(rows)):
        rows[row, f.SCORE] = _total(weights, word_places(rows[row], words[row], cases[row]))


@kernel
def choose(weights: Array, lattice: Lattice, trellis: Trellis, choices: Array) -> None:
    """For each token, the place of its best analysis among its form's."""
    rows, scores, back = lattice.rows, trellis.scores, trellis.back
    expected = lattice.sentence_offsets[0]
    for sentence in range(len(lattice.sentence_offsets) - 1):
        start, end = lattice.sentence_offsets[sentence], lattice.sentence_offsets[sentence + 1]
        left, left_count = 0, 0
        while expected < min(end + AHEAD, len(choices)):
            form = lattice.token_form[expected]
            for option in range(3):
                prefetch(rows, min(lattice.starts[form] + option, lattice.ends[form] - 1), 0)
            expected += 1
        for token in range(start, end):
            form, now = lattice.token_form[token], token & 1
            first, count = lattice.starts[form], lattice.ends[form] - lattice.starts[form]
            for option in range(count):
                best, came_from = 0, 0
                for earlier in range(left_count if count * left_count > 1 else 0):
                    places = pair_places(rows, left + earlier, first + option)
                    score = scores[1 - now, earlier] + _total(weights, places)
                    if earlier == 0 or score > best:
                        best, came_from = score, earlier
                if count > 1:
                    around = context_places(lattice, first + option, token, start, end)
                    best += rows[first + option, f.SCORE] + _total(weights, around)
                scores[now, option], back[token - start, option] = best, came_from
            left, left_count = first, count
        option = 0
        for other in range(left_count):
            if scores[(end - 1) & 1, other] > scores[(end - 1) & 1, option]:
                option = other
        for token in range(end - 1, start - 1, -1):
            choices[token] = option
            option = back[token - start, option]
