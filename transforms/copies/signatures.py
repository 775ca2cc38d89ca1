"""A text's folded words, and the keys under which its edited copies are likely to be found."""

import unicodedata
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ner.arrays.arrow import bytes_of
from ner.arrays.hashing import SEED, mix, mix_arrays, plus, times
from ner.arrays.kernel import Array, inline_step, integer, kernel, step
from ner.arrays.strings import expand_ranges
from ner.text.casing import fold

# A stored word has 32 bits: the low ones of its hash, and five flags. A word OPENS a sentence or a
# line. A short first line is a HEADLINE. A MARGIN is a dateline or a footer: a site's own words.
SPELLING_BITS = 27
SPELLING = (1 << SPELLING_BITS) - 1
CAPITAL, NUMBER, OPENS, HEADLINE, MARGIN = (1 << bit for bit in range(SPELLING_BITS, 32))
# A word's hash is a polynomial of its letters, so that of two joined words follows from theirs.
BASE = 0x2F0B4C47A1D3E5B5
# A shorter text is a copy only of one with the same words.
FEWEST_WORDS = 8

_HASHES = 64
# Narrow bands find heavy edits. Wide ones, and a text's numbers, tell apart a template's fillings.
_BAND_WIDTHS = (3, 16)
_FEWEST_NUMBERS = 4
_ABBREVIATION_LETTERS = 3
_DATELINE_WORDS, _HEADLINE_WORDS, _FOOTER_WORDS = 8, 16, 25

_SMALL, _BIG, _DIGIT, _SYMBOL, _IGNORED, _OTHER, _SPACE, _STOP, _BREAK, _DASH, _LINE = range(11)
# A word's traits have a bit for each kind of character in it or just before it, and this one.
_OF_FOOTERS = _LINE + 1
_KIND_BITS = 4
_TABLE_SIZE = 0x3000
_MARKS = {
    _SMALL: "+",  # as in a rating of AA+
    _IGNORED: "'’‘`´ʼʻ′\x91\x92",
    _STOP: ".!?…\x85",
    _BREAK: ":|/•*#@",
    _DASH: "-−–—\x96\x97",
    _LINE: "\n\r\u2028\u2029",
}
_MINUS = ord("-")
_MISREAD = dict(zip("ýþðÝÞÐ", "ışğİŞĞ", strict=True))


class Signatures(NamedTuple):
    words: pa.ListArray
    keys: Array  # a row for each text, with 0 where it has no such key


def _kind(char: str) -> int:
    category = unicodedata.category(char)
    for kind, marks in _MARKS.items():
        if char in marks:
            return kind
    if category[0] == "L":
        return _BIG if char.isupper() else _SMALL
    if category in ("Mn", "Cf"):
        return _IGNORED
    other = _SPACE if char.isspace() else _OTHER
    return {"Nd": _DIGIT, "So": _SYMBOL, "Sc": _SYMBOL}.get(category, other)


@cache
def _letters() -> Array:
    """Each character's folded form and kind."""
    chars = (_MISREAD.get(char, char) for char in map(chr, range(_TABLE_SIZE)))
    return np.array([ord(fold(char)[0]) << _KIND_BITS | _kind(char) for char in chars], np.int32)


@inline_step
def _has(traits: int, kind: int) -> bool:
    return traits >> kind & 1 != 0


@kernel
def _read_words(
    data: Array, ends: Array, letters: Array, words: Array, codes: Array, traits: Array
) -> None:
    """`ends` counts bytes before the call, and words after it."""
    count = position = integer(0)
    for text in range(1, len(ends)):
        inside, length, code, before = _OTHER, 0, 0, 0
        has_space = has_mark = is_minus = False
        while position < ends[text]:
            char = integer(data[position])
            position += 1
            if char >= 0xC0:
                more = 1 + (char >= 0xE0) + (char >= 0xF0)
                char &= 0x3F >> more
                for _ in range(more):
                    char = char << 6 | data[position] & 0x3F
                    position += 1
            if char < len(letters):
                char, kind = letters[char] >> _KIND_BITS, letters[char] & (1 << _KIND_BITS) - 1
            else:
                kind = _IGNORED if 0xFE00 <= char <= 0xFEFF else _SYMBOL
            if kind <= _SYMBOL:
                is_same_word = kind <= _BIG if inside <= _BIG else kind == inside == _DIGIT
                if not is_same_word:
                    flags = CAPITAL * (kind == _BIG) + NUMBER * (kind == _DIGIT)
                    words[count] = flags + OPENS * (has_space and has_mark)
                    traits[count], before = before, 0
                    code = _MINUS * (is_minus and kind == _DIGIT)
                    count, inside, length = count + 1, kind, 0
                    has_space = has_mark = is_minus = False
                code, length = plus(times(code, BASE), char), length + 1
                codes[count - 1] = code
                traits[count - 1] |= 1 << kind
            elif kind != _IGNORED:
                # Neither "A.Ş." nor "3." ends a sentence.
                is_short = inside in (_BIG, _DIGIT) and length <= _ABBREVIATION_LETTERS
                has_mark |= kind >= _BREAK or (kind == _STOP and not is_short)
                has_space |= kind in (_SPACE, _LINE)
                # Neither the dash of "2-0" nor one that begins a line is a sign.
                is_minus = kind == _DASH and inside == _OTHER and not _has(before, _LINE)
                inside, before = _OTHER, before | 1 << kind
        ends[text] = count
    for word in range(count):
        words[word] |= codes[word] & SPELLING


@inline_step
def _are_of_a_site(words: int, signs: int) -> bool:
    """Whether a sentence has two words of footers, or is half made of them."""
    return signs >= 2 or 2 * signs >= words


