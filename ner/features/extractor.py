"""Computes the columns that a layout needs for a batch, remembering those of known words."""

from collections.abc import Callable

import numpy as np

from gazetteers.collection import Gazetteers
from ner.arrays.cache import RowCache, Rows
from ner.arrays.hashing import mix_arrays
from ner.arrays.kernel import Array
from ner.features.context_columns import context_columns, own_names
from ner.features.cues import CUE_COUNT, cues_of, gather_cues
from ner.features.keys import Features
from ner.features.known_names import KnownNames
from ner.features.lookup import lookup_for
from ner.features.templates import Layout
from ner.features.word_columns import WORD_COLUMNS
from ner.features.word_statistics import WordStatistics
from ner.features.words import Words
from ner.morphology import fields
from ner.morphology.disambiguator import Readings
from ner.text.tokenizer import Tokens

_CACHE_MEGABYTES = 80
# Gives rows that end in cues, from words' codes and a function for [column, word] of the new ones.
Remember = Callable[[Array, Callable[[Array], Array]], Rows]


class Extractor:
    def __init__(
        self, layout: Layout, statistics: WordStatistics | None, known: KnownNames | None = None
    ) -> None:
        self.layout, self.statistics, self.known = layout, statistics, known
        self._cache = RowCache((layout.width + CUE_COUNT,), np.int64, megabytes=_CACHE_MEGABYTES)

    def _columns(self, words: Words) -> Array:
        columns = [WORD_COLUMNS[name].compute(words) for name in self.layout.word_columns]
        parts = [np.atleast_2d(column.T) for column in (*columns, *cues_of(words))]
        return np.concatenate(parts, dtype=np.int64, casting="unsafe")

    def _remember(self, codes: Array, describe: Callable[[Array], Array]) -> Rows:
        return Rows(*self._cache.fetch(codes, lambda new: (describe(new).T, None))[:2])

    def __call__(
        self, tokens: Tokens, readings: Readings, gazetteers: Gazetteers, score: Remember | None
    ) -> Features:
        """With `score`, only its rows are kept, which spares the memory of all other columns."""
        lookup = lookup_for(gazetteers)

        def describe(new: Array) -> Array:
            form, rows = readings.form[new], np.asfortranarray(readings.rows.take(new))
            spelling = tokens.forms.take(form), tokens.form_kind[form], tokens.form_case[form]
            words = Words(
                *spelling, readings.choice[new], rows, lookup, self.statistics, self.known
            )
            return self._columns(words)

        codes = mix_arrays(readings.code, lookup.code)
        words = (score or self._remember)(codes, describe)
        cues = gather_cues(words, readings.of_token)
        known = self.known.table if self.known else None
        context = context_columns(tokens, cues, lookup.folded, known, self.layout.context_columns)
        features = Features(
            words, codes, cues.reading, *context, tokens.sentence_offsets, is_scored=bool(score)
        )
        if lookup.own is None:
            return features
        is_proper = readings.rows.column(fields.PROPER) == 1
        return features._replace(own_names=own_names(tokens, cues, lookup.own, is_proper))
