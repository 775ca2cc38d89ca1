"""Asks the morphological analyser about many words, with no Python object for each analysis."""

from collections.abc import Callable

import numpy as np

from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of
from ner.entities.bulk.memo import CodeMemory
from ner.morphology import fields
from ner.morphology.analyzer import default_analyzer
from ner.morphology.search import GUESSED
from ner.text.scanner import WORD


class TagBits:
    """For a function that gives some bits to the tags of an analysis. Few tags are ever new."""

    def __init__(self, function: Callable[[tuple[str, ...]], int]) -> None:
        self._function, self._memory = function, CodeMemory()

    def __call__(self, words: Strings) -> Array:
        """For words of letters alone, the bits of any analysis that is no guess."""
        analyzer, kinds = default_analyzer(), np.full(words.size, WORD, np.uint8)
        rows, counts = analyzer.rows(words, kinds)
        word, offsets = np.arange(words.size).repeat(counts), offsets_of(counts)

        def compute(new: Array) -> list[int]:
            own = word[new]
            analyses = analyzer.chosen(words.take(own), kinds[own], new - offsets[own])
            return [self._function(analysis.tags) for analysis in analyses]

        bits = self._memory(rows[:, fields.TAGS], compute) * (rows[:, fields.ORIGIN] != GUESSED)
        return np.bitwise_or.reduceat(bits, offsets[:-1])
