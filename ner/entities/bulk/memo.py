"""Bounded caches for functions of one word."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ner.arrays.cache import RowCache
from ner.arrays.hashing import number_distinct
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings

Result = TypeVar("Result")
_MOST_WORDS = 1 << 15


class _Memo(dict[str, Result]):
    def __init__(self, function: Callable[[str], Result]) -> None:
        self._function = function

    def __missing__(self, word: str) -> Result:
        if len(self) >= _MOST_WORDS:
            self.clear()
        self[word] = result = self._function(word)
        return result


def remembered(function: Callable[[str], Result]) -> Callable[[str], Result]:
    """Like `lru_cache`, whose record of the order of use would cost as much as it saves."""
    return _Memo(function).__getitem__


class WordMemory:
    """For a function that gives each of many words a small number. It sees only new words."""

    def __init__(self, function: Callable[[Strings], Array | list[int]]) -> None:
        self._function, self._cache = function, RowCache((), np.int16, megabytes=4)

    def __call__(self, words: Strings) -> Array:
        codes = words.codes()
        distinct, firsts = number_distinct(codes)

        def compute(new: Array) -> tuple[Array, None]:
            return np.array(self._function(words.take(firsts[new])), np.int16), None

        known, places, _ = self._cache.fetch(codes[firsts], compute)
        return known[places][distinct]
