"""From runs of tokens to their places and their text."""

from typing import NamedTuple

import numpy as np

from ner.arrays.kernel import Array, kernel
from ner.arrays.searching import count_up_to
from ner.arrays.strings import Strings
from ner.text.tokenizer import Tokens


class Places(NamedTuple):
    document: Array
    sentence: Array  # counted within the document
    start: Array
    end: Array


def locate(tokens: Tokens, first: Array, stop: Array) -> Places:
    sentence = count_up_to(tokens.sentence_offsets, first) - 1
    document = count_up_to(tokens.document_offsets, sentence) - 1
    own_sentence = sentence - tokens.document_offsets[document]
    return Places(document, own_sentence, tokens.start[first], tokens.end[stop - 1])


def stored_text(tokens: Tokens, places: Places) -> Strings:
    base = tokens.text.offsets[places.document]
    return Strings.cut(tokens.text.chars, base + places.start, base + places.end)


@kernel
def _join(
    forms: Strings, form: Array, spaced: Array, first: Array, stop: Array, out: Strings
) -> None:
    size = 0
    for span in range(len(first)):
        for token in range(first[span], stop[span]):
            out.chars[size] = ord(" ")
            size += spaced[token] and token > first[span]
            for position in range(forms.offsets[form[token]], forms.offsets[form[token] + 1]):
                out.chars[size] = forms.chars[position]
                size += 1
        out.offsets[span + 1] = size


def surface_text(tokens: Tokens, first: Array, stop: Array) -> Strings:
    """The cleaned tokens, with one space wherever the text has any."""
    filled = first < stop
    # Cleaning never makes a text longer.
    most = (tokens.end[stop[filled] - 1] - tokens.start[first[filled]]).sum()
    out = Strings(np.empty(most, np.int32), np.zeros(len(first) + 1, np.int64))
    bounds = first.astype(np.int64), stop.astype(np.int64)
    _join(tokens.forms, tokens.form, tokens.spaced, *bounds, out)
    return Strings(out.chars[: out.offsets[-1]], out.offsets)
