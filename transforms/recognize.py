"""The public transform: entities for the elements of anyone's pipeline."""

import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

import apache_beam as beam
import numpy as np
import pyarrow as pa
from apache_beam.metrics import Metrics
from apache_beam.utils.timestamp import Timestamp

from ner.entities.details import entities_by_document
from ner.recognizer import Location
from transforms.annotate import METRICS, Annotate
from transforms.elements import AnnotatedBatch, TextBatch
from transforms.read.dates import parse_date
from transforms.resources import ModelRef, pack_lists

_BATCH_CHARACTERS = 2_000_000


class RecognizeEntities(beam.PTransform):
    """Pairs each element with the list of `ner.Entity` in its text.

    An element is a string, or else a mapping or a row whose text is in `text_field`. One that has
    no valid text is paired with None and counted in the metric `varlik/rejects`. Elements are
    batched, so they keep their window but not their timestamp. `published_field` holds the date
    of publication, from which dates such as "5 Eylül" get their `resolved`.

    `gazetteers`, `aliases` and `geonames` are read now and travel with the job. Each worker reads
    `model` for itself, so on a cluster it is a shipped name or a URL.
    """

    def __init__(
        self,
        *,
        text_field: str = "text",
        published_field: str | None = None,
        model: Location = "default",
        gazetteers: Mapping[str, Location] | Iterable[tuple[str, Location]] = (),
        aliases: Location | None = None,
        geonames: Location | None = None,
    ) -> None:
        super().__init__()
        pairs = gazetteers.items() if isinstance(gazetteers, Mapping) else gazetteers
        self._fields = text_field, published_field
        self._model = ModelRef.to(os.fspath(model))
        self._lists = pack_lists(pairs, aliases, geonames)

    def expand(self, elements: beam.PCollection) -> beam.PCollection:
        lists = elements.pipeline | "Lists" >> beam.Create([self._lists])
        return (
            elements
            | "FindText" >> beam.Map(_find_fields, *self._fields)
            | "Batch"
            >> beam.BatchElements(_BATCH_CHARACTERS, _BATCH_CHARACTERS, element_size_fn=_size)
            | "Wrap" >> beam.Map(_wrap, beam.pvalue.AsSingleton(lists))
            | Annotate(self._model)
            | "Unwrap" >> beam.FlatMap(_unwrap).with_input_types(AnnotatedBatch)
        )


class _Given(NamedTuple):
    element: Any
    text: bytes | None
    day: date | None


def _field(element: Any, name: str) -> Any:
    return element.get(name) if isinstance(element, Mapping) else getattr(element, name, None)


def _find_fields(element: Any, text_field: str, published_field: str | None) -> Any:
    is_text = isinstance(element, str)
    text = element if is_text else _field(element, text_field)
    written = _field(element, published_field) if published_field and not is_text else None
    if isinstance(written, Timestamp):
        written = written.to_utc_datetime(has_tz=True)
    published = parse_date(written, order=None)
    try:
        encoded = text.encode() if isinstance(text, str) else None
    except UnicodeEncodeError:  # a lone surrogate
        encoded = None
    return _Given(element, encoded, published.date() if published else None)


def _size(given: _Given) -> int:
    # Short elements cost something too.
    return len(given.text or b"") + 50


def _wrap(batch: Any, lists: Any) -> TextBatch:
    texts = pa.chunked_array([[given.text or b"" for given in batch]], pa.string())
    return TextBatch(batch, texts, lists)


def _unwrap(annotated: AnnotatedBatch[list[_Given]]) -> Iterator[tuple[Any, Any]]:
    days = np.array([given.day for given in annotated.origin], "datetime64[D]")
    found = entities_by_document(annotated.batch, annotated.lists.load_knowledge(), days)
    Metrics.counter(METRICS, "entities").inc(sum(map(len, found)))
    for given, entities in zip(annotated.origin, found, strict=True):
        if given.text is None:
            Metrics.counter(METRICS, "rejects").inc()
        yield given.element, None if given.text is None else entities
