"""Runs the automaton: the longest expression at each place, or the reading of a given span."""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.kernel import Array, inline_step, integer, kernel
from ner.arrays.rooms import rooms
from ner.arrays.strings import expand_ranges
from ner.grammar.automaton import NONE, Automaton
from ner.grammar.notation import GIVEN, MAYBE, NEVER, SURE, TYPES
from ner.grammar.pieces import Pieces
from ner.grammar.shipped import default_grammar
from ner.grammar.vocabulary import STYLES
from ner.mentions import Mentions
from ner.text.scanner import SUFFIX
from ner.text.tokenizer import Tokens

MOST_PIECES = 96  # of an expression, and of its context on either side
NAME = len(TYPES)  # stands for every type that the grammar does not have
_DATE = TYPES.index("DATE")
_MOST_STEPS = 1 << 13
_MATCHES_IN_A_TOKEN = 0.06  # in prose, at most


class Matches(NamedTuple):
    start: Array  # tokens, without an apostrophe suffix at the end
    stop: Array
    rule: Array  # or NONE
    roles: Array  # [match, piece]: places in `Grammar.roles`
    first_piece: Array
    stop_piece: Array  # with an apostrophe suffix that the rule took

    @classmethod
    def new(cls, size: int) -> Self:
        start, stop, rule, first, last = np.empty((5, size), np.int64)
        return cls(start, stop, rule, np.empty((size, MOST_PIECES), np.uint8), first, last)

    def take(self, rows: Array) -> Self:
        return type(self)(*(column[rows] for column in self))


class Expressions(NamedTuple):
    """What the grammar finds in a batch. The matches are in text order and do not overlap."""

    pieces: Pieces
    matches: Matches


class _Text(NamedTuple):
    symbol: Array
    token: Array
    form: Array
    form_kind: Array


class _Model(NamedTuple):
    """What the model found."""

    owner: Array  # for each token, its mention or NONE
    start: Array
    stop: Array
    type: Array  # a place in TYPES, or NAME
    has_type: Array


class _Paths(NamedTuple):
    """Room for the states that are reached after each piece, and the way to each."""

    state: Array
    parent: Array
    level: Array  # where the states of each piece begin
    seen: Array  # for each state, the last row of `state` that holds it

    @classmethod
    def new(cls, automaton: Automaton) -> Self:
        sizes = _MOST_STEPS, _MOST_STEPS, MOST_PIECES + 2, len(automaton.test)
        return cls(*(np.zeros(size, np.int32) for size in sizes))


class _Work(NamedTuple):
    paths: _Paths
    context: _Paths


@inline_step
def _walk(
    automaton: Automaton, symbols: Array, start: int, at: int, way: int, paths: _Paths
) -> int:
    """Follows every path from a state over the pieces from `at`. Returns how many it took."""
    paths.state[0], paths.level[0], paths.level[1], count = start, 0, 1, 1
    for length in range(MOST_PIECES):
        first, piece = count, at + way * length
        if piece < 0 or piece >= len(symbols):
            return length
        if start >= automaton.openings and not automaton.is_used[symbols[piece]]:
            return length
        takes = automaton.takes[symbols[piece]]
        for row in range(paths.level[length], first):
            offsets = automaton.next_offsets[paths.state[row] :]
            for state in automaton.next_states[offsets[0] : offsets[1]]:
                if takes[automaton.test[state]] and count < _MOST_STEPS:
                    seen = paths.seen[state]
                    if seen < first or seen >= count or paths.state[seen] != state:
                        paths.state[count], paths.parent[count] = state, row
                        paths.seen[state] = count
                        count += 1
        if count == first:
            return length
        paths.level[length + 2] = count
    return MOST_PIECES


@inline_step
def _holds(
    automaton: Automaton, symbols: Array, rule: int, first: int, stop: int, paths: _Paths
) -> bool:
    """Whether the context of some pieces meets the conditions of a rule or a cue."""
    for condition in range(4):  # in the order of CONDITIONS
        start = integer(automaton.conditions[rule, condition])
        if start != NONE:
            at, way = (stop, 1) if condition % 2 else (first - 1, -1)
            length, is_there = _walk(automaton, symbols, start, at, way, paths), False
            for row in range(1, paths.level[length + 1]):
                offsets = automaton.rule_offsets[paths.state[row] :]
                is_there |= offsets[0] < offsets[1]
            if is_there != (condition < 2):
                return False
    return True


