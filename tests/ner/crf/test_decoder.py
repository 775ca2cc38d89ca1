from itertools import pairwise, product

import numpy as np
import pytest

from gazetteers.collection import load_gazetteers
from ner import stages
from ner.arrays.cache import forget_everything
from ner.corpora.labelled import Labelled, Span
from ner.crf.crfsuite import ReferenceTagger, Trainer, feature_strings, tagger_with
from ner.crf.schemes import SCHEMES, labels_of, spans_of
from ner.crf.weights import Weights, weighted_sum
from ner.evaluation.scores import evaluate, predict
from ner.features.keys import feature_keys
from ner.models.recipe import TRAINERS, Recipe, load_recipe, recipe_names
from ner.models.store import load_model
from ner.training import train


def quickly(recipe):
    """In one short run of CRFsuite."""
    parameters = recipe.parameters | {"max_iterations": 25, "margin_runs": 0}
    return recipe.but(parameters=parameters, min_weight=0)


def features_of(texts, model):
    batch = stages.analyze_morphology(stages.tokenize(texts))
    return model.featurizer(batch.tokens, batch.readings, load_gazetteers())[0]


def scored_features_of(texts, model):
    batch = stages.analyze_morphology(stages.tokenize(texts))
    return stages.extract_features(batch, model, load_gazetteers()).features


def sentences_for_crfsuite(features, model):
    keys = feature_keys(features, model.featurizer.layout.all)
    return zip(
        feature_strings(keys, features.sentence_offsets),
        pairwise(features.sentence_offsets),
        strict=True,
    )


def assert_same_as_crfsuite(model, texts, reference=None):
    features, reference = features_of(texts, model), reference or tagger_with(model.weights)
    found = model.decoder(scored_features_of(texts, model))
    labels = [model.weights.labels[label] for label in found.labels]
    assert len(set(labels)) > 1
    for sentence, (start, end) in sentences_for_crfsuite(features, model):
        theirs = reference.tagger.tag(sentence)
        if theirs != labels[start:end]:  # only a tie may differ
            probability = reference.tagger.probability
            assert probability(labels[start:end]) == pytest.approx(probability(theirs), rel=1e-3)


def test_the_default_model_gives_crfsuites_labels(articles, labelled):
    assert_same_as_crfsuite(load_model(), articles + [each.text for each in labelled])


@pytest.mark.parametrize("name", recipe_names())
def test_every_recipe_learns_and_gives_crfsuites_labels(name, labelled, articles, monkeypatch):
    """Against the very file that CRFsuite trained."""
    files, fit = [], Trainer.fit
    monkeypatch.setattr(Trainer, "fit", lambda self: files.append(fit(self)) or files[-1])
    recipe = quickly(load_recipe(name))
    model = train(labelled, recipe)
    assert_same_as_crfsuite(model, articles, ReferenceTagger(files[0]))
    assert evaluate(labelled, model, recipe.types)["f1"] > 25
    assert len(stages.annotate(["", "!", "…'"], model, load_gazetteers()).token_counts) == 3


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_learns(scheme, labelled, articles):
    model = train(labelled, load_recipe("seker2017").with_trainer("pa").but(scheme=scheme))
    assert_same_as_crfsuite(model, articles)
    assert evaluate(labelled, model)["f1"] > 85


@pytest.mark.parametrize("trainer", TRAINERS)
def test_every_trainer_learns_and_repeats_itself(trainer, labelled):
    recipe = load_recipe("seker2017").with_trainer(trainer)
    first, second = (train(labelled[:60], recipe) for _ in range(2))
    assert evaluate(labelled[:60], first)["f1"] > 70
    assert np.array_equal(first.weights.value, second.weights.value)


@pytest.mark.parametrize(
    "templates",
    ["U1:%x[-8,0]/%x[8,2]\nU2:%x[0,0]/%x[1,ngrams3]\nU3:%x[0,6]/%x[0,7]", "U:%x[0,0]\nU99:bias"],
)
def test_any_template_runs_compiled(templates, labelled):
    model = train(
        labelled, Recipe("own", templates, trainer="pa", parameters={"max_iterations": 5})
    )
    assert_same_as_crfsuite(model, [each.text for each in labelled[:40]])


