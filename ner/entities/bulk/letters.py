"""Applies to many strings a function that was written for one letter or one string."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ner.arrays.kernel import Array, kernel
from ner.arrays.strings import Strings
from ner.entities.bulk.texts import replaced, texts_at
from ner.text.casing import fold

# Tables cover the Latin letters. The function itself is asked about any other.
_LATIN = 0x250
_DROPPED, _IRREGULAR = -1, -2


@kernel
def _map_letters(texts: Strings, table: Array, out: Strings, irregular: Array) -> int:
    size = count = 0
    for row in range(len(texts.offsets) - 1):
        lowest = 0
        for position in range(texts.offsets[row], texts.offsets[row + 1]):
            char = table[min(texts.chars[position], _LATIN)]
            out.chars[size], lowest = char, min(lowest, char)
            size += char >= 0
        out.offsets[row + 1], irregular[count] = size, row
        count += lowest == _IRREGULAR
    return count


class Letterwise:
    """For a function that changes or drops each Latin letter whatever stands beside it."""

    def __init__(self, function: Callable[[str], str]) -> None:
        self._function = function

    @cached_property
    def _table(self) -> Array:
        results = (self._function(chr(point)) for point in range(_LATIN))
        points = (_IRREGULAR if each[1:] else ord(each) if each else _DROPPED for each in results)
        return np.array([*points, _IRREGULAR], np.int32)

    def __call__(self, texts: Strings) -> Strings:
        out = Strings(np.empty_like(texts.chars), np.zeros(texts.size + 1, np.int64))
        room = np.empty(texts.size, np.int64)
        rows = room[: _map_letters(texts, self._table, out, room)]
        mapped = Strings(out.chars[: out.offsets[-1]], out.offsets)
        return replaced(mapped, rows, list(map(self._function, texts_at(texts, rows))))


class Traits:
    """For a function that gives each letter up to eight bits."""

    def __init__(self, function: Callable[[str], int]) -> None:
        self._function = function

    @cached_property
    def _table(self) -> Array:
        return np.array([self._function(chr(point)) for point in range(_LATIN)], np.uint8)

    def of_letters(self, chars: Array) -> Array:
        bits = self._table.take(chars, mode="clip")
        others = np.flatnonzero(chars >= _LATIN)
        bits[others] = [self._function(chr(point)) for point in chars[others].tolist()]
        return bits

    def of_texts(self, texts: Strings) -> Array:
        """The bits that any letter of a text has. No text may be empty."""
        return np.bitwise_or.reduceat(self.of_letters(texts.chars), texts.offsets[:-1])


LETTER, CAPITAL, SMALL, VOWEL = 1, 2, 4, 8
CASE = CAPITAL | SMALL


def _class_of(char: str) -> int:
    if not char.isalnum() or char.isdecimal():
        return 0
    case = CAPITAL if char.isupper() else SMALL if char.islower() else CASE * char.istitle()
    return LETTER | case | VOWEL * (fold(char) in "aeiou")


classes = Traits(_class_of)
fold_all = Letterwise(fold)


def letter_runs(texts: Strings, is_letter: Array) -> tuple[Array, Array]:
    """Where each run of letters starts and stops. No text may be empty."""
    goes_on = np.zeros(len(is_letter) + 1, bool)
    goes_on[1:-1] = is_letter[1:] & is_letter[:-1]
    goes_on[texts.offsets] = False
    return np.flatnonzero(is_letter & ~goes_on[:-1]), np.flatnonzero(is_letter & ~goes_on[1:]) + 1
