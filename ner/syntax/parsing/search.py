"""Beam search over arc-hybrid transitions (Kuhlmann, Gómez-Rodríguez & Satta 2011).

SHIFT moves the next word to the stack. LEFT makes the top word a dependent of the next one,
RIGHT of the one below it. The last word on the stack is the root, so whatever the weights, the
result is one projective tree. A state is a row that points to the state holding the rest of its
stack: no stack is ever copied.
"""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.kernel import Array, inline_step, kernel, step
from ner.syntax.columns import AT, NO_WORD
from ner.syntax.parsing.templates import Templates, distance_class, fill_slots

SHIFT, LEFT, RIGHT = range(3)
ACTION_LANES = 4
# s: stack, b: buffer; l and r: the outermost dependent on that side, n: the nearest on the left.
PLACES = (
    *("s0", "s1", "s2", "b0", "b1", "b2", "b3"),
    *("s0l", "s0n", "s0r", "s1r", "b0l", "b0n", "s0_previous", "s0_next", "b0_previous"),
)
MEASURES = (
    *("distance", "stack_distance", "between", "stack_between"),
    *("s0_roles", "s1_roles", "b0_roles", "last_action"),
)
# The fields of a state. Roles are a bit for each kind of dependent that a word has on its left.
_TOP, _TOP_LEFT, _TOP_NEAR, _TOP_ROLES, _TOP_RIGHT, _BELOW = range(6)
_NEXT, _NEXT_LEFT, _NEXT_NEAR, _NEXT_ROLES, PREVIOUS, ACTION, SCORE, _FIELDS = range(6, 14)
_ROLE_BIT, _MARKS, _VERBS = AT["role_bit"], AT["marks_before"], AT["verbs_before"]


class Beam(NamedTuple):
    """Row 0 of `states` is the start; then each step has `width` rows and one for training."""

    states: Array
    candidates: Array  # the best so far, in order: score, state, action
    scores: Array
    width: int
    margin: int  # a candidate this far behind the best is dropped

    @classmethod
    def new(cls, sentence_offsets: Array, width: int, margin: int) -> Self:
        steps = 2 * int(np.diff(sentence_offsets).max(initial=0))
        states = np.zeros(((steps + 1) * (width + 1), _FIELDS), np.int32)
        candidates = np.zeros((width + 1, 3), np.int32)
        return cls(states, candidates, np.zeros(ACTION_LANES, np.int32), width, margin)


@inline_step
def _between(table: Array, left: int, right: int) -> int:
    marks = table[right - 1, _MARKS] - table[left, _MARKS]
    return min(marks, 2) * 3 + min(table[right - 1, _VERBS] - table[left, _VERBS], 2)


@step
def find_slots(
    templates: Templates, table: Array, states: Array, row: int, start: int, end: int, size: int
) -> None:
    below, words, measures = states[row, _BELOW], templates.words, templates.measures
    top, second, following = states[row, _TOP], states[below, _TOP], states[row, _NEXT]
    words[0], words[1], words[2] = top, second, states[states[below, _BELOW], _TOP]
    for ahead in range(4):
        words[3 + ahead] = following + ahead if following + ahead < end else NO_WORD
    words[7], words[8] = states[row, _TOP_LEFT], states[row, _TOP_NEAR]
    words[9], words[10] = states[row, _TOP_RIGHT], states[below, _TOP_RIGHT]
    words[11], words[12] = states[row, _NEXT_LEFT], states[row, _NEXT_NEAR]
    words[13] = top - 1 if top > start else NO_WORD
    words[14] = top + 1 if top + 1 < end else NO_WORD
    words[15] = following - 1
    measures[0] = distance_class(following - top)
    measures[1] = distance_class(top - second) if second != NO_WORD else 0
    measures[2] = _between(table, top, following)
    measures[3] = _between(table, second, top) if second != NO_WORD else -1
    measures[4], measures[5] = states[row, _TOP_ROLES], states[below, _TOP_ROLES]
    measures[6], measures[7] = states[row, _NEXT_ROLES], states[row, ACTION]
    fill_slots(templates, table, size)


@inline_step
def has_choice(states: Array, row: int, end: int) -> bool:
    return states[row, _TOP] != NO_WORD and states[row, _NEXT] < end


