"""What unlabelled news says about a word: its clusters, its capitals and the names it occurs in."""

from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from ner.arrays.hashing import MISSING, build_table, find_all
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.text.letters import CLASSES, TO_FOLDED, UPPER

STATISTICS_PATH = Path(__file__).with_name("word_statistics.npz")
FIELDS = ("coarse_cluster", "cluster", "fine_cluster", "capitalization", "name_profile")


class WordStatistics:
    """`words` holds forms, one a line, the commonest first; `values` a row of FIELDS for each."""

    def __init__(self, words: Array, values: Array) -> None:
        self.words, self.values = words, values
        forms = Strings.split_lines(words.tobytes().decode())
        # Reversed, so that the commonest of the forms with one key is the one that stays.
        rows = np.arange(forms.size)[::-1]
        folded = forms.translate(TO_FOLDED).codes()
        names = rows[CLASSES.take(forms.chars[forms.offsets[rows]], mode="clip") == UPPER]
        self._by_form = build_table(forms.codes())
        self._by_folded = build_table(folded[rows], rows)
        self._by_name = build_table(folded[names], names)
        # The row for MISSING, which is the last.
        self._padded = np.vstack([values, np.zeros(len(FIELDS), values.dtype)])

    @classmethod
    def read(cls, path: Path) -> Self:
        with np.load(path, allow_pickle=False) as arrays:
            return cls(arrays["words"], arrays["values"])

    def of_words(self, form_codes: Array, *fallbacks: Array) -> Array:
        """The values of each form, or else of the first of its folded keys that is known."""
        rows = find_all(self._by_form, form_codes)
        for folded_codes in fallbacks:
            unknown = rows == MISSING
            rows[unknown] = find_all(self._by_folded, folded_codes[unknown])
        return self._padded[rows]

    def of_names(self, *keys: Array) -> Array:
        """The values of the capitalised form of the first folded key that has one."""
        rows = np.full(len(keys[0]), MISSING)
        for folded_codes in keys:
            unknown = rows == MISSING
            rows[unknown] = find_all(self._by_name, folded_codes[unknown])
        return self._padded[rows]


@cache
def shipped_statistics() -> WordStatistics:
    return WordStatistics.read(STATISTICS_PATH)
