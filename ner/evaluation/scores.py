"""CoNLL and MUC scores, from the right and the predicted spans of each document."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from gazetteers.collection import Gazetteers, load_gazetteers
from ner import stages
from ner.corpora.labelled import Labelled, Span, batches, keep_types
from ner.models.model import Model
from ner.text.spans import locate

# Finer kinds of place in other guidelines.
PLACE_TYPES = {"GPE": "LOCATION", "FAC": "LOCATION"}


def predict(
    documents: Sequence[Labelled], model: Model, gazetteers: Gazetteers | None = None
) -> list[dict[Span, float]]:
    """For each document, the model's spans in its raw text, with their confidences."""
    predicted: list[dict[Span, float]] = []
    for some in batches(documents):
        batch = stages.annotate(
            [each.text for each in some], model, gazetteers or load_gazetteers()
        )
        mentions = batch.mentions
        assert mentions is not None
        places = locate(batch.tokens, mentions.start, mentions.stop)
        found: list[dict[Span, float]] = [{} for _ in some]
        columns = (places.document, places.start, places.end, mentions.type, mentions.confidence)
        for document, start, end, kind, confidence in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            found[document][Span(start, end, mentions.types[kind])] = confidence
        predicted += found
    return predicted


def overlapping(first: Sequence[Span], second: Sequence[Span]) -> Iterator[tuple[Span, Span]]:
    """Every pair of spans that share a character. Both lists are in order."""
    left = right = 0
    while left < len(first) and right < len(second):
        if first[left].start < second[right].end and second[right].start < first[left].end:
            yield first[left], second[right]
        if first[left].end < second[right].end:
            left += 1
        else:
            right += 1


def _type_matches(right: Sequence[Span], found: Sequence[Span]) -> int:
    """MUC TYPE: the type is right and the spans overlap. A span counts once."""
    matches = 0
    used: tuple[Span | None, Span | None] = (None, None)
    for gold, own in overlapping(right, found):
        if gold.type == own.type and gold != used[0] and own != used[1]:
            matches, used = matches + 1, (gold, own)
    return matches


def _measures(correct: int, found: int, right: int) -> dict[str, float]:
    return {
        "precision": 100 * correct / found if found else 0.0,
        "recall": 100 * correct / right if right else 0.0,
        "f1": 200 * correct / (found + right) if found + right else 0.0,
    }


def score(documents: Sequence[Labelled], predicted: Sequence[Sequence[Span]]) -> dict[str, Any]:
    """CoNLL precision, recall and F1 in percent, the same for each type, and the MUC scores."""
    right: Counter[str] = Counter()
    found: Counter[str] = Counter()
    correct: Counter[str] = Counter()
    same_type = same_text = 0
    for document, spans in zip(documents, predicted, strict=True):
        right.update(span.type for span in document.spans)
        found.update(span.type for span in spans)
        correct.update(span.type for span in set(spans) & set(document.spans))
        same_type += _type_matches(document.spans, spans)
        same_text += len({span[:2] for span in spans} & {span[:2] for span in document.spans})
    muc_type, muc_text = (
        _measures(each, found.total(), right.total())["f1"] for each in (same_type, same_text)
    )
    return _measures(correct.total(), found.total(), right.total()) | {
        "support": right.total(),
        "types": {
            kind: _measures(correct[kind], found[kind], right[kind]) | {"support": right[kind]}
            for kind in sorted(right | found)
        },
        "muc_type": muc_type,
        "muc_text": muc_text,
        "muc": (muc_type + muc_text) / 2,
    }


def predict_comparable(
    documents: Sequence[Labelled],
    model: Model,
    types: Sequence[str] = (),
    gazetteers: Gazetteers | None = None,
) -> tuple[list[Labelled], list[list[Span]]]:
    """Both sides, kept to `types`: by default, to those that the corpus labels."""
    kept = (
        set(types) or {span.type for each in documents for span in each.spans} or set(model.types)
    )
    found = predict(documents, model, gazetteers)
    return keep_types(documents, kept), [
        [span for span in spans if span.type in kept] for spans in found
    ]


def evaluate(
    documents: Sequence[Labelled], model: Model, types: Sequence[str] = ()
) -> dict[str, Any]:
    return score(*predict_comparable(documents, model, types))
