"""Splits documents into sentences and tokens, and numbers their distinct word forms."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import build_table, find, hash_span, hash_text, mix, number_distinct
from ner.arrays.kernel import Array, inline_step, kernel, step
from ner.arrays.strings import Strings
from ner.text import casing
from ner.text.cleaning import clean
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
from ner.text.shapes import cases_and_shapes

# Text without full stops is cut before a lower-case word past this length, at twice it anywhere.
LONG_SENTENCE = 500
LONGEST_SENTENCE = 2 * LONG_SENTENCE
_MAY_CLOSE_SENTENCE = 1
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
    start: Array
    end: Array
    kind: Array
    code: Array
    spaced: Array
    sentence_offsets: Array
    document_offsets: Array


def _abbreviations() -> Array:
    lines = resources.files(__package__).joinpath("abbreviations.txt").read_text("utf-8")
    entries = [word for line in lines.splitlines() if line[:1] != "#" for word in line.split()]
    closes = {}
    for entry in entries:
        word = entry.lstrip("*") + "."
        for spelling in (word, casing.upper(word), casing.capitalize(word)):
            closes[hash_text(spelling)] = int(entry.startswith("*"))
    return build_table(np.array(list(closes)), np.array(list(closes.values())))


_ABBREVIATIONS = _abbreviations()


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


@kernel
def _tokenize(text: Strings, abbreviations: Array, found: _Found) -> None:
    chars, count, sentences = text.chars, 0, 0
    for document in range(len(text.offsets) - 1):
        position, end = text.offsets[document], text.offsets[document + 1]
        state, newlines, spaced, after_comma = _OPEN, 2, True, False
        while position < end:
            char = chars[position]
            char_class = class_of(char)
            if char_class in (SPACE, NEWLINE):
                newlines += char_class == NEWLINE
                spaced = True
                position += 1
                continue
            stop, kind = scan_token(chars, position, end, not spaced, abbreviations)
            code = hash_span(chars, position, stop)
            trails_stop = state != _OPEN and not spaced and kind == PUNCTUATION
            trails_stop = trails_stop and _closes_quotation(chars, position, stop, end)
            length = count - found.sentence_offsets[max(sentences - 1, 0)]
            too_long = length >= (LONG_SENTENCE if char_class == LOWER else LONGEST_SENTENCE)
            begins = kind != SUFFIX and not trails_stop
            begins = begins and _begins_sentence(char, state, newlines, spaced, after_comma)
            if begins or too_long:
                found.sentence_offsets[sentences] = count
                sentences += 1
            if kind == STOP:
                state = _AFTER_PERIOD if char == DOT and stop == position + 1 else _AFTER_OTHER_STOP
            elif kind == WORD and chars[stop - 1] == DOT:
                closes = find(abbreviations, code) == _MAY_CLOSE_SENTENCE
                closes = closes and class_at(chars, stop + 1, end) == UPPER
                state = _AFTER_OTHER_STOP if closes else _OPEN
            else:
                state = _AFTER_OTHER_STOP if trails_stop else _OPEN
            found.start[count], found.end[count], found.spaced[count] = position, stop, spaced
            found.kind[count], found.code[count] = kind, mix(code, kind)
            count += 1
            position, newlines, spaced, after_comma = stop, 0, False, char == ord(",")
        found.document_offsets[document + 1] = sentences
    found.sentence_offsets[sentences] = count


def tokenize(texts: Sequence[str] | Strings) -> Tokens:
    text = texts if isinstance(texts, Strings) else Strings.pack(texts)
    cleaned = clean(text)
    most = len(cleaned.text.chars)
    columns = [
        np.empty(most, dtype) for dtype in (np.int64, np.int64, np.uint8, np.int64, np.bool_)
    ]
    found = _Found._make([*columns, np.zeros(most + 1, np.int64), np.zeros_like(text.offsets)])
    _tokenize(cleaned.text, _ABBREVIATIONS, found)
    sentence_offsets = found.sentence_offsets[: found.document_offsets[-1] + 1].copy()
    count = sentence_offsets[-1]
    form, firsts = number_distinct(found.code[:count])
    forms = Strings.cut(cleaned.text.chars, found.start[firsts], found.end[firsts])
    return Tokens(
        text=text,
        start=cleaned.starts[found.start[:count]],
        end=cleaned.ends[found.end[:count] - 1],
        form=form,
        spaced=found.spaced[:count].copy(),
        sentence_offsets=sentence_offsets,
        document_offsets=found.document_offsets,
        forms=forms,
        form_kind=found.kind[firsts],
        form_code=found.code[firsts],
        form_case=cases_and_shapes(forms)[0],
    )