@pytest.mark.parametrize("scheme", ["raw", "iob2", "bilou"])
def test_confidence_is_the_probability_of_the_whole_span(scheme, labelled):
    model = train(labelled, quickly(load_recipe("seker2017")).but(scheme=scheme))
    features = features_of(["yüzde 12,5 oldu"], model)
    found, reference = model.decoder(features), tagger_with(model.weights)
    ((sentence, _),) = sentences_for_crfsuite(features, model)
    reference.tagger.set(sentence)
    paths = [
        (reference.tagger.probability(path), path)
        for path in product(model.weights.labels, repeat=len(sentence))
    ]
    assert len(found.start)
    for start, stop, kind, confidence in zip(*found[1:], strict=True):
        own = tuple(model.weights.labels[label] for label in found.labels[start:stop])
        span = (start, stop, model.types[kind])
        expected = sum(
            share for share, path in paths if path[start:stop] == own and span in spans_of(path)
        )
        assert confidence == pytest.approx(expected, abs=1e-3)


def test_words_scored_early_or_late_give_the_same_mentions(articles):
    model = load_model()
    early = model.decoder(scored_features_of(articles, model))
    forget_everything()
    late = model.decoder(features_of(articles, model))
    assert len(early.start) and all(map(np.array_equal, early, late))


def test_an_apostrophe_suffix_stays_outside_whatever_the_model_learned():
    taught = Labelled("Van'a gitti", (Span(0, 5, "PLACE"),))
    model = train([taught] * 5, Recipe("own", "U:%x[0,0]", trainer="ap"))
    assert list(predict([taught], model)[0]) == [Span(0, 3, "PLACE")]


def test_rare_features_and_small_weights_can_be_dropped(labelled):
    recipe = load_recipe("seker2017").with_trainer("pa")
    whole, frequent, large = (
        train(labelled, recipe.but(**each)).weights
        for each in ({}, {"min_count": 3}, {"min_weight": 0.05})
    )
    assert len(frequent.keys) < len(whole.keys)
    assert sorted(large.value) == sorted(whole.value[abs(whole.value) >= 0.05])


def test_margin_runs_are_mixed_in_and_repeat_themselves(labelled, articles):
    plain = quickly(load_recipe("best"))
    mixed = plain.but(parameters=plain.parameters | {"margin_runs": 2})
    alone, first, second = (train(labelled[:80], each) for each in (plain, mixed, mixed))
    assert {*alone.weights.keys} < {*first.weights.keys}
    assert np.array_equal(first.weights.value, second.weights.value)
    assert evaluate(labelled[:80], first)["f1"] > 80
    assert_same_as_crfsuite(first, articles)


def test_a_weighted_sum_adds_the_weights_of_each_feature_and_label():
    def weights(keys, feature, label, value):
        return Weights(("O", "X"), *map(np.array, (keys, feature, label, value)), np.eye(2))

    first, second = weights([9, -4], [0, 1], [1, 0], [1, 2]), weights([9], [0, 0], [0, 1], [3, 4])
    own = weighted_sum([(2, first), (0.5, second)])
    cells = zip(own.keys[own.feature], own.label, strict=True)
    assert dict(zip(cells, own.value, strict=True)) == {(-4, 0): 4, (9, 0): 1.5, (9, 1): 4}
    assert own.transitions.tolist() == [[2.5, 0], [0, 2.5]]


def test_only_raw_merges_neighbours():
    spans = [(0, 1, "LOCATION"), (1, 3, "LOCATION")]
    assert labels_of(spans, 4, "iob") == ["I-LOCATION", "B-LOCATION", "I-LOCATION", "O"]
    assert labels_of(spans, 4, "bilou") == ["U-LOCATION", "B-LOCATION", "L-LOCATION", "O"]
    for scheme in ("iob", "iob2", "bilou"):
        assert spans_of(labels_of(spans, 4, scheme)) == spans
    assert spans_of(labels_of(spans, 4, "raw")) == [(0, 3, "LOCATION")]
