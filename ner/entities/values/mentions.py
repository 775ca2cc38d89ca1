"""Gives each mention the value of the match that has its span, and a piece of a match none."""

import numpy as np

from ner.arrays.kernel import Array
from ner.entities.values.dates import UNSAID
from ner.entities.values.records import NO_VALUE, records_of
from ner.grammar.automaton import NONE
from ner.grammar.constraints import overlaps
from ner.grammar.matching import NAME, Expressions, Matches, grammar_types, read_spans
from ner.grammar.notation import NEVER, TYPES
from ner.grammar.shipped import default_grammar
from ner.mentions import Mentions
from ner.text.tokenizer import Tokens

_DATE = TYPES.index("DATE")


def read_mentions(
    tokens: Tokens, mentions: Mentions, expressions: Expressions
) -> tuple[Array, Matches, Array]:
    """The mentions that the grammar reads whole, in order, with their matches and records."""
    (pieces, found), automaton = expressions, default_grammar().automaton
    kind = grammar_types(mentions)
    values = np.flatnonzero(kind != NAME)
    mentions, kind = _some(mentions, values), kind[values]
    mention, match = overlaps(mentions, found)
    agrees = kind[mention] == automaton.rule_type[found.rule[match]]
    before = mentions.start[mention] - found.start[match]
    after = found.stop[match] - mentions.stop[mention]
    is_same = agrees & (before == 0) & (after == 0)

    # Without the grammar's constraints, a model's span may differ from every match.
    is_other = np.ones(len(values), bool)
    is_other[mention[is_same]] = False
    others = np.flatnonzero(is_other)
    spans = read_spans(tokens, pieces, _some(mentions, others), np.arange(len(others)))
    both = zip(found.take(match[is_same]), spans, strict=True)
    rows, matches = np.append(mention[is_same], others), Matches._make(map(np.concatenate, both))
    order = np.argsort(rows, kind="stable")
    order = order[matches.rule[order] != NONE]
    rows, matches = rows[order], matches.take(order)
    records = records_of(tokens, pieces, matches)

    is_other[others[spans.rule == NONE]] = False
    is_veto = automaton.rule_verdict[found.rule[match]] == NEVER
    is_piece = np.where(agrees, (before > 0) | (after > 0), ~is_veto) & is_other[mention]
    if is_piece.any():
        piece = np.searchsorted(rows, mention[is_piece])
        wholes = records_of(tokens, pieces, found.take(match[is_piece]))
        are_dates = (agrees & (kind[mention] == _DATE))[is_piece]
        records[piece[_contradict(records[piece], wholes, are_dates)]] = NO_VALUE
    return values[rows], matches, records


def _some(mentions: Mentions, rows: Array) -> Mentions:
    start, stop, kind, confidence, types = mentions
    return Mentions(start[rows], stop[rows], kind[rows], confidence[rows], types)


def _contradict(pieces: Array, wholes: Array, are_dates: Array) -> Array:
    """A piece of a date may say less than the whole. Any other piece must say the same."""
    differ = [
        (pieces[name] != wholes[name]) & (pieces[name] != UNSAID) & (wholes[name] != UNSAID)
        for name in ("year", "month", "day")
    ]
    return np.where(are_dates, np.any(differ, axis=0), pieces != wholes)
