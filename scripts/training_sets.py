"""The labelled corpora in their splits, and the mix that the default model learns from."""

from functools import cache

from ner.corpora.formats import read_corpus, read_records
from ner.corpora.labelled import Labelled, as_documents
from scripts.shared_data import DATA

DEVELOPMENT_LINES = 2500


@cache
def milliyet_lines() -> list[Labelled]:
    return read_records(DATA / "milliyet/reyyan.train.txt")[0]


def milliyet(split: str) -> list[Labelled]:
    """`train` is the papers' training split; `fit` and `development` are its two parts."""
    if split == "test":
        return read_corpus(DATA / "milliyet/reyyan.test.txt")
    parts = {
        "train": slice(None),
        "fit": slice(-DEVELOPMENT_LINES),
        "development": slice(-DEVELOPMENT_LINES, None),
    }
    return as_documents(milliyet_lines()[parts[split]])
