"""Times the engine without Beam, on one core: stage by stage, and through CRFsuite's tagger."""

import resource
import statistics
import time
from collections.abc import Callable
from typing import Any

from gazetteers import load_gazetteers
from ner import stages
from ner.crf.crfsuite import tagger_with
from ner.entities import describe, load_knowledge
from ner.features.keys import feature_keys
from ner.models.store import load_model
from ner.tables import mention_table
from scripts.shared_data import in_batches


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def count_tokens(texts: list[str]) -> int:
    return sum(len(stages.tokenize(batch).tokens.form) for batch in in_batches(texts))


def stage_seconds(texts: list[str]) -> dict[str, float]:
    """One pass from raw text to entity rows."""
    model, gazetteers, knowledge = load_model(), load_gazetteers(), load_knowledge()
    steps: dict[str, Callable[[Any], Any]] = {
        "tokenise": stages.tokenize,
        "morphology": stages.analyze_morphology,
        "features": lambda batch: stages.extract_features(batch, model, gazetteers),
        "decode": lambda batch: stages.decode(batch, model),
        "rows": mention_table,
        "names, values, places": lambda table: describe(table, knowledge),
    }
    spent = dict.fromkeys(steps, 0.0)
    for value in in_batches(texts):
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
        features = stages.extract_features(batch, model, load_gazetteers()).features
        assert features is not None
        tagger.labels(
            feature_keys(features, model.featurizer.layout.all), features.sentence_offsets
        )

    return seconds(tag, 3)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
