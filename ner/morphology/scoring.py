"""The disambiguator's features, and the Viterbi search for a sentence's best analyses.

Each feature is hashed to one place in a vector of weights. The functions that list the places
serve both decoding and training.
"""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.hashing import SEED, hash_text, plus, times
from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from ner.arrays.memory import AHEAD, prefetch
from ner.morphology import fields as f
from ner.morphology.search import GUESSED, MOST_ANALYSES
from ner.text.tokenizer import LONGEST_SENTENCE, Tokens

_PLACE_BITS = 20
WEIGHT_COUNT = 2**_PLACE_BITS
UNIT = 32  # the weight that multiplies an analysis's odds by e
VOICE_BITS = 2  # SCORE carries VOICE in its lowest bits, so that `choose` reads one cache line
_VOICE_MASK = 2**VOICE_BITS - 1
# The bits of `Lattice.traits`, after the voice.
_IS_GENITIVE, _IS_OWNED, _IS_ACCUSATIVE, _IS_MARK, _IS_AMBIGUOUS = (4 << bit for bit in range(5))
# [traits, state before]: 0 for no genitive, 1 just after one, 2 later, 3 if perhaps closed already.
_GENITIVE_STATES = np.array([[0, 2, 2, 3], [1, 1, 1, 1], [0, 3, 3, 0], [1, 1, 1, 1]], np.uint8)
_EDGE = -1  # stands for what lies outside the sentence
_GENITIVE, _ACCUSATIVE, _MARK = map(hash_text, ("Gen", "Acc", "Punc"))
_ITS, _THEIR = map(hash_text, ("P3sg", "P3pl"))
# The columns of `Trellis.outline`. They come from each token's likeliest analysis out of context.
_OPEN_GENITIVE, _VERB, _VERB_AHEAD, _OUTLINE_WIDTH = range(4)


class Lattice(NamedTuple):
    """The analyses to choose among. Weights and scores are integers, so ties fall one way."""

    rows: Array  # see `fields`
    starts: Array  # for each form, its run of rows
    ends: Array
    form_code: Array
    form_case: Array
    token_form: Array
    sentence_offsets: Array
    # For each form, what `summarize_form` says of its likeliest analysis.
    role: Array
    verb: Array
    traits: Array

    @classmethod
    def new(cls, tokens: Tokens, rows: Array, starts: Array, ends: Array) -> Self:
        forms = starts, ends, tokens.form_code, tokens.form_case
        room = (np.empty(len(starts), dtype) for dtype in (np.int64, np.int64, np.uint8))
        return cls._make([rows, *forms, tokens.form, tokens.sentence_offsets, *room])


class Trellis(NamedTuple):
    scores: Array
    back: Array
    outline: Array

    @classmethod
    def new(cls) -> "Trellis":
        back = np.empty((LONGEST_SENTENCE, MOST_ANALYSES), np.uint8)
        outline = np.empty((LONGEST_SENTENCE, _OUTLINE_WIDTH), np.int32)
        return cls(np.empty((2, MOST_ANALYSES), np.int64), back, outline)


@inline_step
def _both(first: int, second: int) -> int:
    return times(first, 1021) ^ second


@inline_step
def _place(template: int, first: int, second: int) -> int:
    """The top bits of a product depend on every bit of its factors."""
    product = times(times(first, 65599) ^ second ^ times(SEED, template), SEED)
    return product >> 64 - _PLACE_BITS & WEIGHT_COUNT - 1


@inline_step
def _role(rows: Array, row: int) -> int:
    """The part of speech with its case."""
    return plus(rows[row, f.PART_OF_SPEECH], rows[row, f.CASE])


@inline_step
def _lexeme(rows: Array, row: int) -> int:
    """The root with the word's part of speech."""
    return plus(rows[row, f.ROOT], rows[row, f.PART_OF_SPEECH])


@inline_step
def _sort_of(rows: Array, row: int) -> int:
    """A coarse class of analyses, as a number below 64."""
    derivation = _both(rows[row, f.ROOT_PART_OF_SPEECH], rows[row, f.FIRST_DERIVATION])
    return _place(0, _role(rows, row), derivation) & 63


@inline_step
def survey_rivals(rows: Array, first: int, stop: int) -> tuple[int, int, int]:
    """Of a form's analyses: a bit for each sort, the top frequency, and the shortest suffix."""
    sorts, commonest, shortest = 0, 0, 99
    for row in range(first, stop):
        if rows[row, f.ORIGIN] != GUESSED:
            commonest = max(commonest, rows[row, f.ROOT_FREQUENCY])
            if not rows[row, f.PROPER]:
                sorts |= 1 << _sort_of(rows, row)
                shortest = min(shortest, rows[row, f.SUFFIX_LENGTH])
    return sorts, commonest, shortest


