"""Columns that depend on a token's sentence or document."""

from typing import NamedTuple, Self

import numpy as np

from ner.arrays.hashing import hash_text, mix, number_distinct
from ner.arrays.kernel import Array, inline_step, kernel
from ner.arrays.rooms import rooms
from ner.features import known_names
from ner.features.cues import (
    CASELESS,
    INFLECTION,
    KNOWN_SHIFT,
    LISTED_SHIFT,
    WORD,
    Cues,
    case_at,
    code_at,
    with_other_entries,
)
from ner.features.lookup import BIT, NAME_BITS
from ner.features.phrases import ALONE, PLACES, phrase_marks
from ner.features.word_columns import GENERATOR_BITS
from ner.text.shapes import LOWER_CASE, MARKS, MIXED_CASE, SUFFIX_CASE, TITLE_CASE, UPPER_CASE
from ner.text.tokenizer import Tokens

OUTSIDE = -1  # every column's code beyond the ends of a sentence
KNOWN_PHRASES = {
    "listed_phrase": known_names.LISTED.mask,
    "tagged_phrase": known_names.TAGGED.mask | known_names.TAUGHT.mask,
}
CONTEXT_COLUMNS = (
    "sentence_start",
    "style",
    "phrase",
    "run_place",
    "run_head",
    "run_generator",
    "before_run",
    "after_run",
    "elsewhere",
    "capital_elsewhere",
    "joint",
    *KNOWN_PHRASES,
)
(
    _SENTENCE_START,
    _STYLE,
    _PHRASE,
    _RUN_PLACE,
    _RUN_HEAD,
    _RUN_GENERATOR,
    _BEFORE_RUN,
    _AFTER_RUN,
    _ELSEWHERE,
    _CAPITAL_ELSEWHERE,
    _JOINT,
    *_,
) = range(len(CONTEXT_COLUMNS))
PROSE, _NO_CAPITALS, _ALL_CAPITALS, _TITLE, _FIRST_CAPITAL_ONLY = range(1, 6)
_WIDTH = len(CONTEXT_COLUMNS)
# Most tokens have a value in two columns at most, and share the row 2 * style + sentence_start.
_SHARED_ROWS = 2 * (_FIRST_CAPITAL_ONLY + 1)
_OWN_ROW_SHARE = 0.4  # of the tokens of prose, at most
# What one occurrence of a word can tell about the others in its document.
_AFTER_FIRST_NAME, _CAPITAL_INSIDE, _IN_LOWER_CASE, _OPENS_ORGANIZATION = 1, 2, 4, 8
_BEFORE_PLACE_WORD, _BEFORE_SURNAME, _AFTER_TITLE, _BEFORE_SUFFIX = 16, 32, 64, 128
_AND = hash_text("ve")
_FIRST_NAME, _TITLE_WORD = BIT["first_name"], BIT["person_generator"]
_PLACE_WORD, _ORGANIZATION_WORD = BIT["location_generator"], BIT["organization_generator"]


class Context(NamedTuple):
    """Room for the rows of context columns."""

    rows: Array
    row: Array  # for each token
    used: Array  # one number: the count of rows so far

    @classmethod
    def new(cls, tokens: int, own_rows: int) -> Self:
        rows = np.empty((_SHARED_ROWS + own_rows, _WIDTH), np.int64)
        shared = rows[:_SHARED_ROWS]
        shared[:] = 0
        shared[:, _STYLE], shared[:, _SENTENCE_START] = np.divmod(np.arange(_SHARED_ROWS), 2)
        shared[0] = OUTSIDE
        return cls(rows, np.empty(tokens, np.int32), np.array([_SHARED_ROWS]))


class _Text(NamedTuple):
    spaced: Array
    sentence_offsets: Array
    document_offsets: Array
    word: Array  # for each reading, a number that those with one folded word share
    listed: Array  # [1, token]: the marks of the gazetteers' entries
    known: Array  # the same for some of KNOWN_PHRASES
    known_columns: Array


@inline_step
def _own_row(context: Context, token: int) -> int:
    """The token's row, which no other shares from now on."""
    shared = context.row[token]
    if shared < _SHARED_ROWS:
        context.row[token] = own = context.used[0]
        context.used[0] = own + 1
        for column in range(_WIDTH):
            context.rows[own, column] = 0
        context.rows[own, _STYLE], context.rows[own, _SENTENCE_START] = shared >> 1, shared & 1
    return context.row[token]


