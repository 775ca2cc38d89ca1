"""Bounded caches for functions of words."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ner.arrays.cache import RowCache
from ner.arrays.hashing import number_distinct
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings

Result = TypeVar("Result")
Numbers = Array | list[int]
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


class CodeMemory:
    """Keeps a small number for each code."""

    def __init__(self) -> None:
        self._cache = RowCache((), np.int16, megabytes=2)

    def __call__(self, codes: Array, compute: Callable[[Array], Numbers]) -> Array:
        """`compute` gets one place of each new code."""
        distinct, firsts = number_distinct(np.ascontiguousarray(codes))
        known, places, _ = self._cache.fetch(
            codes[firsts], lambda new: (np.array(compute(firsts[new]), np.int16), None)
        )
        return known[places][distinct]


class WordMemory:
    """For a function that gives each of many words a small number. It sees only new words."""

    def __init__(self, function: Callable[[Strings], Numbers]) -> None:
        self._function, self._memory = function, CodeMemory()

    def __call__(self, words: Strings) -> Array:
        return self._memory(words.codes(), lambda new: self._function(words.take(new)))
