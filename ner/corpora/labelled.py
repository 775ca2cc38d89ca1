"""Labelled text: what every corpus format is read into."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ner.text.batching import in_batches
from ner.text.scanner import SUFFIX
from ner.text.tokenizer import Tokens, tokenize

# Corpora of sentences mark no documents. Neighbours are taken for one, as in running text.
SENTENCES_PER_DOCUMENT = 20
_BATCH_CHARACTERS = 400_000
_ATTACHED = {".", ",", ";", ":", "!", "?", ")"}
APOSTROPHES = "'’‘`´\x92"


class Span(NamedTuple):
    start: int
    end: int
    type: str


@dataclass(frozen=True)
class Labelled:
    text: str
    spans: tuple[Span, ...]  # in order, and apart


def from_words(words: Sequence[str], spans: Iterable[tuple[int, int, str]]) -> Labelled:
    """Running text from a corpus's own tokens, so that our tokeniser can read it like any other."""
    text, starts, ends = "", [], []
    for word in words:
        is_suffix = word[0] in APOSTROPHES and word[1:].isalpha() and not word[1:].istitle()
        if text and not is_suffix and word not in _ATTACHED:
            text += " "
        starts.append(len(text))
        text += word
        ends.append(len(text))
    return Labelled(
        text, tuple(Span(starts[first], ends[stop - 1], kind) for first, stop, kind in spans)
    )


def join(parts: Iterable[Labelled], separator: str = "\n\n") -> Labelled:
    texts, spans, length = [], [], 0
    for part in parts:
        spans += [Span(start + length, end + length, kind) for start, end, kind in part.spans]
        texts.append(part.text)
        length += len(part.text) + len(separator)
    return Labelled(separator.join(texts), tuple(spans))


def as_documents(sentences: Sequence[Labelled]) -> list[Labelled]:
    starts = range(0, len(sentences), SENTENCES_PER_DOCUMENT)
    return [join(sentences[start : start + SENTENCES_PER_DOCUMENT]) for start in starts]


def keep_types(documents: Iterable[Labelled], types: Iterable[str]) -> list[Labelled]:
    kept = set(types)
    return [
        Labelled(each.text, tuple(span for span in each.spans if span.type in kept))
        for each in documents
    ]


def rename_types(documents: Iterable[Labelled], names: Mapping[str, str]) -> list[Labelled]:
    return [
        Labelled(
            each.text,
            tuple(span._replace(type=names.get(span.type, span.type)) for span in each.spans),
        )
        for each in documents
    ]


def batches(documents: Iterable[Labelled]) -> Iterator[list[Labelled]]:
    return in_batches(documents, lambda document: len(document.text), _BATCH_CHARACTERS)


def token_spans(
    tokens: Tokens, documents: Sequence[Labelled]
) -> Iterator[list[tuple[int, int, str]]]:
    """For each document, the tokens that each of its spans touches."""
    bounds = tokens.document_token_offsets.tolist()
    for document, first, last in zip(documents, bounds, bounds[1:], strict=False):
        starts = first + np.searchsorted(
            tokens.end[first:last], [span.start for span in document.spans], "right"
        )
        stops = first + np.searchsorted(
            tokens.start[first:last], [span.end for span in document.spans]
        )
        yield list(
            zip(
                starts.tolist(), stops.tolist(), (span.type for span in document.spans), strict=True
            )
        )


def without_suffixes(documents: Iterable[Labelled]) -> list[Labelled]:
    """Moves the end of each span before an apostrophe suffix that the corpus put inside it."""
    trimmed = []
    for batch in batches(documents):
        tokens = tokenize([document.text for document in batch])
        is_suffix = tokens.form_kind[tokens.form] == SUFFIX
        for document, runs in zip(batch, token_spans(tokens, batch), strict=True):
            spans = (
                span._replace(end=int(tokens.end[stop - 2]))
                if stop - first > 1 and is_suffix[stop - 1]
                else span
                for span, (first, stop, _) in zip(document.spans, runs, strict=True)
            )
            trimmed.append(Labelled(document.text, tuple(spans)))
    return trimmed
