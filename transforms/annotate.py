"""The four annotation stages, each a thin step over a function of `ner.stages`."""

import pickle
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, get_type_hints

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


class _Call(beam.DoFn):
    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._function, self._arguments = function, arguments

    def process(self, element: Any) -> Iterator[Any]:
        yield self._function(element, *self._arguments)


def map_and_forget(function: Callable[..., Any], *arguments: Any) -> beam.PTransform:
    """As `beam.Map`, which with arguments keeps each element until the next has come.

    A batch points into caches, and while it lives, a full cache needs a second copy to make room.
    """
    return beam.ParDo(_Call(function, arguments)).with_output_types(
        get_type_hints(function)["return"]
    )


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
            | "ExtractFeatures" >> map_and_forget(_extract_features, self._model)
            | "DecodeEntities" >> map_and_forget(_decode, self._model)
        )
