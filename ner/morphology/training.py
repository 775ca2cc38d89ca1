"""Trains the disambiguator: a CRF over each sentence's analyses, by AdaGrad.

A target may allow several analyses, and their probabilities are then summed. Each corpus has
weights of its own on top of shared ones (Daumé 2007), so that its conventions do not harm the rest.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ner.arrays.kernel import Array, inline_step, kernel, step
from ner.arrays.strings import offsets_of
from ner.morphology import fields, scoring
from ner.morphology.analyzer import default_analyzer
from ner.morphology.scoring import UNIT, Lattice
from ner.morphology.targets import TargetSentence, allowed_analyses

_WEIGHT, _SQUARES = range(2)
_ALL, _ALLOWED = range(2)
_SMALLEST_GRADIENT = 0.005
_SMALLEST_WEIGHT = 2  # smaller ones cost bytes and change almost nothing


class Examples(NamedTuple):
    lattice: Lattice
    offsets: Array  # each token's first node. A node is one analysis of one token
    allowed: Array  # for each node
    corpus: Array  # for each sentence

    @classmethod
    def of(cls, corpora: Sequence[Sequence[TargetSentence]]) -> Self:
        tokens, allowed, offsets = allowed_analyses(list(itertools.chain(*corpora)))
        rows, counts = default_analyzer().rows(tokens.forms, tokens.form_kind)
        bounds, sentences = offsets_of(counts), tokens.sentence_offsets
        lattice = Lattice.new(tokens, rows, bounds[:-1], bounds[1:])
        corpus_ends = tokens.document_token_offsets[np.cumsum([len(each) for each in corpora])]
        corpus = np.searchsorted(corpus_ends, sentences[:-1], "right")
        return cls(lattice, offsets, allowed, corpus)


class Settings(NamedTuple):
    epochs: int = 4
    repeats: int = 2  # how often an epoch shows the first corpus
    shared_rate: float = 0.1
    own_rate: float = 0.1
    # How much a form's scores must also predict without context. Hopeless analyses are dropped by
    # these scores, and `outline_sentence` reads them.
    out_of_context: float = 0.3


class _Sums(NamedTuple):
    """Scratch arrays for one sentence. An edge joins the nodes of two neighbours."""

    outline: Array
    edge_offsets: Array  # each token's first edge from the left
    edges: Array  # the factor of each
    nodes: Array  # [_ALL or _ALLOWED, node]: the factor of each
    forward: Array
    backward: Array
    scales: Array  # [_ALL or _ALLOWED, token]

    @classmethod
    def new(cls, data: Examples) -> "_Sums":
        counts, starts = np.diff(data.offsets), data.lattice.sentence_offsets[:-1]
        nodes = np.add.reduceat(counts, starts).max()
        edges = np.add.reduceat(counts * np.roll(counts, 1), starts).max()
        outline = scoring.Trellis.new().outline
        arrays = (np.empty((2, nodes)) for _ in range(4))
        return cls._make([outline, np.empty(len(outline), np.int64), np.empty(edges), *arrays])


@inline_step
def _update(
    table: Array, settings: Settings, corpus: int, places: tuple[int, ...], gradient: float
) -> None:
    """`table` has each corpus's summed weights. Its last column has the shared squares."""
    if abs(gradient) < _SMALLEST_GRADIENT:
        return
    shared = table.shape[2] - 1
    for place in places:
        weights, squares = table[place, _WEIGHT], table[place, _SQUARES]
        squares[corpus] += gradient**2
        squares[shared] += gradient**2
        weights[corpus] += UNIT * settings.own_rate * gradient / math.sqrt(squares[corpus])
        change = UNIT * settings.shared_rate * gradient / math.sqrt(squares[shared])
        for other in range(shared):
            weights[other] += change


@step
def _set_factors(weights: Array, data: Examples, sums: _Sums, start: int, end: int) -> None:
    lattice, rows, edge = data.lattice, data.lattice.rows, 0
    for token in range(start, end):
        form = lattice.token_form[token]
        first, stop = lattice.starts[form], lattice.ends[form]
        word, case = lattice.form_code[form], lattice.form_case[form]
        scoring.score_form(weights, rows, first, stop, word, case)
        scoring.summarize_form(lattice, form)
    scoring.outline_sentence(lattice, sums.outline, start, end)
    for token in range(start, end):
        form, before = lattice.token_form[token], lattice.token_form[max(token - 1, start)]
        sums.edge_offsets[token - start] = edge
        for row in range(lattice.starts[form], lattice.ends[form]):
            node = data.offsets[token] + row - lattice.starts[form]
            around = scoring.context_places(lattice, sums.outline, row, token, start, end)
            score = (rows[row, fields.SCORE] >> scoring.VOICE_BITS) + scoring.total(weights, around)
            factor = math.exp(score / UNIT)
            sums.nodes[_ALL, node - data.offsets[start]] = factor
            sums.nodes[_ALLOWED, node - data.offsets[start]] = factor * data.allowed[node]
            for left in range(lattice.starts[before], lattice.ends[before] * (token > start)):
                places = scoring.pair_places(rows, left, row)
                sums.edges[edge] = math.exp(scoring.total(weights, places) / UNIT)
                edge += 1