@inline_step
def word_places(
    rows: Array, row: int, word: int, case: int, rivals: tuple[int, int, int]
) -> tuple[int, ...]:
    """Features of one analysis of one form."""
    own, (sorts, commonest, shortest) = rows[row], rivals
    kind = (own[f.ORIGIN] * 2 + own[f.PROPER]) * 16 + case
    root, frequency = own[f.ROOT], own[f.ROOT_FREQUENCY]
    root_class = own[f.ROOT_PART_OF_SPEECH] ^ own[f.PROPER]
    derivation = _both(root_class, own[f.FIRST_DERIVATION])
    has_longest_root = integer(own[f.SUFFIX_LENGTH] <= shortest)
    return (
        _place(1, own[f.TAGS], 0),
        _place(2, root, 0),
        _place(3, root, derivation),
        _place(4, root, own[f.TAGS]),
        _place(5, own[f.INFLECTION], 0),
        _place(6, word, _both(root, own[f.TAGS])),
        _place(7, kind, integer(sorts != 0)),
        _place(8, kind, frequency),
        _place(9, _both(kind, own[f.CASE]), min(own[f.SUFFIX_LENGTH], 4)),
        _place(10, min(commonest - frequency, 9), min(own[f.DERIVATIONS], 2) * 2 + own[f.PROPER]),
        _place(11, frequency >> 1, root_class),
        _place(12, derivation, has_longest_root),
        _place(13, own[f.POSSESSIVE], own[f.CASE]),
        _place(14, root, own[f.POSSESSIVE]),
        _place(15, sorts, _sort_of(rows, row) * 2 + own[f.PROPER]),
        _place(16, root_class, own[f.ROOT_BARENESS] * 2 + integer(own[f.SUFFIX_LENGTH] > 0)),
        _place(17, root_class ^ own[f.ORIGIN] * 2, own[f.ROOT_ENDING]),
    )


@inline_step
def summarize_form(lattice: Lattice, form: int) -> None:
    rows, best = lattice.rows, lattice.starts[form]
    for row in range(best + 1, lattice.ends[form]):
        best = row if rows[row, f.SCORE] > rows[best, f.SCORE] else best
    voice, case = rows[best, f.SCORE] & _VOICE_MASK, rows[best, f.CASE]
    lattice.role[form], lattice.verb[form] = _role(rows, best), rows[best, f.ROOT] ^ voice
    lattice.traits[form] = (
        voice
        + _IS_GENITIVE * (case == _GENITIVE)
        + _IS_OWNED * (rows[best, f.POSSESSIVE] in (_ITS, _THEIR))
        + _IS_ACCUSATIVE * (case == _ACCUSATIVE)
        + _IS_MARK * (rows[best, f.PART_OF_SPEECH] == _MARK)
        + _IS_AMBIGUOUS * (lattice.ends[form] - lattice.starts[form] > 1)
    )


