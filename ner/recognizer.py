"""The recogniser that Python programs call."""

import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, datetime
from itertools import repeat

import numpy as np

from gazetteers.collection import Gazetteers, load_gazetteers
from ner import stages
from ner.arrays.first_run import prepare_kernels
from ner.entities.columns import Entity
from ner.entities.details import entities_by_document
from ner.entities.display import highlight_html
from ner.entities.knowledge import Knowledge, load_knowledge
from ner.entities.linking.things import shipped_things
from ner.entities.names.spellings import known_words
from ner.entities.places.table import shipped_places
from ner.errors import UsageError
from ner.features.lookup import lookup_for
from ner.grammar.shipped import default_grammar
from ner.models.model import Model
from ner.models.store import load_model
from ner.morphology.disambiguator import default_disambiguator
from ner.text.batching import in_batches

_BATCH_CHARACTERS = 2_000_000
Location = str | os.PathLike[str]
Published = date | str | None


class _Entities(list[Entity]):
    """A list that a notebook shows as its text, with the entities coloured."""

    def __init__(self, entities: Iterable[Entity], text: str) -> None:
        super().__init__(entities)
        self.text = text

    def _repr_html_(self) -> str:
        return highlight_html(self.text, self)


def _length(text: str) -> int:
    if not isinstance(text, str):
        raise TypeError(f"a text must be a str, not {type(text).__name__}")
    return len(text) + 1  # so that empty texts too fill a batch


def _day(published: Published) -> date | None:
    """The day as written, whatever the time zone."""
    if published is None or published != published:  # pandas marks a gap with NaT or NaN
        return None
    if isinstance(published, date):
        return date(published.year, published.month, published.day)
    try:
        return datetime.fromisoformat(published).date()
    except (TypeError, ValueError):
        raise UsageError(
            f"published must be a date or ISO 8601 text such as 2024-09-05, not {published!r}"
        ) from None


class Recognizer:
    """Made by `ner.load`. Safe to share between threads."""

    def __init__(self, model: Model, gazetteers: Gazetteers, knowledge: Knowledge) -> None:
        self._model, self._gazetteers, self._knowledge = model, gazetteers, knowledge

    def tag(self, text: str, *, published: Published = None) -> list[Entity]:
        """The entities of one document, in order. Its day of publication gives `resolved`."""
        return self.tag_many([text], published=[published])[0]

    def tag_many(
        self, texts: Iterable[str], *, published: Iterable[Published] | None = None
    ) -> list[list[Entity]]:
        """The entities of each document. Much faster than calling `tag` for each."""
        if isinstance(texts, str):
            raise TypeError("tag_many takes several texts; call tag for one")
        tagged: list[list[Entity]] = []
        days = repeat(None) if published is None else published
        documents = zip(texts, map(_day, days), strict=published is not None)
        for batch in in_batches(documents, lambda each: _length(each[0]), _BATCH_CHARACTERS):
            own_texts, own_days = zip(*batch, strict=True)
            annotated = stages.annotate(own_texts, self._model, self._gazetteers)
            found = entities_by_document(annotated, self._knowledge, np.array(own_days, "M8[D]"))
            tagged += map(_Entities, found, own_texts)
        return tagged


@contextmanager
def loading_ahead(model: str | None = None) -> Iterator[None]:
    """Loads the shipped tables meanwhile. That is mostly unpacking, which leaves Python free.

    A fault here comes again at the first use, where it is reported.
    """

    def load_language() -> None:
        default_disambiguator()
        shipped_places()
        shipped_things()
        known_words()
        default_grammar()

    with ThreadPoolExecutor(2) as beside:
        if model is not None and "://" not in model:
            beside.submit(load_model, model)
        beside.submit(load_language)
        yield


def load(
    model: Location = "default",
    *,
    gazetteers: Mapping[str, Location] | Iterable[tuple[str, Location]] = (),
    aliases: Location | None = None,
    geonames: Location | None = None,
) -> Recognizer:
    """A recogniser with a shipped model or a model file. `gazetteers` maps kinds to files."""
    pairs = gazetteers.items() if isinstance(gazetteers, Mapping) else gazetteers
    tables = (None if each is None else os.fspath(each) for each in (aliases, geonames))
    prepare_kernels("tag")
    with loading_ahead():
        loaded, lists, knowledge = (
            load_model(model),
            load_gazetteers(pairs),
            load_knowledge(*tables),
        )
        lookup_for(lists)
    return Recognizer(loaded, lists, knowledge)
