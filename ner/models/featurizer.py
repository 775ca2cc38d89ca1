"""A recipe's way from analysed tokens to the states that a CRF labels."""

from gazetteers.collection import Gazetteers
from ner.features.extractor import Extractor, Remember
from ner.features.keys import Features
from ner.features.known_names import KnownNames, shipped_known_names
from ner.features.states import States, as_tokens, as_words, with_boundaries, with_morphemes
from ner.features.templates import Layout
from ner.features.word_statistics import WordStatistics, shipped_statistics
from ner.models.recipe import Recipe
from ner.morphology.disambiguator import Readings
from ner.text.tokenizer import Tokens


class Featurizer:
    def __init__(
        self,
        recipe: Recipe,
        statistics: WordStatistics | None = None,
        known: KnownNames | None = None,
    ) -> None:
        self.recipe, self.layout = recipe, Layout(recipe.parsed_templates())
        needed = self.layout.needs_statistics
        self.statistics = (statistics or shipped_statistics()) if needed else None
        self.known = (known or shipped_known_names()) if self.layout.needs_known_names else None
        self._extract = Extractor(self.layout, self.statistics, self.known)

    def __call__(
        self,
        tokens: Tokens,
        readings: Readings,
        gazetteers: Gazetteers,
        score: Remember | None = None,
    ) -> tuple[Features, States]:
        """A decoder's `score` is used at once unless states are made from the words' columns."""
        are_tokens = self.recipe.states == "tokens" and self.recipe.scheme != "boundaries"
        features = self._extract(tokens, readings, gazetteers, score if are_tokens else None)
        if self.recipe.scheme == "boundaries":
            return with_boundaries(features)
        if self.recipe.states == "morphemes":
            return with_morphemes(features, self.layout, readings.analyses(tokens))
        if self.recipe.states == "words":
            return as_words(features, self.layout, tokens.form_kind[tokens.form])
        return as_tokens(features)