@inline_step
def outline_sentence(lattice: Lattice, outline: Array, start: int, end: int) -> None:
    """Notes for each token what lies beyond its neighbours: an owner before it, a verb after it."""
    forms, genitive = lattice.token_form, 0
    for token in range(start, end):
        outline[token - start, _OPEN_GENITIVE] = genitive
        genitive = _GENITIVE_STATES[lattice.traits[forms[token]] // _IS_GENITIVE & 3, genitive]
    verb, voice, distance, between = _EDGE, 0, 0, 0
    for token in range(end - 1, start - 1, -1):
        outline[token - start, _VERB] = verb if (distance < 4) & (between == 0) else _EDGE
        outline[token - start, _VERB_AHEAD] = (voice * 4 + min(distance, 3)) * 4 + between
        traits = lattice.traits[forms[token]]
        distance, between = distance + 1, between | traits // _IS_ACCUSATIVE & 3
        if traits & _VOICE_MASK:
            verb, voice, distance, between = forms[token], traits & _VOICE_MASK, 0, 0


@inline_step
def context_places(
    lattice: Lattice, outline: Array, row: int, token: int, start: int, end: int
) -> tuple[int, ...]:
    """Features of an analysis and the sentence around it."""
    rows, forms, place = lattice.rows, lattice.token_form, token - start
    before = lattice.form_case[forms[token - 1]] if token > start else _EDGE
    after = lattice.form_case[forms[token + 1]] if token + 1 < end else _EDGE
    following = lattice.form_code[forms[token + 1]] if token + 1 < end else _EDGE
    cases = (before * 8 + lattice.form_case[forms[token]]) * 8 + after
    next_role = lattice.role[forms[token + 1]] if token + 1 < end else _EDGE
    role_beyond = lattice.role[forms[token + 2]] if token + 2 < end else _EDGE
    verb = lattice.verb[outline[place, _VERB]] if outline[place, _VERB] != _EDGE else 0
    role, inflection = _role(rows, row), rows[row, f.INFLECTION]
    return (
        _place(20, cases, rows[row, f.PROPER] + 2 * rows[row, f.ORIGIN]),
        _place(21, following, role),
        _place(22, following, _lexeme(rows, row)),
        _place(23, _both(next_role, role_beyond), role),
        _place(24, verb, role),
        _place(25, outline[place, _VERB_AHEAD], role),
        _place(26, outline[place, _OPEN_GENITIVE], inflection),
    )


@inline_step
def pair_places(rows: Array, left: int, right: int) -> tuple[int, ...]:
    """Features of the analyses of two neighbours."""
    owned = plus(rows[right, f.POSSESSIVE], rows[right, f.PART_OF_SPEECH])
    return (
        _place(30, rows[left, f.INFLECTION], rows[right, f.INFLECTION]),
        _place(31, _role(rows, left) ^ rows[left, f.PROPER], owned ^ rows[right, f.PROPER]),
        _place(32, _lexeme(rows, left), rows[right, f.PART_OF_SPEECH]),
        _place(33, _role(rows, left), _lexeme(rows, right)),
    )


@inline_step
def total(weights: Array, places: tuple[int, ...]) -> int:
    found = 0
    for place in places:
        found += weights[place]
    return found


@step
def score_form(weights: Array, rows: Array, first: int, stop: int, word: int, case: int) -> None:
    """Sets the SCORE of a form's rows, given its code and letter case."""
    rivals = survey_rivals(rows, first, stop)
    for row in range(first, stop):
        places = word_places(rows, row, word, case, rivals)
        score = integer(total(weights, places)) if stop - first > 1 else 0
        rows[row, f.SCORE] = score << VOICE_BITS | rows[row, f.VOICE]


@kernel
def score_forms(weights: Array, rows: Array, offsets: Array, words: Array, cases: Array) -> None:
    for form in range(len(words)):
        score_form(weights, rows, offsets[form], offsets[form + 1], words[form], cases[form])


@inline_step
def _prepare(lattice: Lattice, start: int, end: int, summarized: int) -> int:
    """Summarises forms up to the last among these tokens, and returns how many are done."""
    rows, forms, last = lattice.rows, lattice.token_form, summarized - 1
    for token in range(start, end):
        last, later = max(last, forms[token]), forms[min(token + AHEAD, len(forms) - 1)]
        prefetch(rows, lattice.starts[later], 0)
        prefetch(rows, lattice.ends[later] - 1, 0)
    for form in range(summarized, last + 1):
        later = min(form + AHEAD, len(lattice.starts) - 1)
        for option in range(3):
            prefetch(rows, min(lattice.starts[later] + option, lattice.ends[later] - 1), 0)
        summarize_form(lattice, form)
    return last + 1


@inline_step
def _choose_run(
    weights: Array,
    lattice: Lattice,
    trellis: Trellis,
    first: int,
    start: int,
    end: int,
    choices: Array,
) -> int:
    """Decides the ambiguous tokens from `first` on, and returns the token after them."""
    rows, forms, (scores, back, outline) = lattice.rows, lattice.token_form, trellis
    left, left_count, token = (
        lattice.starts[forms[max(first - 1, 0)]],
        integer(first > start),
        first,
    )
    scores[1 - (first & 1), 0] = 0
    while token < end and (left_count > 1 or token == first):
        now, own = token & 1, lattice.starts[forms[token]]
        count = lattice.ends[forms[token]] - own
        for option in range(count):
            best, came_from, row = 0, 0, own + option
            for earlier in range(left_count):
                score = total(weights, pair_places(rows, left + earlier, row))
                score += scores[1 - now, earlier]
                is_better = (earlier == 0) | (score > best)
                best, came_from = score if is_better else best, earlier if is_better else came_from
            if count > 1:
                around = context_places(lattice, outline, row, token, start, end)
                best += (rows[row, f.SCORE] >> VOICE_BITS) + total(weights, around)
            scores[now, option], back[token - first, option] = best, came_from
        left, left_count, token = own, count, token + 1
    option = 0
    for other in range(1, left_count):
        if scores[(token - 1) & 1, other] > scores[(token - 1) & 1, option]:
            option = other
    for each in range(token - 1, first - 1, -1):
        choices[each] = option
        option = back[each - first, option]
    return token


@kernel
def choose(weights: Array, lattice: Lattice, trellis: Trellis, choices: Array) -> None:
    """Sets each ambiguous token's choice: the place of its best analysis among its form's."""
    summarized = integer(0)
    for sentence in range(len(lattice.sentence_offsets) - 1):
        start, end = lattice.sentence_offsets[sentence], lattice.sentence_offsets[sentence + 1]
        summarized, token = _prepare(lattice, start, end, summarized), start
        outline_sentence(lattice, trellis.outline, start, end)
        while token < end:
            if lattice.traits[lattice.token_form[token]] & _IS_AMBIGUOUS:
                token = _choose_run(weights, lattice, trellis, token, start, end, choices)
            else:
                token += 1
