"""The lists of names/, our own and the known things, folded and cleaned of ordinary words."""

import gzip
import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from gazetteers.things import WRITTEN, read_things
from ner.features.word_statistics import FIELDS, shipped_statistics
from ner.text.casing import fold
from scripts.data.corpora import corpus_path
from scripts.data.raw_text import LABELS, label_rows
from scripts.data.training_sets import NAMES

_LATIN_NAME = re.compile(r"[a-z][a-z0-9 .'&-]{1,58}[a-z0-9.]")
_CLUB_WORD = re.compile(r"\b(?:[A-Z]\.?){1,4}(?:\s|$)")  # FC, F.C., SK and the like
_SELDOM_CAPITALISED = (9, 10, 11)  # of `capitalization`: often seen, and under three times in ten


@cache
def name_rows(name: str, separator: str = "\t") -> list[list[str]]:
    text = gzip.decompress(corpus_path(f"names/{name}.gz").read_bytes()).decode()
    return [line.split(separator) for line in text.split("\n") if line]


@cache
def ordinary_words() -> set[str]:
    statistics = shipped_statistics()
    words = statistics.words.tobytes().decode().split("\n")
    rates = statistics.values[:, FIELDS.index("capitalization")].tolist()
    return {
        fold(word) for word, rate in zip(words, rates, strict=False) if rate in _SELDOM_CAPITALISED
    }


def _cleaned(names: Iterable[str]) -> set[str]:
    """Turkish text leaves out most foreign accents, so the names do too."""
    plain = (
        re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", fold(each))) for each in names
    )
    return {
        name
        for name in map(str.strip, plain)
        if _LATIN_NAME.fullmatch(name) and name not in ordinary_words()
    }


def _things(kind: str) -> set[str]:
    """With the few written ones that are ordinary words too, such as Getir."""
    things = [thing for thing in read_things() if thing.type == kind]
    written = {fold(name) for thing in things if thing.source == WRITTEN for name in thing.names}
    return written | _cleaned(
        name for thing in things for name in thing.names if name.count(" ") < 2
    )


@cache
def _written(kind: str) -> set[str]:
    lines = (LABELS / f"written_{kind.lower()}.txt").read_text("utf-8").splitlines()
    return _cleaned(name for line in lines if line[0] != "#" for name in line.split("|"))


def _encyclopedia_names(items: set[str] | None = None) -> set[str]:
    rows = (row for row in name_rows("aliases.tsv") if items is None or row[0] in items)
    return _cleaned(name for row in rows for name in row[1:] if name[:1].isupper())


def well_known_names() -> list[set[str]]:
    """People, places and organisations that a language model listed, or typed by their title."""
    items = {kind: set(ids.split()) for kind, ids in label_rows("wikidata_types")}
    return [_written(kind) | _encyclopedia_names(items[kind]) for kind in NAMES]


def whole_names() -> list[set[str]]:
    """People, places, organisations and things of no known type."""
    places = [row[4] or row[3] for row in name_rows("places.tsv")[1:] if row[2] != "locality"]
    clubs = [_CLUB_WORD.sub("", row[1]) for row in name_rows("teams.tsv")[1:]]
    typed = [
        _things("PERSON"),
        _cleaned(places) | _things("LOCATION"),
        # A club of one word is as a rule its town.
        _cleaned([name for name in clubs if name.strip().count(" ") == 1])
        | _things("ORGANIZATION"),
    ]
    typed = [own | more for own, more in zip(typed, well_known_names(), strict=True)]
    return [*typed, _encyclopedia_names().difference(*typed)]


def name_parts() -> list[set[str]]:
    """Single words: first names, surnames, and the words of clubs and of places."""
    people = [
        row[0].split()
        for row in name_rows("players.txt", "|") + name_rows("deputies.txt")
        if row[0]
    ]
    people += map(str.split, _written("PERSON"))
    first_names = [row[0] for row in name_rows("world-female.txt") + name_rows("world-male.txt")]
    surnames = [row[0] for row in name_rows("world-family.txt")]
    sorts = (
        first_names + [words[0] for words in people if len(words) > 1],
        surnames + [words[-1] for words in people],
        [word for row in name_rows("teams.tsv")[1:] for word in row[1].split()],
        [row[4] or row[3] for row in name_rows("places.tsv")[1:]],
    )
    return [{word for word in _cleaned(each) if word.isalpha()} for each in sorts]
