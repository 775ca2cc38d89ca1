"""Joining, changing and splitting packed strings."""

from copy import copy
from typing import Self

import numpy as np

from ner.arrays.hashing import hash_spans
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings


def joined(*parts: Strings) -> Strings:
    """The rows of each part in turn."""
    offsets, size = [parts[0].offsets[:1]], 0
    for part in parts:
        offsets.append(part.offsets[1:] + size)
        size += len(part.chars)
    return Strings(np.concatenate([part.chars for part in parts]), np.concatenate(offsets))


def texts_at(texts: Strings, rows: Array) -> list[str]:
    return texts.take(rows).unpack() if len(rows) else []


def replaced(texts: Strings, rows: Array, new: Strings | list[str]) -> Strings:
    if not len(rows):
        return texts
    places = np.arange(texts.size)
    places[rows] = texts.size + np.arange(len(rows))
    return joined(texts, new if isinstance(new, Strings) else Strings.pack(new)).take(places)


def rows_of(texts: Strings, positions: Array) -> Array:
    """The row that holds each of some characters."""
    return texts.offsets.searchsorted(positions, "right") - 1


def integers(chars: Array, starts: Array, stops: Array) -> Array:
    """The number that each span of digits spells; 0 for an empty one."""
    values, rows, place = np.zeros(len(starts), np.int64), np.arange(len(starts)), 0
    while len(rows := rows[starts[rows] + place < stops[rows]]):
        values[rows] = 10 * values[rows] + chars[starts[rows] + place] - ord("0")
        place += 1
    return values


class Words:
    """Where the words of some texts lie. One space parts two words."""

    def __init__(self, texts: Strings) -> None:
        spaces = np.flatnonzero(texts.chars == ord(" "))
        offsets = spaces.searchsorted(texts.offsets) + np.arange(texts.size + 1)
        self.texts, self._first, self._last = texts, offsets[:-1], offsets[1:] - 1
        is_last = np.zeros(offsets[-1], bool)
        is_last[self._last] = True
        self.starts, self.stops = np.zeros((2, len(is_last)), np.int64)
        self.stops[self._last], self.stops[~is_last] = texts.offsets[1:], spaces
        self.starts[1:] = self.stops[:-1] + ~is_last[:-1]
        self.count = offsets[1:] - offsets[:-1]

    def first(self, count: int = 1) -> tuple[Array, Array]:
        """The span of each text's first words, or of all that it has."""
        return self.texts.offsets[:-1], self.stops[np.minimum(self._first + count - 1, self._last)]

    def last(self, count: int = 1) -> tuple[Array, Array]:
        return self.starts[np.maximum(self._last - count + 1, self._first)], self.texts.offsets[1:]

    def codes(self, spans: tuple[Array, Array]) -> Array:
        return hash_spans(self.texts.chars, *spans)

    def cut(self, spans: tuple[Array, Array]) -> Strings:
        return Strings.cut(self.texts.chars, *spans)

    def over(self, texts: Strings) -> Self:
        """For the same texts in other letters, such as folded."""
        other = copy(self)
        other.texts = texts
        return other