@step
def _forward_backward(offsets: Array, sums: _Sums, which: int) -> None:
    """Scaled so that a node's probability is its forward times its backward sum."""
    nodes, forward, backward = sums.nodes[which], sums.forward[which], sums.backward[which]
    base, length = offsets[0], len(offsets) - 1
    for token in range(length):
        first, stop, edge = (
            offsets[token] - base,
            offsets[token + 1] - base,
            sums.edge_offsets[token],
        )
        scale = 0.0
        for node in range(first, stop):
            reached = 0.0 if token else 1.0
            for left in range(offsets[max(token - 1, 0)] - base, first):
                reached += forward[left] * sums.edges[edge]
                edge += 1
            forward[node], backward[node] = reached * nodes[node], token == length - 1
            scale += forward[node]
        sums.scales[which, token] = scale
        for node in range(first, stop):
            forward[node] /= scale
    for token in range(length - 1, 0, -1):
        first, edge = offsets[token] - base, sums.edge_offsets[token]
        for node in range(first, offsets[token + 1] - base):
            onward = nodes[node] * backward[node] / sums.scales[which, token]
            for left in range(offsets[token - 1] - base, first):
                backward[left] += sums.edges[edge] * onward
                edge += 1


@step
def _learn_nodes(
    table: Array, settings: Settings, data: Examples, sums: _Sums, sentence: int, token: int
) -> None:
    lattice, rows, corpus = data.lattice, data.lattice.rows, data.corpus[sentence]
    start, end = lattice.sentence_offsets[sentence], lattice.sentence_offsets[sentence + 1]
    form = lattice.token_form[token]
    first, stop = lattice.starts[form], lattice.ends[form]
    rivals, every, allowed = scoring.survey_rivals(rows, first, stop), 0.0, 0.0
    for row in range(first, stop):
        odds = math.exp((rows[row, fields.SCORE] >> scoring.VOICE_BITS) / UNIT)
        every += odds
        allowed += odds * data.allowed[data.offsets[token] + row - first]
    for row in range(first, stop):
        node = data.offsets[token] - data.offsets[start] + row - first
        gradient = sums.forward[_ALLOWED, node] * sums.backward[_ALLOWED, node]
        gradient -= sums.forward[_ALL, node] * sums.backward[_ALL, node]
        around = scoring.context_places(lattice, sums.outline, row, token, start, end)
        _update(table, settings, corpus, around, gradient)
        odds = math.exp((rows[row, fields.SCORE] >> scoring.VOICE_BITS) / UNIT)
        alone = odds * (data.allowed[data.offsets[start] + node] / allowed - 1 / every)
        word, case = lattice.form_code[form], lattice.form_case[form]
        own = scoring.word_places(rows, row, word, case, rivals)
        _update(table, settings, corpus, own, gradient + settings.out_of_context * alone)


@step
def _learn_edges(
    table: Array, settings: Settings, data: Examples, sums: _Sums, sentence: int, token: int
) -> None:
    lattice, start = data.lattice, data.lattice.sentence_offsets[sentence]
    base, edge = data.offsets[start], sums.edge_offsets[token - start]
    first, first_left = data.offsets[token] - base, data.offsets[token - 1] - base
    for node in range(first, data.offsets[token + 1] - base):
        row = lattice.starts[lattice.token_form[token]] + node - first
        for left in range(first_left, first):
            gradient = 0.0
            for which, sign in ((_ALLOWED, 1), (_ALL, -1)):
                onward = sums.nodes[which, node] * sums.backward[which, node]
                through = sums.forward[which, left] * sums.edges[edge] * onward
                gradient += sign * through / sums.scales[which, token - start]
            left_row = lattice.starts[lattice.token_form[token - 1]] + left - first_left
            places = scoring.pair_places(lattice.rows, left_row, row)
            _update(table, settings, data.corpus[sentence], places, gradient)
            edge += 1


@kernel
def _learn(table: Array, settings: Settings, data: Examples, sums: _Sums, order: Array) -> None:
    bounds = data.lattice.sentence_offsets
    for sentence in order:
        start, end = bounds[sentence], bounds[sentence + 1]
        _set_factors(table[:, _WEIGHT, data.corpus[sentence]], data, sums, start, end)
        for which in range(2):
            _forward_backward(data.offsets[start : end + 1], sums, which)
        for token in range(start, end):
            _learn_nodes(table, settings, data, sums, sentence, token)
            if token > start:
                _learn_edges(table, settings, data, sums, sentence, token)


def train_disambiguator(data: Examples, settings: Settings) -> Array:
    """Weights in the conventions of the first corpus."""
    table = np.zeros((scoring.WEIGHT_COUNT, 2, data.corpus.max() + 2), np.float32)
    table[:, _SQUARES] = 0.1  # keeps a feature's first small gradient from making a full step
    own = np.flatnonzero(data.corpus == 0)
    every = np.concatenate([np.arange(len(data.corpus)), *[own] * (settings.repeats - 1)])
    random, sums = np.random.default_rng(0), _Sums.new(data)
    for _ in range(settings.epochs):
        _learn(table, settings, data, sums, random.permutation(every))
    weights = np.rint(table[:, _WEIGHT, 0]).astype(np.int16)
    return weights * (np.abs(weights) >= _SMALLEST_WEIGHT)
