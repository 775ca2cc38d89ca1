"""A recipe's way from analysed tokens to the states that a CRF labels."""

import numpy as np

from gazetteers import Gazetteers
from ner.arrays.kernel import Array
from ner.features.extractor import Extractor
from ner.features.keys import Features
from ner.features.states import with_boundaries, with_morphemes
from ner.features.templates import Layout
from ner.features.word_statistics import WordStatistics, shipped_statistics
from ner.models.recipe import Recipe
from ner.morphology.disambiguator import Readings
from ner.text.tokenizer import Tokens


class Featurizer:
    def __init__(self, recipe: Recipe, statistics: WordStatistics | None = None) -> None:
        self.recipe, self.layout = recipe, Layout(recipe.parsed_templates())
        needed = self.layout.needs_statistics
        self.statistics = (statistics or shipped_statistics()) if needed else None
        self._extract = Extractor(self.layout, self.statistics)

    def __call__(
        self, tokens: Tokens, readings: Readings, gazetteers: Gazetteers
    ) -> tuple[Features, Array]:
        """The features, and each token's first state followed by the number of states."""
        features = self._extract(tokens, readings, gazetteers)
        if self.recipe.scheme == "boundaries":
            return with_boundaries(features)
        if self.recipe.states == "morphemes":
            return with_morphemes(features, self.layout, readings.analyses(tokens))
        return features, np.arange(len(tokens.form) + 1)
