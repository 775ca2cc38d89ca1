"""The four stages of annotation, as plain functions from a batch to a batch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gazetteers.collection import Gazetteers
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.features.keys import Features
from ner.features.states import States
from ner.grammar.constraints import constrain
from ner.grammar.matching import Expressions, find_expressions
from ner.mentions import Mentions
from ner.models.model import Model
from ner.morphology.disambiguator import Readings, default_disambiguator
from ner.name_rules import apply_name_rules
from ner.text import tokenizer
from ner.text.scanner import SUFFIX
from ner.text.tokenizer import Tokens


@dataclass(frozen=True)
class Batch:
    """Some documents and all that is known about them. It refers to nothing outside itself."""

    tokens: Tokens
    readings: Readings | None = None
    features: Features | None = None
    states: States | None = None
    mentions: Mentions | None = None
    expressions: Expressions | None = None  # kept from decoding, if it used the grammar

    @property
    def sentence_counts(self) -> Array:
        return np.diff(self.tokens.document_offsets)

    @property
    def token_counts(self) -> Array:
        return np.diff(self.tokens.document_token_offsets)


def tokenize(texts: Sequence[str] | Strings) -> Batch:
    return Batch(tokenizer.tokenize(texts))


def analyze_morphology(batch: Batch) -> Batch:
    return replace(batch, readings=default_disambiguator()(batch.tokens))


def extract_features(batch: Batch, model: Model, gazetteers: Gazetteers) -> Batch:
    assert batch.readings is not None, "analyze_morphology comes first"
    score = model.decoder.scored_words
    features, states = model.featurizer(batch.tokens, batch.readings, gazetteers, score)
    return replace(batch, features=features, states=states)


def decode(batch: Batch, model: Model) -> Batch:
    """Finds the mentions: the CRF's spans, corrected by the rules that the recipe asks for."""
    assert batch.features is not None and batch.states is not None, "extract_features comes first"
    found = model.decoder(batch.features)
    start, stop = batch.states.start.take(found.start), batch.states.stop.take(found.stop - 1)
    # Whatever the labels say, no mention begins or ends with an apostrophe suffix.
    is_suffix, form = batch.tokens.form_kind == SUFFIX, batch.tokens.form
    start = start + is_suffix.take(form.take(np.minimum(start, stop - 1)))
    stop = stop - is_suffix.take(form.take(stop - 1))
    kept = start < stop  # a suffix, a morpheme or a boundary alone is no mention
    mentions = Mentions(
        start[kept], stop[kept], found.type[kept], found.confidence[kept], model.types
    )
    if model.recipe.name_rules:
        assert batch.readings is not None
        mentions = apply_name_rules(
            batch.tokens, batch.readings, batch.features, mentions, model.featurizer
        )
    if not model.recipe.grammar:
        return Batch(batch.tokens, batch.readings, mentions=mentions)
    expressions = find_expressions(batch.tokens, mentions)
    mentions = constrain(batch.tokens, mentions, expressions.matches)
    return Batch(batch.tokens, batch.readings, mentions=mentions, expressions=expressions)


def annotate(texts: Sequence[str] | Strings, model: Model, gazetteers: Gazetteers) -> Batch:
    return decode(extract_features(analyze_morphology(tokenize(texts)), model, gazetteers), model)
