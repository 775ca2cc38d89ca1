"""Splits documents into sentences and tokens, and numbers their distinct word forms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import build_table, find, hash_text, mix, place_of, slot_count
from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from ner.arrays.memory import AHEAD, prefetch
from ner.arrays.strings import Strings
from ner.text import casing
from ner.text.cleaning import Cleaned, Mends, clean, mends
from ner.text.letters import LOWER, NEWLINE, SPACE, UPPER, class_of
from ner.text.scanner import (
    APOSTROPHE,
    DOT,
    PUNCTUATION,
    STOP,
    SUFFIX,
    WORD,
    class_at,
    scan_token,
)
from ner.text.shapes import case_of

# Text without full stops is cut before a lower-case word past this length, at twice it anywhere.
LONG_SENTENCE = 500
LONGEST_SENTENCE = 2 * LONG_SENTENCE
_MAY_CLOSE_SENTENCE = 1
_FEWEST_SLOTS = 1 << 17
_OPEN, _AFTER_PERIOD, _AFTER_OTHER_STOP = range(3)


@dataclass(frozen=True)
class Tokens:
    """The tokens of some documents, a column for each property."""

    text: Strings  # the documents as stored
    start: Array  # offsets in the token's own document
    end: Array
    form: Array  # a row of `forms`
    spaced: Array  # whether white space comes before the token
    sentence_offsets: Array  # the first token of each sentence, then the number of tokens
    document_offsets: Array  # the first sentence of each document, then the number of sentences
    forms: Strings  # distinct tokens, cleaned
    form_kind: Array  # see `scanner`
    form_code: Array
    form_case: Array  # see `shapes`

    @property
    def document_token_offsets(self) -> Array:
        return self.sentence_offsets[self.document_offsets]


class _Found(NamedTuple):
    """Room for the columns of `Tokens` that describe tokens."""

    start: Array
    end: Array
    form: Array
    spaced: Array
    sentence_offsets: Array
    document_offsets: Array


class _Pending(NamedTuple):
    """Room for the tokens of one document, until they have their forms."""

    kind: Array
    code: Array


class _Forms(NamedTuple):
    """Room for the columns of `Tokens` that describe forms."""

    text: Strings
    kind: Array
    code: Array
    case: Array
    slots: Array  # only the start is in use, so that it stays in the processor's cache


@cache
def _abbreviations() -> Array:
    lines = resources.files(__package__).joinpath("abbreviations.txt").read_text("utf-8")
    entries = [word for line in lines.splitlines() if line[:1] != "#" for word in line.split()]
    closes = {}
    for entry in entries:
        word = entry.lstrip("*") + "."
        for spelling in (word, casing.upper(word), casing.capitalize(word)):
            closes[hash_text(spelling)] = int(entry.startswith("*"))
    return build_table(np.array(list(closes)), np.array(list(closes.values())))


@step
def _closes_quotation(chars: Array, start: int, stop: int, end: int) -> bool:
    if chars[start] in (ord(")"), ord("]")):
        return True
    return chars[start] in (APOSTROPHE, ord('"')) and class_at(chars, stop, end) < LOWER


@inline_step
def _begins_sentence(char: int, state: int, newlines: int, spaced: bool, after_comma: bool) -> bool:
    is_lower = class_of(char) == LOWER
    if newlines:  # one line break before a lower-case word only wraps the line
        return newlines > 1 or state != _OPEN or not (is_lower or after_comma)
    if state == _OPEN or char in (ord(","), ord(";"), ord(":")):
        return False
    return not is_lower or (spaced and state == _AFTER_PERIOD)


@step
def _spread_out(forms: _Forms, count: int, size: int) -> int:
    """Makes a table of the forms in the first `size` slots, or in all if those are fewer."""
    slots = forms.slots[:size]
    for slot in range(len(slots)):
        slots[slot] = 0
    for form in range(count):
        place_of(slots, forms.code, form, forms.code[form])
    return len(slots)


@inline_step
def _add_form(forms: _Forms, form: int, chars: Array, start: int, stop: int, kind: int) -> None:
    shift = forms.text.offsets[form] - start
    for position in range(start, stop):
        forms.text.chars[position + shift] = chars[position]
    forms.text.offsets[form + 1] = stop + shift
    forms.kind[form], forms.case[form] = kind, case_of(chars, start, stop)


@step
def _split(
    chars: Array,
    end: int,
    abbreviations: Array,
    found: _Found,
    pending: _Pending,
    count: int,
    sentences: int,
) -> tuple[int, int]:
    """Adds the tokens and sentences of a clean document to the counts so far."""
    position, first_token, opening = integer(0), count, count
    state, newlines, spaced, after_comma = _OPEN, 2, True, False
    while position < end:
        char = chars[position]
        char_class = class_of(char)
        if char_class in (SPACE, NEWLINE):
            newlines += char_class == NEWLINE
            spaced = True
            position += 1
            continue
        stop, kind, code = scan_token(chars, position, end, not spaced, abbreviations)
        if state != _OPEN or newlines or count - opening >= LONG_SENTENCE:
            trails_stop = state != _OPEN and not spaced and kind == PUNCTUATION
            trails_stop = trails_stop and _closes_quotation(chars, position, stop, end)
            longest = LONG_SENTENCE if char_class == LOWER else LONGEST_SENTENCE
            begins = kind != SUFFIX and not trails_stop
            begins = begins and _begins_sentence(char, state, newlines, spaced, after_comma)
            if begins or count - opening >= longest:
                found.sentence_offsets[sentences] = opening = count
                sentences += 1
            state = _AFTER_OTHER_STOP if trails_stop else _OPEN
        if kind == STOP:
            state = _AFTER_PERIOD if char == DOT and stop == position + 1 else _AFTER_OTHER_STOP
        elif kind == WORD and chars[stop - 1] == DOT:
            closes = find(abbreviations, code) == _MAY_CLOSE_SENTENCE
            closes = closes and class_at(chars, stop + 1, end) == UPPER
            state = _AFTER_OTHER_STOP if closes else _OPEN
        found.start[count], found.end[count], found.spaced[count] = position, stop, spaced
        pending.kind[count - first_token], pending.code[count - first_token] = kind, mix(code, kind)
        count += 1
        newlines, spaced, after_comma = 0, chars[stop] == ord(" "), char == ord(",")
        position = stop + spaced
    return count, sentences


@kernel
def _tokenize(
    text: Strings,
    mends: Mends,
    abbreviations: Array,
    cleaned: Cleaned,
    pending: _Pending,
    found: _Found,
    forms: _Forms,
) -> int:
    count, sentences, form_count = integer(0), integer(0), integer(0)
    slots = forms.slots[: _spread_out(forms, form_count, integer(_FEWEST_SLOTS))]
    for document in range(len(text.offsets) - 1):
        first, stored = count, text.chars[text.offsets[document] : text.offsets[document + 1]]
        end = clean(stored, mends, cleaned)
        count, sentences = _split(
            cleaned.chars, end, abbreviations, found, pending, count, sentences
        )
        found.document_offsets[document + 1] = sentences
        for token in range(first, count):
            prefetch(slots, pending.code[min(token + AHEAD, count) - first] & len(slots) - 1, 0)
            start, stop = found.start[token], found.end[token]
            form = place_of(slots, forms.code, form_count, pending.code[token - first])
            if form == form_count:
                _add_form(forms, form, cleaned.chars, start, stop, pending.kind[token - first])
                form_count += 1
                if 3 * form_count > len(slots) and len(slots) < len(forms.slots):
                    slots = forms.slots[: _spread_out(forms, form_count, 2 * len(slots))]
            found.form[token] = form
            found.start[token], found.end[token] = cleaned.starts[start], cleaned.ends[stop - 1]
    found.sentence_offsets[sentences] = count
    return form_count


def tokenize(texts: Sequence[str] | Strings) -> Tokens:
    text = texts if isinstance(texts, Strings) else Strings.pack(texts)

    def room(*types: type) -> list[Array]:
        """For a token in each character. Memory that is never written costs nothing."""
        return [np.empty(len(text.chars) + 1, each) for each in types]

    columns = room(np.int32, np.int32, np.int32, np.bool_, np.int64)
    found = _Found._make([*columns, np.zeros_like(text.offsets)])
    chars, offsets, kind, code, case = room(np.int32, np.int64, np.uint8, np.int64, np.uint8)
    offsets[0] = 0
    slots = np.empty(slot_count(len(text.chars)), np.int32)
    forms = _Forms(Strings(chars, offsets), kind, code, case, slots)
    cleaned = Cleaned.new(text.lengths.max(initial=0))
    pending = _Pending(
        np.empty(len(cleaned.chars), np.uint8), np.empty(len(cleaned.chars), np.int64)
    )
    size = _tokenize(text, mends(), _abbreviations(), cleaned, pending, found, forms)
    sentence_offsets = found.sentence_offsets[: found.document_offsets[-1] + 1].copy()
    count = sentence_offsets[-1]
    return Tokens(
        text=text,
        start=found.start[:count].copy(),
        end=found.end[:count].copy(),
        form=found.form[:count].copy(),
        spaced=found.spaced[:count].copy(),
        sentence_offsets=sentence_offsets,
        document_offsets=found.document_offsets,
        forms=Strings(chars[: offsets[size]].copy(), offsets[: size + 1].copy()),
        form_kind=kind[:size].copy(),
        form_code=code[:size].copy(),
        form_case=case[:size].astype(np.int64),
    )
