"""Viterbi and forward-backward over the label scores of one sentence."""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.kernel import Array, inline_step, step
from ner.crf import vectors
from ner.crf.schemes import continuation_matrix
from ner.crf.vectors import LANES, first_lane, lanes_at_least, load, maximum, splat, store

_NEVER = -1e30  # the score of the lanes past the last label
_LOWEST_EXPONENT = -22.0  # keeps products clear of denormal numbers, which are slow


def padded_width(labels: int) -> int:
    return -(-labels // LANES) * LANES


def _padded(matrix: Array, filler: float) -> Array:
    padded = np.full((len(matrix), padded_width(matrix.shape[1])), filler, np.float32)
    padded[:, : matrix.shape[1]] = matrix
    return padded


class Chain(NamedTuple):
    """What the model says about pairs of labels. Rows are padded to whole vectors."""

    transitions: Array  # [previous, next]
    arrivals: Array  # [next, previous]
    blank: Array  # one row, of zeros for the labels
    odds: Array  # exp(transitions / temperature)
    arrival_odds: Array
    apart: Array  # [previous, next]: 0 if both belong to one entity, else 1
    arrival_apart: Array
    cooling: float

    @classmethod
    def new(cls, labels: tuple[str, ...], transitions: Array, temperature: float) -> Self:
        odds = np.exp((transitions - transitions.max()) / temperature).clip(min=1e-9)
        apart = ~continuation_matrix(labels)
        scores = (transitions, transitions.T, np.zeros((1, len(labels))))
        matrices = [_padded(each, _NEVER) for each in scores]
        matrices += [_padded(each, 0) for each in (odds, odds.T, apart, apart.T)]
        return cls._make([*matrices, 1 / temperature])


class Workspace(NamedTuple):
    emissions: Array
    best: Array
    odds: Array
    # The odds of all that comes before a state and after it, given its label.
    forward: Array
    backward: Array

    @classmethod
    def new(cls, length: int, width: int) -> Self:
        return cls(*(np.zeros((length, width), np.float32) for _ in cls._fields))


@inline_step
def add_row(target: Array, row: int, source: Array, source_row: int) -> None:
    for at in range(0, target.shape[1], LANES):
        store(target, row, at, load(target, row, at) + load(source, source_row, at))


@inline_step
def _best_sum(first: Array, row: int, second: Array, second_row: int) -> tuple[int, np.float32]:
    """The label with the largest sum of two rows, and that sum."""
    best, top = 0, np.float32(-np.inf)
    for at in range(0, first.shape[1], LANES):
        sums = load(first, row, at) + load(second, second_row, at)
        largest = vectors.largest(sums)
        if largest > top:
            best, top = at + first_lane(lanes_at_least(sums, splat(largest))), largest
    return best, top


@step
def viterbi(chain: Chain, work: Workspace, labels: Array) -> None:
    best, length, width = work.best, len(labels), work.best.shape[1]
    for at in range(0, width, LANES):
        store(best, 0, at, load(work.emissions, 0, at) + load(chain.blank, 0, at))
    for state in range(1, length):
        # Less any one label's score, so that single precision lasts through a long sentence.
        level = best[state - 1, 0]
        for at in range(0, width, LANES):
            # Two running maxima halve the wait of each step for the one before.
            even = odd = load(chain.transitions, 0, at)
            for label in range(1, len(chain.transitions)):
                own = load(chain.transitions, label, at) + splat(best[state - 1, label] - level)
                even, odd = odd, maximum(even, own)
            store(best, state, at, maximum(even, odd) + load(work.emissions, state, at))
    labels[length - 1] = _best_sum(best, length - 1, chain.blank, 0)[0]
    for state in range(length - 2, -1, -1):
        labels[state] = _best_sum(best, state, chain.arrivals, labels[state + 1])[0]


@inline_step
def _spread(shares: Array, row: int, own_odds: Array, pair_odds: Array, target: int) -> None:
    """shares[target] = the rows of `pair_odds`, weighted by shares[row] * own_odds[row]."""
    width, total = shares.shape[1], np.float32(0)
    for at in range(0, width, LANES):
        total += vectors.total(load(shares, row, at) * load(own_odds, row, at))
    for at in range(0, width, LANES):
        even = odd = splat(0)
        for label in range(len(pair_odds)):
            weight = splat(shares[row, label] * own_odds[row, label])
            even, odd = odd, even + load(pair_odds, label, at) * weight
        store(shares, target, at, (even + odd) * splat(1 / total))


@step
def forward_backward(chain: Chain, work: Workspace, length: int, first: int, last: int) -> None:
    """Fills `forward` up to the state `last`, and `backward` from the state `first`."""
    width = work.odds.shape[1]
    for state in range(length):
        top = _best_sum(work.emissions, state, chain.blank, 0)[1]
        for at in range(0, width, LANES):
            scores = (load(work.emissions, state, at) + splat(-top)) * splat(chain.cooling)
            scores = maximum(scores + load(chain.blank, 0, at), splat(_LOWEST_EXPONENT))
            store(work.odds, state, at, vectors.exp(scores))
    for label in range(width):
        work.forward[0, label] = work.backward[length - 1, label] = label < len(chain.odds)
    for state in range(1, last + 1):
        _spread(work.forward, state - 1, work.odds, chain.odds, state)
    for state in range(length - 2, first - 1, -1):
        _spread(work.backward, state + 1, work.odds, chain.arrival_odds, state)


@inline_step
def _sums(
    shares: Array, odds: Array, state: int, pair_odds: Array, apart: Array, label: int
) -> tuple[float, float]:
    """The odds of a state beside one with `label`: of all its labels, and of those apart."""
    every, some = 0.0, 0.0
    for at in range(0, shares.shape[1], LANES):
        each = load(shares, state, at) * load(odds, state, at) * load(pair_odds, label, at)
        every += vectors.total(each)
        some += vectors.total(each * load(apart, label, at))
    return every, some


@step
def span_probability(chain: Chain, work: Workspace, labels: Array, start: int, stop: int) -> float:
    """The probability of these labels on the span, with neither neighbour joining it."""
    own, total, odds, backward = labels[start], 0.0, work.odds, work.backward
    for at in range(0, odds.shape[1], LANES):
        total += vectors.total(
            load(work.forward, start, at) * load(odds, start, at) * load(backward, start, at)
        )
    probability = work.forward[start, own] * odds[start, own] * backward[start, own] / total
    if start:
        every, some = _sums(
            work.forward, odds, start - 1, chain.arrival_odds, chain.arrival_apart, own
        )
        probability *= some / every
    for state in range(start + 1, min(stop + 1, len(labels))):
        previous, own = labels[state - 1], labels[state]
        every, some = _sums(backward, odds, state, chain.odds, chain.apart, previous)
        if state < stop:
            some = chain.odds[previous, own] * odds[state, own] * backward[state, own]
        probability *= some / every
    return min(probability, 1.0)
