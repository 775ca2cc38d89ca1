"""Finds the words that a word may be a one-letter slip for."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ner.arrays.hashing import MISSING, SEED, build_table, find_all, mix_arrays
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of
from ner.entities.bulk.texts import rows_of
from ner.entities.names.spellings import known_words, times_final
from ner.text.casing import fold

_SHORTEST = 5
# News itself misspells a long, famous name now and then.
_LONG, _TIMES_COMMONER = 9, 100
_DOUBLED = re.compile(r"(.)\1")


def _plain(word: str) -> str:
    """Doubled letters and a final d or t are a matter of taste: Tayip, Mehmed."""
    single = _DOUBLED.sub(r"\1", word) if _DOUBLED.search(word) else word
    return single[:-1] + "t" if single[-1] == "d" else single


def _ends(word: str) -> tuple[str, str]:
    """A slip that spares the first letter mostly leaves one of these whole."""
    return word[:3], word[0] + " " + word[-2:]


def _one_edit_apart(a: str, b: str) -> bool:
    """Whether one letter was added, dropped, changed or swapped with its neighbour."""
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    return a[1:] in (b, b[1:]) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


class Slips:
    def __init__(self, folded_words: Iterable[str]) -> None:
        self._by_plain, self._by_end = defaultdict(list), defaultdict(list)
        for word in folded_words:
            if len(word) >= _SHORTEST and word.isalpha():
                self._by_plain[_plain(word)].append(word)
                for end in _ends(word):
                    self._by_end[end].append(word)

    def corrections(self, word: str) -> tuple[str, ...]:
        typed = fold(word)
        found = set(self._by_plain.get(_plain(typed), ()))
        # A word that names use is no slip: Hasan for Hakan, Özer for Özel.
        is_used = typed in known_words()
        if typed.isalpha() and (len(typed) >= _LONG or not is_used):
            fewest = _TIMES_COMMONER * max(times_final(typed), 1) * is_used
            found.update(
                right
                for end in _ends(typed)
                for right in self._by_end.get(end, ())
                if -1 <= len(right) - len(typed) <= 1 and _one_edit_apart(typed, right)
                if times_final(right) >= fewest
            )
        return tuple(found - {typed})


class SlipSieve:
    """Passes the keys of names that one of `Slips.corrections` could make one of some keys."""

    def __init__(self, keys: Strings) -> None:
        self._table = build_table(np.concatenate(_sketches(keys)))

    def __call__(self, keys: Strings) -> Array:
        whole, plain, less_one = (
            find_all(self._table, each) != MISSING for each in _sketches(keys)
        )
        found = whole | plain
        found[rows_of(keys, np.flatnonzero(less_one))] = True
        return found


def _sketches(keys: Strings) -> tuple[Array, Array, Array]:
    """Sums of the codes of each key's letters: all, the unrepeated, and all but each in turn.

    A sum does not depend on order, so two keys that are one edit apart have a sum in common.
    """
    chars = np.where(keys.chars == ord("d"), ord("t"), keys.chars)
    codes = mix_arrays(mix_arrays(chars.astype(np.int64), SEED), 1)
    is_new = np.ones(len(chars) + 1, bool)
    is_new[1:-1] = chars[1:] != chars[:-1]
    is_new[keys.offsets] = True
    whole, plain = (
        np.diff(offsets_of(each)[keys.offsets]) for each in (codes, codes * is_new[:-1])
    )
    return whole, plain, whole.repeat(keys.lengths) - codes
