"""Character tables for kernels: the class, the lower case and the ASCII letter of each."""

import unicodedata

import numpy as np

from ner.arrays.kernel import Array, inline_step
from ner.text import casing

SPACE, NEWLINE, SYMBOL, EMOJI, MODIFIER, DIGIT, LOWER, UPPER = range(8)
_CASED_RANGE = 0x530  # Latin, Greek and Cyrillic
_EMOJI_RANGES = ((0x2190, 0x21FF), (0x2300, 0x23FF), (0x25A0, 0x27BF), (0x2B00, 0x2BFF))
_MODIFIER_RANGES = ((0x300, 0x36F), (0x200D, 0x200D), (0x20D0, 0x20FF), (0xFE00, 0xFE0F))


def _classes() -> Array:
    characters = np.arange(0x10000, dtype=np.uint32).view("U1")
    classes = np.full(len(characters), SYMBOL, np.uint8)
    classes[np.strings.isalpha(characters)] = LOWER
    classes[np.strings.isupper(characters)] = UPPER
    classes[ord("0") : ord("9") + 1] = DIGIT
    for first, last in _EMOJI_RANGES:
        classes[first : last + 1] = EMOJI
    for first, last in _MODIFIER_RANGES:
        classes[first : last + 1] = MODIFIER
    classes[ord(" ")], classes[ord("\n")] = SPACE, NEWLINE
    return classes


def _table(letters: list[str]) -> Array:
    return np.array([ord(letter[0]) for letter in letters], np.int32)


_lower = [casing.lower(chr(point)) for point in range(_CASED_RANGE)]
CLASSES = _classes()
TO_LOWER = _table(_lower)
# Lower case without any accent: the key under which informal spellings meet formal ones.
TO_FOLDED = _table([unicodedata.normalize("NFD", casing.to_ascii(letter)) for letter in _lower])


@inline_step
def class_of(char: int) -> int:
    if char < 0x10000:
        return CLASSES[char]
    if 0x1F3FB <= char <= 0x1F3FF or 0xE0020 <= char <= 0xE01EF:  # skin tones, flag tags
        return MODIFIER
    return EMOJI if 0x1F000 <= char <= 0x1FAFF else LOWER


@inline_step
def folded(char: int) -> int:
    return TO_FOLDED[char] if char < _CASED_RANGE else char
