"""Splits documents into sentences and tokens, and numbers their distinct word forms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import build_table, find, hash_text, mix, place_of
from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from ner.arrays.memory import AHEAD, prefetch
from ner.arrays.rooms import rooms
from ner.arrays.strings import Strings
from ner.text import casing
from ner.text.cleaning import Cleaned, Mends, clean, mends
from ner.text.forms import Forms, add_form, is_crowded, spread_out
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
from ner.text.wrapping import unwrap

# Past this length, text without full stops is cut after a comma or before a lower-case word, and at
# twice it anywhere.
LONG_SENTENCE = 500
LONGEST_SENTENCE = 2 * LONG_SENTENCE
_MAY_CLOSE_SENTENCE = 1
_NO_ROOM = -1
_TOKENS_IN_A_CHARACTER = 0.22  # in prose, at most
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
            is_between_names = char_class == LOWER or (after_comma and spaced)
            longest = LONG_SENTENCE if is_between_names else LONGEST_SENTENCE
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
    forms: Forms,
) -> int:
    """Returns the number of forms, or _NO_ROOM."""
    count, sentences, form_count = integer(0), integer(0), integer(0)
    slots = forms.slots[: spread_out(forms, form_count)]
    for document in range(len(text.offsets) - 1):
        first, stored = count, text.chars[text.offsets[document] : text.offsets[document + 1]]
        if count + len(stored) >= len(found.form):
            return _NO_ROOM
        end = unwrap(cleaned, clean(stored, mends, cleaned))
        count, sentences = _split(
            cleaned.chars, end, abbreviations, found, pending, count, sentences
        )
        found.document_offsets[document + 1] = sentences
        for token in range(first, count):
            prefetch(slots, pending.code[min(token + AHEAD, count) - first] & len(slots) - 1, 0)
            start, stop = found.start[token], found.end[token]
            form = place_of(slots, forms.code, form_count, pending.code[token - first])
            if form == form_count:
                add_form(forms, form, cleaned.chars, start, stop, pending.kind[token - first])
                form_count += 1
                if is_crowded(forms, slots, form_count):
                    slots = forms.slots[: spread_out(forms, form_count)]
            found.form[token] = form
            found.start[token], found.end[token] = cleaned.starts[start], cleaned.ends[stop - 1]
    found.sentence_offsets[sentences] = count
    return form_count


def tokenize(texts: Sequence[str] | Strings) -> Tokens:
    text = texts if isinstance(texts, Strings) else Strings.pack(texts)
    types = (np.int32, np.int32, np.int32, np.bool_, np.int64)
    cleaned = Cleaned.new(text.lengths.max(initial=0))
    pending = _Pending(*(np.empty(len(cleaned.chars), each) for each in (np.uint8, np.int64)))
    for room in rooms(text.lengths, _TOKENS_IN_A_CHARACTER):
        columns = [np.empty(room + 1, each) for each in types]
        found = _Found._make([*columns, np.zeros_like(text.offsets)])
        forms = Forms.new(room, len(text.chars))
        size = _tokenize(text, mends(), _abbreviations(), cleaned, pending, found, forms)
        if size != _NO_ROOM:
            break
    sentence_offsets = found.sentence_offsets[: found.document_offsets[-1] + 1].copy()
    count, (chars, offsets) = sentence_offsets[-1], forms.text
    return Tokens(
        text=text,
        start=found.start[:count].copy(),
        end=found.end[:count].copy(),
        form=found.form[:count].copy(),
        spaced=found.spaced[:count].copy(),
        sentence_offsets=sentence_offsets,
        document_offsets=found.document_offsets,
        forms=Strings(chars[: offsets[size]].copy(), offsets[: size + 1].copy()),
        form_kind=forms.kind[:size].copy(),
        form_code=forms.code[:size].copy(),
        form_case=forms.case[:size].astype(np.int64),
    )