@inline_step
def _model_allows(model: _Model, kind: int, verdict: int, start: int, stop: int) -> bool:
    if verdict == GIVEN or not model.has_type[kind]:
        return False
    if verdict == SURE:
        name = model.owner[stop - 1]
        if name == NONE or model.type[name] != NAME:
            return True
        if model.start[name] > start:  # 2023 Kasım Süleymani
            return kind != _DATE or model.stop[name] == stop
        return model.start[name] == start and model.stop[name] == stop
    agrees = verdict == NEVER
    for token in range(start, stop):
        if model.owner[token] != NONE:
            agrees |= model.type[model.owner[token]] == kind
            if verdict == MAYBE and model.type[model.owner[token]] == NAME:
                return False
    return agrees


@inline_step
def _first_rule(
    automaton: Automaton, text: _Text, kind: int, first: int, length: int, work: _Work
) -> tuple[int, int]:
    """The first rule of a type that fits these pieces, and the row where its path ends, or 0."""
    paths, best, best_row = work.paths, len(automaton.rule_type), 0
    # An apostrophe suffix is outside the span, so it is context even where the pattern took it.
    stop = first + length - (text.form_kind[text.form[text.token[first + length - 1]]] == SUFFIX)
    for row in range(paths.level[length], paths.level[length + 1]):
        offsets = automaton.rule_offsets[paths.state[row] :]
        for rule in automaton.ending_rules[offsets[0] : offsets[1]]:
            is_rival = rule < best and automaton.rule_type[rule] == kind
            if is_rival and _holds(
                automaton, text.symbol, integer(rule), first, stop, work.context
            ):
                best, best_row = rule, row
    return best, best_row


@inline_step
def _write_path(automaton: Automaton, paths: _Paths, row: int, out: Matches, place: int) -> None:
    first = out.first_piece[place]
    for piece in range(out.stop_piece[place] - 1, first - 1, -1):
        out.roles[place, piece - first] = automaton.role[paths.state[row]]
        row = paths.parent[row]


@inline_step
def _match(
    automaton: Automaton,
    text: _Text,
    model: _Model,
    first: int,
    mention: int,
    work: _Work,
    out: Matches,
    place: int,
) -> int:
    """Writes the longest match from the piece `first`, and returns its number of pieces, or 0.

    With a `mention`, only a match with its span and its type counts.
    """
    opening, start = automaton.openings + text.symbol[first], integer(text.token[first])
    paths, is_free = work.paths, mention == NONE
    for length in range(_walk(automaton, text.symbol, opening, first, integer(1), paths), 0, -1):
        last = text.token[first + length - 1]
        if last == text.token[first + length] or last == NONE:
            continue
        stop = integer(last) + (text.form_kind[text.form[last]] != SUFFIX)
        if stop == start or not (is_free or stop <= model.stop[mention] <= last + 1):
            continue
        kinds = 0 if is_free else 1 << model.type[mention]  # a bit for each type worth trying
        for row in range(paths.level[length], paths.level[length + 1] * is_free):
            offsets = automaton.rule_offsets[paths.state[row] :]
            for rule in automaton.ending_rules[offsets[0] : offsets[1]]:
                kind, verdict = automaton.rule_type[rule], automaton.rule_verdict[rule]
                kinds |= _model_allows(model, kind, verdict, start, stop) << kind
        best_verdict, best_row = GIVEN + 1, 0
        for kind in range(NAME):
            if kinds >> kind & 1:
                rule, row = _first_rule(automaton, text, kind, first, length, work)
                verdict = automaton.rule_verdict[rule] if row else best_verdict
                is_better = verdict < best_verdict
                if is_better and (not is_free or _model_allows(model, kind, verdict, start, stop)):
                    out.rule[place], best_verdict, best_row = rule, verdict, row
        if best_row:
            out.start[place], out.stop[place] = start, stop
            out.first_piece[place], out.stop_piece[place] = first, first + length
            _write_path(automaton, paths, best_row, out, place)
            return length
    return 0


