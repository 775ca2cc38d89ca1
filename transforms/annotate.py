"""The four annotation stages, each a thin step over a function of `ner.stages`."""

import pickle
from dataclasses import replace
from typing import Any

import apache_beam as beam
from apache_beam.metrics import Metrics

from ner import stages
from ner.arrays.arrow import to_strings
from ner.arrays.first_run import prepare_kernels
from transforms.elements import AnnotatedBatch, RowBatch, TextBatch
from transforms.resources import ModelRef

METRICS = "varlik"


class _BatchCoder(beam.coders.Coder):
    """Beam measures a sample of elements even between fused steps, by default by encoding them."""

    def encode(self, element: TextBatch | RowBatch) -> bytes:
        return pickle.dumps(element, pickle.HIGHEST_PROTOCOL)

    def decode(self, encoded: bytes) -> Any:
        return pickle.loads(encoded)

    def estimate_size(self, element: TextBatch | RowBatch) -> int:
        return element.nbytes


for _kind in (TextBatch, AnnotatedBatch, RowBatch):
    beam.coders.registry.register_coder(_kind, _BatchCoder)


def _tokenize(element: TextBatch) -> AnnotatedBatch:
    prepare_kernels("tag")  # on a cluster, each machine compiles for itself
    batch = stages.tokenize(to_strings(element.texts.combine_chunks()))
    Metrics.counter(METRICS, "documents").inc(len(batch.token_counts))
    Metrics.counter(METRICS, "tokens").inc(int(batch.token_counts.sum()))
    return AnnotatedBatch(element.origin, element.texts, element.lists, batch)


def _analyze_morphology(element: AnnotatedBatch) -> AnnotatedBatch:
    return replace(element, batch=stages.analyze_morphology(element.batch))


def _extract_features(element: AnnotatedBatch, model: ModelRef) -> AnnotatedBatch:
    gazetteers = element.lists.load_gazetteers()
    return replace(element, batch=stages.extract_features(element.batch, model.load(), gazetteers))


def _decode(element: AnnotatedBatch, model: ModelRef) -> AnnotatedBatch:
    return replace(element, batch=stages.decode(element.batch, model.load()))


class Annotate(beam.PTransform):
    """TextBatch to AnnotatedBatch, with its mentions decoded."""

    def __init__(self, model: ModelRef) -> None:
        super().__init__()
        self._model = model

    def expand(self, texts: beam.PCollection) -> beam.PCollection:
        return (
            texts
            | "Tokenize" >> beam.Map(_tokenize)
            | "AnalyzeMorphology" >> beam.Map(_analyze_morphology)
            | "ExtractFeatures" >> beam.Map(_extract_features, self._model)
            | "DecodeEntities" >> beam.Map(_decode, self._model)
        )