@inline_step
def _is_capital(cues: Cues, token: int) -> bool:
    return UPPER_CASE <= case_at(cues, token) <= MIXED_CASE


@inline_step
def _style(cues: Cues, start: int, end: int) -> int:
    small, capitals, titles = 0, 0, 0
    for token in range(start, end):
        case = case_at(cues, token)
        small += case == LOWER_CASE
        capitals += case == UPPER_CASE
        titles += case in (TITLE_CASE, MIXED_CASE)
    if capitals + titles == 0:
        return _NO_CAPITALS
    if capitals > 2 * (small + titles):
        return _ALL_CAPITALS
    if titles > 2 and titles + capitals > 5 * small:
        return _TITLE
    return _FIRST_CAPITAL_ONLY if capitals + titles == _is_capital(cues, start) else PROSE


@inline_step
def _mark_joint(cues: Cues, mark: int, context: Context) -> None:
    """Describes a mark with no space on either side, and its two words: Jong-un, Of/Trabzon."""
    left, right = case_at(cues, mark - 1), case_at(cues, mark + 1)
    if left < MARKS and right < MARKS:
        joint = mix(code_at(cues, mark, WORD), 8 * left + right)
        for place in range(3):
            context.rows[_own_row(context, mark - 1 + place), _JOINT] = mix(joint, place)


@inline_step
def _mark_run(cues: Cues, start: int, end: int, first: int, context: Context, told: Array) -> int:
    """Describes the run of capitalised words that begins at `first`, and returns its end."""
    stop, lists = first + 1, cues.traits
    while stop < end:
        joins = stop + 1 < end and code_at(cues, stop, WORD) == _AND
        if not _is_capital(cues, stop + joins):
            break
        stop += 1 + joins
    has_suffix = stop < end and case_at(cues, stop) == SUFFIX_CASE
    before = code_at(cues, first - 1, WORD) if first > start else 1
    after = code_at(cues, stop, INFLECTION if has_suffix else WORD) if stop < end else 1
    head, generator = stop - 1, 0
    for token in range(stop - 1, first - 1, -1):
        # The nearest generator to the right says what is being named.
        if lists[token] & GENERATOR_BITS:
            head, generator = token, lists[token] & GENERATOR_BITS
        row = context.rows[_own_row(context, token)]
        row[_RUN_PLACE] = 1 + min(token - first, 2) + 3 * min(stop - 1 - token, 3) + 12 * has_suffix
        row[_BEFORE_RUN], row[_AFTER_RUN] = before, after
        row[_RUN_HEAD] = code_at(cues, head, CASELESS)
        row[_RUN_GENERATOR] = generator + min(head - token, 3) if generator else 0
        if row[_STYLE] != PROSE or not _is_capital(cues, token):
            continue
        left = lists[token - 1] if token > first else 0
        right = lists[token + 1] if token + 1 < end else 0
        is_last, is_plain = (token == stop - 1) | (not _is_capital(cues, token + 1)), generator == 0
        told[token] = (
            _CAPITAL_INSIDE * (token > start)
            + _AFTER_FIRST_NAME * (is_last & is_plain & (left & _FIRST_NAME != 0))
            + _AFTER_TITLE * (is_plain & (left & _TITLE_WORD != 0))
            + _OPENS_ORGANIZATION * ((token == first) & (generator & _ORGANIZATION_WORD != 0))
            + _BEFORE_PLACE_WORD * (right & _PLACE_WORD != 0)
            + _BEFORE_SURNAME * ((not is_last) & is_plain & (lists[token] & _FIRST_NAME != 0))
            + _BEFORE_SUFFIX * (has_suffix & (token == stop - 1))
        )
    return stop