@inline_step
def _next_opening(automaton: Automaton, text: _Text, model: _Model, piece: int) -> int:
    """The first piece from here on that may begin a match, or the last edge."""
    opens = automaton.next_offsets[automaton.openings :]
    for each in range(piece, len(text.symbol) - 1):
        symbol, token = text.symbol[each], text.token[each]
        if opens[symbol] < opens[symbol + 1] and token != text.token[each - 1]:
            # Most of these are the word bir before an ordinary word.
            may_go_on = automaton.is_used[text.symbol[each + 1]]
            if may_go_on or automaton.is_enough[symbol] or model.owner[token] != NONE:
                return each
    return len(text.symbol) - 1


@kernel
def _scan(
    automaton: Automaton,
    text: _Text,
    model: _Model,
    chosen: Array,
    work: _Work,
    out: Matches,
) -> int:
    """Reads the `chosen` mentions, or finds expressions if there are none. Returns the count."""
    count, piece = integer(0), integer(1)
    while count < len(out.rule):
        mention = chosen[count] if len(chosen) else NONE
        if mention == NONE:
            piece = _next_opening(automaton, text, model, piece)
            if piece == len(text.symbol) - 1:
                break
        else:
            while text.token[piece] != model.start[mention]:
                piece += 1
        out.rule[count] = NONE
        length = _match(automaton, text, model, piece, integer(mention), work, out, count)
        count, piece = count + (length > 0 or mention != NONE), piece + max(length, 1)
    return count


@kernel
def _test_cues(
    automaton: Automaton, symbols: Array, first: Array, stop: Array, paths: _Paths, out: Array
) -> None:
    for span in range(len(first)):
        for cue in range(len(out)):
            row = len(automaton.rule_type) + cue
            out[cue, span] = _holds(automaton, symbols, row, first[span], stop[span], paths)


def cues_of(pieces: Pieces, matches: Matches) -> dict[str, Array]:
    """For each cue of the grammar, the matches that have it. A match's ending is context."""
    grammar = default_grammar()
    last = pieces.symbol[matches.stop_piece - 1] // STYLES
    stop = matches.stop_piece - (last >= grammar.vocabulary.first_ending)
    out, paths = np.empty((len(grammar.cues), len(stop)), np.bool_), _Paths.new(grammar.automaton)
    _test_cues(grammar.automaton, pieces.symbol, matches.first_piece, stop, paths, out)
    return dict(zip(grammar.cues, out, strict=True))


def grammar_types(mentions: Mentions) -> Array:
    """For each mention, its place in TYPES, or NAME."""
    places = [TYPES.index(name) if name in TYPES else NAME for name in mentions.types]
    return np.array(places, np.int64)[mentions.type]


def _run(tokens: Tokens, pieces: Pieces, mentions: Mentions, chosen: Array, room: int) -> Matches:
    automaton = default_grammar().automaton
    start, stop = mentions.start.astype(np.int64), mentions.stop.astype(np.int64)
    inside, _ = expand_ranges(start, stop)
    owner = np.full(len(tokens.form), NONE, np.int32)
    owner[inside] = np.repeat(np.arange(len(start)), stop - start)
    has_type = np.array([name in mentions.types for name in TYPES])
    model = _Model(owner, start, stop, grammar_types(mentions), has_type)
    text = _Text(*pieces, tokens.form, tokens.form_kind)
    out, work = Matches.new(room), _Work(_Paths.new(automaton), _Paths.new(automaton))
    count = _scan(automaton, text, model, chosen, work, out)
    return Matches._make(column[:count].copy() for column in out)


def find_expressions(tokens: Tokens, mentions: Mentions) -> Expressions:
    """From left to right, the longest match of a rule that the model's mentions allow."""
    pieces = default_grammar().split(tokens)
    for room in rooms(np.diff(tokens.document_token_offsets), _MATCHES_IN_A_TOKEN):
        matches = _run(tokens, pieces, mentions, np.empty(0, np.int64), room)
        if len(matches.rule) < room:
            break
    return Expressions(pieces, matches)


def read_spans(tokens: Tokens, pieces: Pieces, mentions: Mentions, chosen: Array) -> Matches:
    """A row for each chosen mention, whose rule is NONE unless one of its type reads it whole."""
    return _run(tokens, pieces, mentions, chosen, len(chosen)) if len(chosen) else Matches.new(0)
