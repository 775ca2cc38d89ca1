"""The sentences that the CRF found doubtful, and the two files of their labels.

A large language model labelled the most doubtful ones, and the fine-tuned teacher the rest.
"""

import gzip
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import pyarrow.parquet as pq

from ner.corpora.labelled import Labelled, Span, from_words, without_suffixes
from scripts.data.corpora import corpus_path, read_jsonl
from scripts.data.raw_text import LABELS, all_news, training_news, unlabelled_recent

_BY_TEACHER, _BY_LANGUAGE_MODEL = LABELS / "teacher.tsv.gz", LABELS / "doubtful.tsv.gz"
_HEADING = (
    "# Model-labelled by the teacher: id, start, end, then start-end:TYPE:confidence in percent\n"
)
_SPAN = re.compile(r"(\d+)-(\d+):(\w+)")
_WIKI_MARKUP = {"'", "''", "'''", "*", "**", "#", "YÖNLENDİRME", "YÖNLENDİR", "REDIRECT"}

Place = tuple[str, int, int]  # a text's id, and offsets in it
Row = tuple[str, int, int, dict[Span, float]]


@cache
def _wikiann() -> dict[str, str]:
    """Its text alone: its own labels are too noisy."""
    rows = pq.read_table(corpus_path("wikiann/train.parquet"))["tokens"].to_pylist()
    kept = ([word for word in words if word and word not in _WIKI_MARKUP] for words in rows)
    texts = (from_words(words, ()).text.replace("( ", "(") for words in kept)
    return {f"wikiann-{place}": text for place, text in enumerate(texts)}


def texts_to_label(kind: str) -> dict[str, str]:
    """By id: `news`, `wikiann` or one file of recent/."""
    if kind == "news":
        unlabelled = set(training_news())
        return {name: text for name, text in all_news().items() if text in unlabelled}
    texts = _wikiann() if kind == "wikiann" else unlabelled_recent()
    return {name: text for name, text in texts.items() if name.startswith(kind)}


@cache
def stored_texts() -> dict[str, str]:
    """The texts that offsets count in: whole, as the corpora have them."""
    paths = sorted(corpus_path("recent").glob("*.jsonl.gz"))
    recent = {record["id"]: record["text"] for path in paths for record in read_jsonl(path)}
    return all_news() | _wikiann() | recent


def write(rows: Iterable[Row]) -> None:
    lines = [_HEADING]
    for source, start, end, spans in rows:
        found = (
            f"{span.start}-{span.end}:{span.type}:{int(100 * own)}" for span, own in spans.items()
        )
        lines.append(f"{source}\t{start}\t{end}\t{' '.join(found)}\n")
    _BY_TEACHER.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))


@cache
def _read(path: Path) -> dict[Place, Labelled]:
    passages = {}
    for line in gzip.decompress(path.read_bytes()).decode().splitlines()[1:]:
        source, start, end, listed = line.split("\t")
        spans = (Span(int(first), int(last), kind) for first, last, kind in _SPAN.findall(listed))
        text = stored_texts()[source][int(start) : int(end)]
        passages[source, int(start), int(end)] = Labelled(text, tuple(spans))
    return passages


def taught_passages() -> list[Labelled]:
    return list(_read(_BY_TEACHER).values())


def doubtful_places() -> set[Place]:
    return set(_read(_BY_LANGUAGE_MODEL))


def doubtful_passages(*kinds: str) -> list[Labelled]:
    """Those that the language model labelled: all, or only those of some kinds of text."""
    found = _read(_BY_LANGUAGE_MODEL).items()
    return without_suffixes(
        each for (source, _, _), each in found if source.startswith(kinds or "")
    )
