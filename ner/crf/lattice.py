"""Viterbi and forward-backward over the label scores of one sentence."""

import math
from typing import NamedTuple, Self

import numpy as np

from ner.arrays.kernel import Array, inline_step, step
from ner.crf.vectors import add_row, raise_row, set_row

_NEGLIGIBLE_SCORE = -25.0  # this far below a token's best, a label's share rounds to nothing
_NEGLIGIBLE_SHARE = 1e-9


class Chain(NamedTuple):
    """What the model says about pairs of labels. Rows are padded to whole vectors."""

    transitions: Array  # [previous, next]
    # [best, other]: the most that `other` can gain on `best` in one transition.
    reach: Array
    # exp(transitions / temperature), and the same transposed
    odds: Array
    backward_odds: Array
    continues: Array
    type_of: Array  # -1 for a label outside every entity
    temperature: float


class Workspace(NamedTuple):
    emissions: Array
    best: Array
    odds: Array
    forward: Array
    backward: Array

    @classmethod
    def new(cls, length: int, width: int) -> Self:
        return cls(*(np.zeros((length, width), np.float32) for _ in cls._fields))


@inline_step
def _best_label(scores: Array, row: int, count: int) -> int:
    best, best_score = 0, scores[row, 0]
    for label in range(1, count):
        if scores[row, label] > best_score:
            best, best_score = label, scores[row, label]
    return best


@step
def viterbi(chain: Chain, work: Workspace, labels: Array) -> None:
    count, best, length = len(chain.type_of), work.best, len(labels)
    set_row(best, 0, work.emissions, 0, 0)
    for state in range(1, length):
        leader = _best_label(best, state - 1, count)
        top = best[state - 1, leader]
        set_row(best, state, chain.transitions, leader, 0)
        for label in range(count):
            # Exact: a label this far behind can win no transition. Most are.
            behind = best[state - 1, label] - top
            if behind + chain.reach[leader, label] > 0:
                raise_row(best, state, chain.transitions, label, behind)
        add_row(best, state, work.emissions, state, 1)
    following = labels[length - 1] = _best_label(best, length - 1, count)
    for state in range(length - 2, -1, -1):
        chosen, top = 0, best[state, 0] + chain.transitions[0, following]
        for label in range(1, count):
            score = best[state, label] + chain.transitions[label, following]
            if score > top:
                chosen, top = label, score
        following = labels[state] = chosen


@inline_step
def _spread(shares: Array, row: int, weights: Array, odds: Array, target: int, count: int) -> None:
    """shares[target] = the mean of the rows of `odds`, weighted by shares[row] * weights[row]."""
    total = np.float32(0)
    for label in range(count):
        total += shares[row, label] * weights[row, label]
    add_row(shares, target, shares, target, -1)
    scale = 1 / total
    for label in range(count):
        share = shares[row, label] * weights[row, label] * scale
        if share > _NEGLIGIBLE_SHARE:
            add_row(shares, target, odds, label, share)


@step
def forward_backward(chain: Chain, work: Workspace, length: int, first: int, last: int) -> None:
    """Fills `forward` up to `last` and `backward` from `first`, each without its own state's odds."""
    count, cooling = len(chain.type_of), np.float32(1 / chain.temperature)
    for state in range(length):
        top = work.emissions[state, _best_label(work.emissions, state, count)]
        for label in range(count):
            score = (work.emissions[state, label] - top) * cooling
            work.odds[state, label] = math.exp(max(score, np.float32(_NEGLIGIBLE_SCORE)))
    for label in range(count):
        work.forward[0, label] = work.backward[length - 1, label] = 1
    for state in range(1, last + 1):
        _spread(work.forward, state - 1, work.odds, chain.odds, state, count)
    for state in range(length - 2, first - 1, -1):
        _spread(work.backward, state + 1, work.odds, chain.backward_odds, state, count)


@step
def span_probability(chain: Chain, work: Workspace, labels: Array, start: int, stop: int) -> float:
    """The probability of these labels on the span, with neither neighbour joining it."""
    count, own = len(chain.type_of), labels[start]
    total = 0.0
    for label in range(count):
        total += work.forward[start, label] * work.odds[start, label] * work.backward[start, label]
    probability = (
        work.forward[start, own] * work.odds[start, own] * work.backward[start, own] / total
    )
    if start:
        apart, total = 0.0, 0.0
        for label in range(count):
            share = (
                work.forward[start - 1, label]
                * work.odds[start - 1, label]
                * chain.odds[label, own]
            )
            total += share
            apart += share * (not chain.continues[label, own])
        probability *= apart / total
    for state in range(start + 1, min(stop + 1, len(labels))):
        wanted, total, previous = 0.0, 0.0, labels[state - 1]
        for label in range(count):
            share = (
                chain.odds[previous, label] * work.odds[state, label] * work.backward[state, label]
            )
            total += share
            wanted += share * (
                label == labels[state] if state < stop else not chain.continues[previous, label]
            )
        probability *= wanted / total
    return probability
