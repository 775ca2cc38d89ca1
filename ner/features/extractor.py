"""Computes the columns that a layout needs for a batch, remembering those of known words."""

import numpy as np

from gazetteers import Gazetteers
from ner.arrays.cache import RowCache
from ner.arrays.hashing import mix_arrays
from ner.arrays.kernel import Array
from ner.features.context_columns import CUE_COUNT, context_columns, cues_of, own_names
from ner.features.keys import OUTSIDE, Features
from ner.features.lookup import lookup_for
from ner.features.templates import Layout
from ner.features.word_columns import WORD_COLUMNS
from ner.features.word_statistics import WordStatistics
from ner.features.words import Words
from ner.morphology import fields
from ner.morphology.disambiguator import Readings
from ner.text.tokenizer import Tokens

_CACHE_MEGABYTES = 90


class Extractor:
    def __init__(self, layout: Layout, statistics: WordStatistics | None) -> None:
        self.layout, self.statistics = layout, statistics
        self._cache = RowCache((layout.width + CUE_COUNT,), np.int64, megabytes=_CACHE_MEGABYTES)

    def _rows(self, words: Words) -> Array:
        columns = [WORD_COLUMNS[name].compute(words) for name in self.layout.word_columns]
        return np.column_stack(
            [column.astype(np.int64, copy=False) for column in (*columns, cues_of(words))]
        )

    def __call__(self, tokens: Tokens, readings: Readings, gazetteers: Gazetteers) -> Features:
        lookup, width = lookup_for(gazetteers), self.layout.width

        def describe(new: Array) -> tuple[Array, None]:
            form = readings.form[new]
            forms, kinds = tokens.forms.take(form), tokens.form_kind[form]
            words = Words(
                forms, kinds, readings.choice[new], readings.rows[new], lookup, self.statistics
            )
            return self._rows(words), None

        codes = mix_arrays(readings.code, lookup.code)
        known, places, _ = self._cache.fetch(codes, describe)
        table = np.empty((len(places) + 1, width), np.int64)
        table[:-1], table[-1] = known[places, :width], OUTSIDE
        reading, cues = readings.of_token, known[places, width:]
        context = context_columns(tokens, reading, cues, lookup.folded)
        features = Features(
            table, np.append(codes, OUTSIDE), reading, context, tokens.sentence_offsets
        )
        if lookup.own is None:
            return features
        is_proper = readings.rows[:, fields.PROPER] == 1
        return features._replace(own_names=own_names(tokens, reading, cues, lookup.own, is_proper))