@step
def score_actions(
    weights: Array, templates: Templates, table: Array, beam: Beam, row: int, start: int, end: int
) -> None:
    shift, left, right = 0, 0, 0
    if has_choice(beam.states, row, end):
        find_slots(templates, table, beam.states, row, start, end, len(weights))
        for slot in templates.slots:
            shift += weights[slot, SHIFT]
            left += weights[slot, LEFT]
            right += weights[slot, RIGHT]
    beam.scores[SHIFT], beam.scores[LEFT], beam.scores[RIGHT] = shift, left, right


@step
def apply(table: Array, states: Array, row: int, action: int, score: int, new: int) -> None:
    top, below = states[row, _TOP], states[row, _BELOW]
    states[new, PREVIOUS], states[new, ACTION], states[new, SCORE] = row, action, score
    if action == SHIFT:
        for field in range(4):
            states[new, _TOP + field] = states[row, _NEXT + field]
        states[new, _TOP_RIGHT], states[new, _BELOW] = NO_WORD, row
        states[new, _NEXT], states[new, _NEXT_ROLES] = states[row, _NEXT] + 1, 0
        states[new, _NEXT_LEFT] = states[new, _NEXT_NEAR] = NO_WORD
        return
    for field in range(PREVIOUS):
        states[new, field] = states[below if field < _NEXT else row, field]
    if action == RIGHT:
        states[new, _TOP_RIGHT] = top
    else:
        states[new, _NEXT_LEFT] = top
        states[new, _NEXT_ROLES] |= table[top, _ROLE_BIT]
        if states[row, _NEXT_NEAR] == NO_WORD:
            states[new, _NEXT_NEAR] = top


@step
def begin(states: Array, start: int) -> None:
    for field in range(_FIELDS):
        states[0, field] = NO_WORD
    states[0, _NEXT] = start
    states[0, _BELOW] = states[0, _TOP_ROLES] = states[0, _NEXT_ROLES] = states[0, SCORE] = 0


@inline_step
def _offer(beam: Beam, count: int, score: int, row: int, action: int) -> int:
    best, place = beam.candidates, count
    while place and best[place - 1, 0] < score:
        for field in range(3):
            best[place, field] = best[place - 1, field]
        place -= 1
    best[place, 0], best[place, 1], best[place, 2] = score, row, action
    return min(count + 1, beam.width)


@step
def search(
    weights: Array, templates: Templates, table: Array, beam: Beam, start: int, end: int
) -> int:
    """Fills the beam for one sentence, each step's best state first. Returns the last best."""
    states, best, first, alive = beam.states, beam.candidates, 0, 1
    begin(states, start)
    for _ in range(2 * (end - start) - 1):
        count = 0
        for row in range(first, first + alive):
            score_actions(weights, templates, table, beam, row, start, end)
            own = states[row, SCORE]
            if states[row, _NEXT] < end:
                count = _offer(beam, count, own + beam.scores[SHIFT], row, SHIFT)
                if states[row, _TOP] != NO_WORD:
                    count = _offer(beam, count, own + beam.scores[LEFT], row, LEFT)
            if states[states[row, _BELOW], _TOP] != NO_WORD:
                count = _offer(beam, count, own + beam.scores[RIGHT], row, RIGHT)
        first, alive = first + beam.width + 1, 0
        while alive < count and best[0, 0] - best[alive, 0] <= beam.margin:
            apply(table, states, best[alive, 1], best[alive, 2], best[alive, 0], first + alive)
            alive += 1
    return first


@kernel
def find_heads(
    weights: Array, templates: Templates, table: Array, offsets: Array, beam: Beam, heads: Array
) -> None:
    states = beam.states
    for sentence in range(len(offsets) - 1):
        row = search(weights, templates, table, beam, offsets[sentence], offsets[sentence + 1])
        heads[states[row, _TOP]] = NO_WORD
        while row:
            before = states[row, PREVIOUS]
            if states[row, ACTION] != SHIFT:
                heads[states[before, _TOP]] = states[
                    row, _NEXT if states[row, ACTION] == LEFT else _TOP
                ]
            row = before
