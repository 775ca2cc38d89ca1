"""The labelled corpora in their splits, under one guideline."""

import re
from collections.abc import Sequence
from functools import cache
from random import Random

from ner.corpora.formats import read_corpus, read_records
from ner.corpora.labelled import (
    Labelled,
    Span,
    as_documents,
    keep_types,
    rename_types,
    without_suffixes,
)
from ner.evaluation.scores import PLACE_TYPES, overlapping, predict
from ner.models.model import Model
from scripts.data.corpora import corpus_path, read_jsonl
from scripts.data.raw_text import LABELS, all_news, is_development, label_rows

NAMES = ("PERSON", "LOCATION", "ORGANIZATION")
QUANTITIES = ("DATE", "TIME", "MONEY", "PERCENT")
DEVELOPMENT_LINES = 2500
_WIKIPEDIA_HELD_OUT = 1200
_HELD_OUT = {"news": 600, "tweets": 600, "web": 0}  # the first passages of our own labels
_SPLITS_NAME = re.compile(r"[,(]|\w\w['’][a-zçğıöşü]+ ")
_INLINE = re.compile(r"\[([PLODTM%]) ([^\]]+)\]")
_INLINE_TYPES = dict(zip("PLODTM%", NAMES + QUANTITIES, strict=True))


@cache
def _milliyet_training_lines() -> list[Labelled]:
    return read_records(corpus_path("milliyet/reyyan.train.txt"))[0]


def milliyet_lines(split: str) -> list[Labelled]:
    """`train` is the papers' training split; `fit` and `development` are its two parts."""
    if split == "test":
        return read_records(corpus_path("milliyet/reyyan.test.txt"))[0]
    parts = {
        "train": slice(None),
        "fit": slice(-DEVELOPMENT_LINES),
        "development": slice(-DEVELOPMENT_LINES, None),
    }
    return _milliyet_training_lines()[parts[split]]


def milliyet(split: str) -> list[Labelled]:
    return as_documents(milliyet_lines(split))


def milliyet_seven(split: str) -> list[Labelled]:
    return read_corpus(corpus_path(f"milliyet-7-muc/{split}.txt"))


def with_full_stops(lines: Sequence[Labelled]) -> list[Labelled]:
    """Milliyet's lines lack the full stop that most real sentences have."""
    random = Random(0)
    return [Labelled(line.text + "." * (random.random() < 0.9), line.spans) for line in lines]


def wikipedia(split: str) -> list[Labelled]:
    """Names only, each sentence alone. `fit` and `development` are the parts of `train`."""
    file = "dev" if split == "dev" else "train"
    sentences = read_records(corpus_path(f"wiki-ner/{file}.conll"))[0]
    parts = {"fit": slice(_WIKIPEDIA_HELD_OUT, None), "development": slice(_WIKIPEDIA_HELD_OUT)}
    sentences = sentences[parts.get(split, slice(None))]
    return keep_types(rename_types(sentences, PLACE_TYPES), NAMES)


def fits_guideline(sentence: Labelled) -> bool:
    """False if a name takes in its surroundings, as Wikipedia's `Van'ın Erciş ilçesi` does."""
    names = (sentence.text[start:end] for start, end, _ in sentence.spans)
    return not any(name.split()[-1].islower() or _SPLITS_NAME.search(name) for name in names)


def evaluation_set(name: str) -> list[Labelled]:
    return read_corpus(corpus_path(f"{name}/dev.jsonl"))


def recent_labelled(split: str) -> list[Labelled]:
    """`train` is the training file; `fit` and `development` are its parts, split by document."""
    return [
        Labelled(
            record["text"],
            tuple(Span(each["start"], each["end"], each["type"]) for each in record["entities"]),
        )
        for record in read_jsonl(corpus_path("recent-labelled/train.jsonl.gz"))
        if split == "train" or is_development(record["source"]) == (split == "development")
    ]


def _texts(name: str) -> dict[str, str]:
    if name == "news":
        return all_news()
    if name == "tweets":
        return {
            each["id"]: each["text"] for each in read_jsonl(corpus_path("tweets/unlabelled.jsonl"))
        }
    treebank = corpus_path("twt/web.conllu").read_text("utf-8")
    return dict(re.findall(r"# sent_id = (.*)\n# text = (.*)", treebank))


def model_labelled(name: str, split: str = "train") -> list[Labelled]:
    """Passages of `news`, `tweets` or `web` text with the spans in scripts/data/labels."""
    texts, passages = _texts(name), []
    for record, start, end, *spans in label_rows(name):
        found = re.findall(r"(\d+)-(\d+):(\w+)", "".join(spans))
        own = tuple(Span(int(first), int(last), kind) for first, last, kind in found)
        passages.append(Labelled(texts[record][int(start) : int(end)], own))
    parts = {
        "train": slice(None),
        "fit": slice(_HELD_OUT[name], None),
        "development": slice(_HELD_OUT[name]),
    }
    return without_suffixes(passages[parts[split]])


def written(register: str) -> list[Labelled]:
    """The `formal` or `informal` sentences that were written for this project."""
    sentences = []
    for line in (LABELS / f"written_{register}.txt").read_text("utf-8").splitlines()[1:]:
        text, spans = "", []
        pieces = _INLINE.split(line)
        for before, kind, inside in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=False):
            spans.append(Span(len(text + before), len(text + before + inside), _INLINE_TYPES[kind]))
            text += before + inside
        sentences.append(Labelled(text + pieces[-1], tuple(spans)))
    return without_suffixes(sentences)


def completed(documents: Sequence[Labelled], model: Model) -> list[Labelled]:
    """Adds the model's dates and amounts to a corpus of names, where they touch no name."""
    result = []
    for document, found in zip(documents, predict(documents, model), strict=True):
        own = [span for span in found if span.type in QUANTITIES]
        clashing = {span for span, _ in overlapping(own, document.spans)}
        result.append(Labelled(document.text, tuple(sorted({*document.spans, *own} - clashing))))
    return result