@inline_step
def _mark_sentence(
    cues: Cues, text: _Text, start: int, end: int, context: Context, told: Array
) -> None:
    style = _style(cues, start, end)
    for token in range(start, end):
        context.row[token] = 2 * style + (token == start)
        told[token] = _IN_LOWER_CASE * (case_at(cues, token) == LOWER_CASE)
    run_end = end if style in (_ALL_CAPITALS, _TITLE) else start
    for token in range(start, end):
        if token >= run_end and _is_capital(cues, token):
            run_end = _mark_run(cues, start, end, token, context, told)
        if text.listed[0, token]:
            context.rows[_own_row(context, token), _PHRASE] = text.listed[0, token]
        for search in range(len(text.known)):
            if text.known[search, token]:
                context.rows[_own_row(context, token), text.known_columns[search]] = text.known[
                    search, token
                ]
        is_attached = not (text.spaced[token] | text.spaced[min(token + 1, end - 1)])
        if is_attached & (case_at(cues, token) == MARKS) & (start < token) & (token < end - 1):
            _mark_joint(cues, token, context)


@inline_step
def _mark_document(
    cues: Cues, word: Array, start: int, end: int, context: Context, told: Array, seen: Array
) -> None:
    """`seen` holds, for each word, the bits that it has shown at least once and at least twice."""
    for token in range(start, end):
        own = word[cues.reading[token]]
        seen[own, 1] |= seen[own, 0] & told[token]
        seen[own, 0] |= told[token]
    for token in range(start, end):
        own = word[cues.reading[token]]
        if _is_capital(cues, token):
            context.rows[_own_row(context, token), _ELSEWHERE] = seen[own, 1] | (
                seen[own, 0] & ~told[token]
            )
        elif seen[own, 0] & _CAPITAL_INSIDE and context.rows[context.row[token], _STYLE] != PROSE:
            context.rows[_own_row(context, token), _CAPITAL_ELSEWHERE] = seen[own, 0]
    for token in range(start, end):
        own = word[cues.reading[token]]
        seen[own, 0] = seen[own, 1] = 0


@kernel
def _mark_context(cues: Cues, text: _Text, context: Context, told: Array, seen: Array) -> bool:
    """Returns whether there was room."""
    offsets = text.sentence_offsets
    for document in range(len(text.document_offsets) - 1):
        first, stop = text.document_offsets[document], text.document_offsets[document + 1]
        if context.used[0] + offsets[stop] - offsets[first] > len(context.rows):
            return False
        for sentence in range(first, stop):
            _mark_sentence(cues, text, offsets[sentence], offsets[sentence + 1], context, told)
        _mark_document(cues, text.word, offsets[first], offsets[stop], context, told, seen)
    return True


def own_names(tokens: Tokens, cues: Cues, own: Array, is_proper: Array) -> Array:
    """For each token, the kinds of the user's own entry that covers it, as in `lookup.NAME_BITS`.

    One word in lower case counts only if it reads as a name: `kaya` in a list is no reason to
    tag every rock.
    """
    own_cues = with_other_entries(cues, own)
    (marks,) = phrase_marks(own_cues, tokens.sentence_offsets, own, LISTED_SHIFT, [NAME_BITS])
    kinds, place = np.divmod(marks, PLACES)
    is_common = (tokens.form_case == LOWER_CASE)[tokens.form] & ~is_proper[cues.reading]
    return np.where(is_common & (place == ALONE), 0, kinds).astype(np.uint8)


def context_columns(
    tokens: Tokens, cues: Cues, listed: Array, known: Array | None, wanted: set[str]
) -> tuple[Array, Array]:
    """Rows of CONTEXT_COLUMNS, and each token's row. `listed` and `known` are tables of entries."""
    sentences, count = tokens.sentence_offsets, len(tokens.form)
    names = sorted(wanted & KNOWN_PHRASES.keys())
    marks = phrase_marks(cues, sentences, listed, LISTED_SHIFT, [NAME_BITS])
    known_marks = marks[:0]
    if names and known is not None:
        kinds = [KNOWN_PHRASES[name] for name in names]
        known_marks = phrase_marks(cues, sentences, known, KNOWN_SHIFT, kinds)
    columns = np.array([CONTEXT_COLUMNS.index(name) for name in names], np.int64)
    word, firsts = number_distinct(cues.codes[:, WORD].copy())
    text = _Text(
        tokens.spaced, sentences, tokens.document_offsets, word, marks, known_marks, columns
    )
    told, seen = np.empty(count, np.uint8), np.zeros((len(firsts), 2), np.uint8)
    for room in rooms(np.diff(tokens.document_token_offsets), _OWN_ROW_SHARE):
        if _mark_context(cues, text, context := Context.new(count, room), told, seen):
            break
    return context.rows[: context.used[0]], context.row
