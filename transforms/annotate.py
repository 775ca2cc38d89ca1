"""The four annotation stages, each a thin DoFn over a function of `ner.stages`."""

import pickle
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import apache_beam as beam
from apache_beam.metrics import Metrics

from ner import stages
from ner.arrays.arrow import to_strings
from transforms.parts import Parcel
from transforms.resources import ModelRef

METRICS = "varlik"


class _ParcelCoder(beam.coders.Coder):
    """Beam measures a sample of elements even between fused steps, by default by encoding them."""

    def encode(self, parcel: Parcel) -> bytes:
        return pickle.dumps(parcel, pickle.HIGHEST_PROTOCOL)

    def decode(self, encoded: bytes) -> Any:
        return pickle.loads(encoded)

    def estimate_size(self, parcel: Parcel) -> int:
        return sum(table.get_total_buffer_size() for table in parcel.tables.values())


beam.coders.registry.register_coder(Parcel, _ParcelCoder)


class _Tokenize(beam.DoFn):
    def process(self, parcel: Parcel) -> Iterator[Parcel]:
        batch = stages.tokenize(to_strings(parcel.tables["documents"]["text"].combine_chunks()))
        Metrics.counter(METRICS, "documents").inc(len(batch.token_counts))
        Metrics.counter(METRICS, "tokens").inc(int(batch.token_counts.sum()))
        yield replace(parcel, batch=batch)


class _AnalyzeMorphology(beam.DoFn):
    def process(self, parcel: Parcel) -> Iterator[Parcel]:
        yield replace(parcel, batch=stages.analyze_morphology(parcel.batch))


class _WithModel(beam.DoFn):
    def __init__(self, model: ModelRef) -> None:
        self._model = model


class _ExtractFeatures(_WithModel):
    def process(self, parcel: Parcel) -> Iterator[Parcel]:
        model, gazetteers = self._model.load(), parcel.lists.load_gazetteers()
        yield replace(parcel, batch=stages.extract_features(parcel.batch, model, gazetteers))


class _DecodeEntities(_WithModel):
    def process(self, parcel: Parcel) -> Iterator[Parcel]:
        yield replace(parcel, batch=stages.decode(parcel.batch, self._model.load()))


class Annotate(beam.PTransform):
    """Gives each parcel a labelled batch, made from its documents and its lists."""

    def __init__(self, model: ModelRef) -> None:
        super().__init__()
        self._model = model

    def expand(self, parcels: beam.PCollection) -> beam.PCollection:
        return (
            parcels
            | "Tokenize" >> beam.ParDo(_Tokenize())
            | "AnalyzeMorphology" >> beam.ParDo(_AnalyzeMorphology())
            | "ExtractFeatures" >> beam.ParDo(_ExtractFeatures(self._model))
            | "DecodeEntities" >> beam.ParDo(_DecodeEntities(self._model))
        )
