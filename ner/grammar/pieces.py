"""A batch's tokens as one row of the grammar's symbols. Python sees each distinct form once."""

from typing import NamedTuple

import numpy as np

from ner.arrays.cache import RowCache
from ner.arrays.kernel import Array, inline_step, kernel
from ner.arrays.strings import Strings
from ner.grammar.vocabulary import (
    CAPITAL,
    CAPITALS,
    EDGE,
    ENDING_LETTERS,
    MARK,
    OTHER,
    STYLES,
    Vocabulary,
)
from ner.text.letters import DIGIT, class_of, folded
from ner.text.scanner import SUFFIX, WORD
from ner.text.shapes import MIXED_CASE, SUFFIX_CASE, TITLE_CASE, UPPER_CASE
from ner.text.tokenizer import Tokens

_WORD, _JOINS, _INFLECTS = 1, 2, 4
_CACHE_MEGABYTES = 4
_STYLE = np.zeros(SUFFIX_CASE + 1, np.int16)  # for each letter case
_STYLE[[TITLE_CASE, MIXED_CASE]], _STYLE[UPPER_CASE] = CAPITAL, CAPITALS


class Pieces(NamedTuple):
    """The pieces of all tokens, with an edge before and after each sentence."""

    symbol: Array
    token: Array  # for each piece; -1 for an edge


class _Sieve(NamedTuple):
    """Rules out, without Python, nearly all the forms that the vocabulary cannot split."""

    column: Array  # for each character; the last stands for all that no word has
    longer: Array  # [beginning of a word, column]: the beginning with that character, or 0
    flags: Array  # for each beginning
    is_in_ending: Array  # for each ASCII letter


@inline_step
def _may_be_known(sieve: _Sieve, chars: Array, start: int, stop: int) -> bool:
    if class_of(chars[start]) == DIGIT or class_of(chars[stop - 1]) == DIGIT:
        return True
    word_starts, first = 1, start  # a bit for each place from `first` on where a word may begin
    while word_starts:
        if word_starts & 1:
            if class_of(chars[first]) == DIGIT:
                return True
            beginning = 0
            for end in range(first + 1, stop + 1):
                column = sieve.column[min(folded(chars[end - 1]), len(sieve.column) - 1)]
                beginning = sieve.longer[beginning, column]
                if not beginning:
                    break
                flags = sieve.flags[beginning]
                if flags & (_WORD if first == start else _JOINS):
                    ending = end
                    while flags & _INFLECTS and ending < stop:
                        if not sieve.is_in_ending[min(folded(chars[ending]), 127)]:
                            break
                        ending += 1
                    if ending == stop:
                        return True
                    word_starts |= (flags & _JOINS > 0) << (end - first)
        word_starts, first = word_starts >> 1, first + 1
    return False


@kernel
def _choose_forms(
    sieve: _Sieve, forms: Strings, kind: Array, case: Array, symbols: Array, chosen: Array
) -> int:
    """Lists the forms that may be known, and gives every form its symbol as an unknown one."""
    count = 0
    for form in range(len(kind)):
        symbols[form] = (OTHER if kind[form] == WORD else MARK) * STYLES + _STYLE[case[form]]
        chosen[count] = form
        start, stop = forms.offsets[form], forms.offsets[form + 1]
        count += kind[form] == SUFFIX or _may_be_known(sieve, forms.chars, start, stop)
    return count


def _sieve_of(vocabulary: Vocabulary) -> _Sieve:
    letters = sorted({ord(letter) for word in vocabulary.entries for letter in word})
    column = np.full(letters[-1] + 2, len(letters), np.uint8)
    column[letters] = range(len(letters))
    beginnings = {word[:cut] for word in vocabulary.entries for cut in range(len(word) + 1)}
    number = {beginning: place for place, beginning in enumerate(sorted(beginnings))}
    longer = np.zeros((len(number), len(letters) + 1), np.uint16)
    for beginning in beginnings - {""}:
        longer[number[beginning[:-1]], column[ord(beginning[-1])]] = number[beginning]
    flags = np.zeros(len(number), np.uint8)
    for word in vocabulary.entries:
        joins, inflects = word in vocabulary.joining, word in vocabulary.inflecting
        flags[number[word]] = _WORD | _JOINS * joins | _INFLECTS * inflects
    is_in_ending = np.array([chr(each) in ENDING_LETTERS for each in range(128)])
    return _Sieve(column, longer, flags, is_in_ending)


@kernel
def _spell(
    form: Array,
    spaced: Array,
    sentence_offsets: Array,
    first_symbol: Array,
    rest: Array,
    entries: Array,
    out: Pieces,
) -> None:
    """`first_symbol` is negated, less one, for a form that has more pieces in `rest`."""
    out.symbol[0], out.token[0], count = EDGE * STYLES, -1, 1
    for sentence in range(len(sentence_offsets) - 1):
        for token in range(sentence_offsets[sentence], sentence_offsets[sentence + 1]):
            symbol = first_symbol[form[token]]
            out.symbol[count], out.token[count] = max(symbol, ~symbol) + spaced[token], token
            count += 1
            if symbol < 0:
                for row in range(rest[form[token], 0], rest[form[token], 1]):
                    out.symbol[count] = entries[row] * STYLES + ~symbol % STYLES
                    out.token[count] = token
                    count += 1
        out.symbol[count], out.token[count] = EDGE * STYLES, -1
        count += 1


class Splitter:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._sieve = vocabulary, _sieve_of(vocabulary)
        self._cache = RowCache((), np.int16, megabytes=_CACHE_MEGABYTES)

    def __call__(self, tokens: Tokens) -> Pieces:
        forms, kind, case = tokens.forms, tokens.form_kind, tokens.form_case
        first_symbol, room = np.empty(forms.size, np.int16), np.empty(forms.size, np.int64)
        chosen = room[: _choose_forms(self._sieve, forms, kind, case, first_symbol, room)]

        def split(new: Array) -> tuple[Array, Array]:
            splits = list(map(self._vocabulary.split, forms.take(chosen[new]).unpack()))
            entries = [entry for pieces in splits for entry, _ in pieces]
            return np.array(entries, np.int16), np.array(list(map(len, splits)))

        entries, starts, ends = self._cache.fetch(tokens.form_code[chosen], split)
        symbols = entries[starts] * STYLES + _STYLE[case[chosen]]
        first_symbol[chosen] = np.where(ends - starts > 1, ~symbols, symbols)
        rest = np.empty((forms.size, 2), np.int32)
        rest[chosen, 0], rest[chosen, 1] = starts + 1, ends
        counts = np.ones(forms.size, np.uint8)
        counts[chosen] = ends - starts
        size = int(counts.take(tokens.form).sum()) + len(tokens.sentence_offsets)
        out = Pieces(np.empty(size, np.int16), np.empty(size, np.int32))
        text = tokens.form, tokens.spaced, tokens.sentence_offsets
        _spell(*text, first_symbol, rest, entries, out)
        return out
