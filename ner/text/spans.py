"""From runs of tokens to their places and their text."""

from typing import NamedTuple

import numpy as np

from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, expand_ranges, offsets_of
from ner.text.tokenizer import Tokens


class Places(NamedTuple):
    document: Array
    sentence: Array  # counted within the document
    start: Array
    end: Array


def locate(tokens: Tokens, first: Array, stop: Array) -> Places:
    sentence = np.searchsorted(tokens.sentence_offsets, first, "right") - 1
    document = np.searchsorted(tokens.document_offsets, sentence, "right") - 1
    own_sentence = sentence - tokens.document_offsets[document]
    return Places(document, own_sentence, tokens.start[first], tokens.end[stop - 1])


def stored_text(tokens: Tokens, places: Places) -> Strings:
    base = tokens.text.offsets[places.document]
    return Strings.cut(tokens.text.chars, base + places.start, base + places.end)


def surface_text(tokens: Tokens, first: Array, stop: Array) -> Strings:
    """The cleaned tokens, with one space wherever the text has any."""
    inside, offsets = expand_ranges(first, stop)
    spaced = tokens.spaced[inside]
    spaced[offsets[:-1][first < stop]] = False
    words = tokens.forms.take(tokens.form[inside])
    chars = np.insert(words.chars, words.offsets[:-1][spaced], ord(" "))
    return Strings(chars, offsets_of(words.lengths + spaced)[offsets])
