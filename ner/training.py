"""Trains a model on labelled documents, as a recipe says."""

import ctypes
from collections.abc import Callable, Sequence
from importlib import metadata

import numpy as np

from gazetteers.collection import Gazetteers, load_gazetteers
from ner import stages
from ner.arrays.hashing import MISSING, build_table, find_all
from ner.arrays.kernel import Array
from ner.corpora.copies import copies
from ner.corpora.labelled import Labelled, batches, keep_types, token_spans
from ner.crf.crfsuite import Trainer
from ner.crf.schemes import labels_of
from ner.errors import UsageError, VarlikError
from ner.features.keys import NO_FEATURE, Features, feature_keys
from ner.features.templates import Terms
from ner.models.featurizer import Featurizer
from ner.models.model import Model
from ner.models.recipe import Recipe
from ner.morphology.analyzer import default_analyzer

_MOST_TYPES = 100
Example = tuple[Features, list[str]]


def _example(documents: list[Labelled], featurizer: Featurizer, gazetteers: Gazetteers) -> Example:
    batch = stages.analyze_morphology(stages.tokenize([each.text for each in documents]))
    assert batch.readings is not None
    features, states = featurizer(batch.tokens, batch.readings, gazetteers)
    state_at = np.searchsorted(states.stop, np.arange(len(batch.tokens.form) + 1), "right").tolist()
    spans, taken = [], 0
    for own in token_spans(batch.tokens, documents):
        for first, stop, kind in own:
            first = max(first, taken)  # two spans may touch one token
            if state_at[first] < state_at[stop]:
                spans.append((state_at[first], state_at[stop], kind))
                taken = stop
    return features, labels_of(spans, len(features.word), featurizer.recipe.scheme)


def _frequent_keys(examples: list[Example], terms: Terms, min_count: int) -> Array:
    counted = [
        np.unique(feature_keys(features, terms), return_counts=True) for features, _ in examples
    ]
    keys, place = np.unique(np.concatenate([keys for keys, _ in counted]), return_inverse=True)
    totals = np.bincount(place, np.concatenate([counts for _, counts in counted]))
    return build_table(keys[totals >= min_count])


def _seed_crfsuite(seed: int) -> None:
    """Its online trainers shuffle with C's `rand`, and it offers no seed of its own."""
    try:
        ctypes.CDLL(None).srand(seed + 1)
    except (OSError, TypeError):  # Windows: the first model of each process is still repeatable
        return


def train(
    documents: Sequence[Labelled],
    recipe: Recipe,
    gazetteers: Gazetteers | None = None,
    report: Callable[[str], None] = lambda _: None,
) -> Model:
    try:
        trainer = Trainer(recipe.trainer, recipe.parameters, report)
    except ValueError as error:
        raise UsageError(f"cannot use the recipe {recipe.name}: {error}") from None
    documents = keep_types(documents, recipe.types) if recipe.types else list(documents)
    types = {span.type for document in documents for span in document.spans}
    if not 0 < len(types) <= _MOST_TYPES:
        raise VarlikError(
            f"the corpora have {len(types)} entity types to learn, and 1 to {_MOST_TYPES} are"
            " needed; check that the label is the last column"
        )
    gazetteers, featurizer = gazetteers or load_gazetteers(), Featurizer(recipe)
    everything = documents + copies(documents, recipe.copies, recipe.seed)
    examples = [_example(batch, featurizer, gazetteers) for batch in batches(everything)]
    terms, states = featurizer.layout.all, sum(len(labels) for _, labels in examples)
    report(f"{states:,} tokens, {len(types)} types")
    frequent = _frequent_keys(examples, terms, recipe.min_count) if recipe.min_count > 1 else None
    for features, labels in examples:
        keys = feature_keys(features, terms)
        if frequent is not None:
            keys[find_all(frequent, keys.ravel()).reshape(keys.shape) == MISSING] = NO_FEATURE
        trainer.add(keys, features.sentence_offsets, labels)
    _seed_crfsuite(recipe.seed)
    weights = trainer.learn().without_those_below(recipe.min_weight)
    provenance = {
        "varlik": metadata.version("varlik"),
        "lexicon": default_analyzer().lexicon.version,
        "gazetteers": gazetteers.fingerprint,
        "training_tokens": states,
    }
    return Model(featurizer, weights, provenance, name=recipe.name)
