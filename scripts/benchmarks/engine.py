"""Times the engine without Beam, on one core: stage by stage, and through CRFsuite's tagger."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from gazetteers.collection import load_gazetteers
from ner import stages
from ner.crf.crfsuite import tagger_with
from ner.entities.details import describe
from ner.entities.knowledge import load_knowledge
from ner.features.keys import feature_keys
from ner.models.store import load_model
from ner.text import batching
from scripts.benchmarks.figures import Figures, peak_megabytes, seconds
from scripts.data.raw_text import all_news, in_batches
from transforms.read import limits

SENTENCE = "Ayşe Demir 5 Eylül 2024'te Ankara'ya gitti."
SAMPLE_ARTICLES, _REPEATED_ARTICLES = 300, 4000


def articles() -> list[str]:
    """Each once: a repeated article would find all its words in the caches."""
    return list(dict.fromkeys(all_news().values()))


def rates(name: str, texts: list[str], spent: float) -> Figures:
    return {
        f"{name}_tokens_per_second": count_tokens(texts) / spent,
        f"{name}_megabytes_per_second": sum(len(text.encode()) for text in texts) / 1e6 / spent,
    }


def count_tokens(texts: list[str]) -> int:
    return sum(len(stages.tokenize(batch).tokens.form) for batch in in_batches(texts))


def _as_in_the_job(texts: list[str]) -> Iterator[Any]:
    return batching.in_batches(texts, lambda text: len(text.encode()), limits.BATCH_BYTES)


def stage_seconds(texts: list[str]) -> dict[str, float]:
    """One pass from raw text to entity rows."""
    model, gazetteers, knowledge = load_model(), load_gazetteers(), load_knowledge()
    steps: dict[str, Callable[[Any], Any]] = {
        "tokenise": stages.tokenize,
        "morphology": stages.analyze_morphology,
        "features": lambda batch: stages.extract_features(batch, model, gazetteers),
        "decode": lambda batch: stages.decode(batch, model),
        "rows": lambda batch: describe(batch, knowledge),
    }
    spent = dict.fromkeys(steps, 0.0)
    for value in _as_in_the_job(texts):
        for name, step in steps.items():
            start = time.perf_counter()
            value = step(value)
            spent[name] += time.perf_counter() - start
    return spent


def reference_seconds(texts: list[str]) -> float:
    """The same model and the same compiled columns, through feature strings and `Tagger.tag`."""
    model = load_model()
    tagger = tagger_with(model.weights)

    def tag() -> None:
        batch = stages.analyze_morphology(stages.tokenize(texts))
        assert batch.readings is not None
        features, _ = model.featurizer(batch.tokens, batch.readings, load_gazetteers())
        tagger.labels(
            feature_keys(features, model.featurizer.layout.all), features.sentence_offsets
        )

    return seconds(tag)


def measure() -> Figures:
    """For a new process. Cold is the first half of the corpus; warm is the second, new text too."""
    figures: Figures = {}
    texts = articles()
    before = peak_megabytes()
    stage_seconds([SENTENCE])
    half, sample = len(texts) // 2, texts[-SAMPLE_ARTICLES:]
    parts = {"cold": texts[:half], "warm": texts[half:], "repeated": texts[-_REPEATED_ARTICLES:]}
    for name, part in parts.items():
        spent, tokens = stage_seconds(part), count_tokens(part)
        figures |= rates(name, part, sum(spent.values()))
        figures |= {
            f"  {name} ns a token: {step}": own / tokens * 1e9 for step, own in spent.items()
        }
    figures["peak_megabytes_beyond_imports_and_corpus"] = peak_megabytes() - before
    return figures | rates("crfsuite", sample, reference_seconds(sample))