@step
def _dateline_end(words: Array, traits: Array) -> int:
    """A dateline is a few names and numbers: "BOLU (AA) -", "Bolu, 3 Mart -", "Haber Merkezi"."""
    earlier = signs = 0
    for word in range(1, min(_DATELINE_WORDS + 1, len(words))):
        own, earlier = traits[word], earlier | traits[word - 1]
        signs += _has(traits[word - 1], _OF_FOOTERS)
        if not words[word - 1] & (CAPITAL | NUMBER) or _has(own, _STOP):
            break
        if _has(own, _DASH) and (words[word] & OPENS != 0 or _has(own, _OTHER)):
            is_score = words[word - 1] & words[word] & NUMBER != 0
            is_bare_name = _has(earlier, _SMALL) and not _has(earlier | own, _OTHER)
            return 0 if is_score or (is_bare_name and not _are_of_a_site(word, signs)) else word
        if _has(own, _LINE):
            return word if _are_of_a_site(word, signs) else 0
    return 0


@step
def _headline_end(traits: Array) -> int:
    for word in range(1, min(_HEADLINE_WORDS + 1, len(traits))):
        if _has(traits[word], _LINE):
            return word
    return 0


@step
def _footer_start(words: Array, traits: Array) -> int:
    """Where the first of a site's own last sentences starts, with or without a stop before it."""
    footer = end = len(words)
    signs, is_prose = 0, False
    for word in range(len(words) - 1, max(len(words) - _FOOTER_WORDS, 1) - 1, -1):
        is_sign = _has(traits[word], _OF_FOOTERS)
        signs += is_sign
        is_prose |= words[word] & (CAPITAL | NUMBER) == 0
        if words[word] & (OPENS | CAPITAL * is_sign) and _are_of_a_site(end - word, signs):
            footer = word
        if words[word] & OPENS:
            if is_prose and not signs:
                break
            end, signs, is_prose = word, 0, False
    return footer


@kernel
def _mark_ends(words: Array, traits: Array, ends: Array) -> None:
    for text in range(len(ends) - 1):
        own, own_traits = words[ends[text] : ends[text + 1]], traits[ends[text] : ends[text + 1]]
        for word in range(_headline_end(own_traits)):
            own[word] |= HEADLINE
        for word in range(_dateline_end(own, own_traits)):
            own[word] |= MARGIN
        for word in range(_footer_start(own, own_traits), len(own)):
            own[word] |= MARGIN


@kernel
def _summarize(
    words: Array, codes: Array, ends: Array, factors: Array, shingles: Array, summaries: Array
) -> None:
    """For each text: the hash of its words, that of its numbers, and the MinHash of word pairs."""
    for text in range(len(ends) - 1):
        whole = numbers = earlier = SEED
        count = number_count = 0
        for word in range(ends[text], ends[text + 1]):
            code = mix(SEED, codes[word])
            whole, shingles[count], count = mix(whole, code), mix(earlier, code), count + 1
            earlier = times(code, BASE)
            if words[word] & NUMBER:
                numbers, number_count = mix(numbers, code), number_count + 1
        summaries[0, text] = whole if count else 0
        summaries[1, text] = numbers if number_count >= _FEWEST_NUMBERS else 0
        for number in range(len(factors)):
            factor, least = factors[number], np.uint32(0xFFFFFFFF)
            for shingle in range(count):
                least = min(least, np.uint32(shingles[shingle] * factor))
            summaries[2 + number, text] = least


@cache
def _factors() -> Array:
    return (mix_arrays(mix_arrays(np.arange(_HASHES), SEED), SEED) | 1).astype(np.uint32)


@cache
def _footer_codes() -> Array:
    lines = Path(__file__).with_name("footer_words.txt").read_text("utf-8").splitlines()
    return np.unique(_words(pa.array([line for line in lines if line[:1] != "#"]))[1])


def _words(texts: pa.StringArray) -> tuple[Array, Array, Array, Array]:
    """The stored words, their whole hashes, their traits, and where those of each text end."""
    content, offsets = bytes_of(texts)
    data, ends = content[offsets[0] : offsets[-1]], (offsets - offsets[0]).astype(np.int64)
    words, codes, traits = (np.empty(len(data), t) for t in (np.uint32, np.int64, np.uint16))
    _read_words(data, ends, _letters(), words, codes, traits)
    return words[: ends[-1]].copy(), codes[: ends[-1]], traits[: ends[-1]], ends


def sign(texts: pa.StringArray) -> Signatures:
    words, codes, traits, ends = _words(texts)
    lengths, known = np.diff(ends), _footer_codes()
    first, _ = expand_ranges(ends[:-1], ends[:-1] + np.minimum(lengths, _DATELINE_WORDS))
    last, _ = expand_ranges(ends[1:] - np.minimum(lengths, _FOOTER_WORDS), ends[1:])
    outer = np.concatenate([first, last])
    nearest = known.take(np.searchsorted(known, codes[outer]), mode="clip")
    traits[outer[nearest == codes[outer]]] |= 1 << _OF_FOOTERS
    _mark_ends(words, traits, ends)
    shingles = np.empty(lengths.max(initial=0), np.uint32)
    summaries = np.empty((2 + _HASHES, len(texts)), np.int64)
    _summarize(words, codes, ends, _factors(), shingles, summaries)
    keys = np.vstack([summaries[:2], *(_bands(summaries[2:], width) for width in _BAND_WIDTHS)])
    keys[1:, lengths < FEWEST_WORDS] = 0
    return Signatures(pa.ListArray.from_arrays(ends.astype(np.int32), words), keys.T)


def _bands(minima: Array, width: int) -> Array:
    count = len(minima) // width
    keys = mix_arrays(np.arange(count)[:, None], SEED + width)
    for row in range(width):
        keys = mix_arrays(keys, minima[row : count * width : width])
    return keys
