"""Copies of labelled text as people also write it: in capitals, in ASCII, without apostrophes."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import accumulate
from random import Random

from ner.corpora.labelled import APOSTROPHES, Labelled, Span, join
from ner.text import casing

_APOSTROPHE = re.compile(rf"(?<=\w)[{APOSTROPHES}](?=\w)")
_SUFFIX = re.compile(rf"[{APOSTROPHES}]\w+")
_WORD = re.compile(rf"[\w{APOSTROPHES}]+")
_LAST_VOWEL = re.compile(r"[aeıioöuü](?=[^\Waeıioöuü]?\b)")
_SENTENCE_END = re.compile(r"(?<=\w{3}[.!?])(?=\s)|(?<=\n)")
_SENTENCE_START = re.compile(r"(?m)(?:^|(?<=[.!?] ))\w")
_SEPARATING_MARK = re.compile(r"[,\"](?!\d)")


def _replaced(document: Labelled, changes: Mapping[int, str]) -> Labelled:
    pieces = [changes.get(place, letter) for place, letter in enumerate(document.text)]
    moved = [0, *accumulate(map(len, pieces))]
    spans = tuple(Span(moved[start], moved[end], kind) for start, end, kind in document.spans)
    return Labelled("".join(pieces), spans)


def _respelled(document: Labelled, change: Callable[[str], str]) -> Labelled:
    return Labelled(change(document.text), document.spans)


def without_apostrophes(document: Labelled) -> Labelled:
    """A suffix that loses its apostrophe becomes part of the entity."""
    spans = []
    for span, following in zip(document.spans, (*document.spans[1:], None), strict=False):
        suffix = _SUFFIX.match(
            document.text, span.end, following.start if following else len(document.text)
        )
        spans.append(span._replace(end=suffix.end()) if suffix else span)
    places = (match.start() for match in _APOSTROPHE.finditer(document.text))
    return _replaced(Labelled(document.text, tuple(spans)), dict.fromkeys(places, ""))


def bare(document: Labelled) -> Labelled:
    """Lower case, ASCII and no apostrophes."""
    return _respelled(without_apostrophes(document), casing.fold)


def _stretched(document: Labelled, random: Random, share: float) -> Labelled:
    vowels = [match for match in _LAST_VOWEL.finditer(document.text) if random.random() < share]
    return _replaced(document, {match.start(): match[0] * random.randint(3, 5) for match in vowels})


def _informal(document: Labelled, random: Random) -> Labelled:
    """Lower case, with some of the other habits of casual typing."""
    document = _respelled(document, casing.lower)
    if random.random() < 0.75:
        document = without_apostrophes(document)
    if random.random() < 0.3:
        marks = (match.start() for match in _SEPARATING_MARK.finditer(document.text))
        document = _replaced(document, dict.fromkeys(marks, " "))
    if random.random() < 0.3:
        document = _stretched(document, random, 0.03)
    if random.random() < 0.4:
        document = _respelled(document, casing.to_ascii)
    return _respelled(document, _as_on_a_phone) if random.random() < 0.35 else document


def _as_on_a_phone(text: str) -> str:
    """A phone's keyboard begins each sentence with a capital."""
    return _SENTENCE_START.sub(_with_capital, text)


def _with_capital(word: re.Match[str]) -> str:
    return casing.upper(word[0][0]) + word[0][1:]


def _title(text: str) -> str:
    return _WORD.sub(_with_capital, text)


def _with_chance_capitals(document: Labelled, random: Random) -> str:
    """Each entity has its capitals, only the first or none, and a few other words gain one."""

    def sometimes(word: re.Match[str]) -> str:
        return _with_capital(word) if word.start() and random.random() < 0.03 else word[0]

    text, done = "", 0
    for start, end, _ in document.spans:
        entity, chance = document.text[start:end], random.random()
        if chance < 0.6:
            entity = casing.lower(entity) if chance < 0.45 else casing.capitalize(entity)
        elif entity.islower():
            entity = _title(entity)
        text += _WORD.sub(sometimes, document.text[done:start]) + entity
        done = end
    return text + _WORD.sub(sometimes, document.text[done:])


def _careless(document: Labelled, random: Random) -> Labelled:
    """A quick post, where a capital makes a name likelier and its lack proves nothing."""
    text = _with_chance_capitals(document, random)
    if random.random() < 0.8:
        text = _as_on_a_phone(text)
    if random.random() < 0.6 and all(span.end < len(text) for span in document.spans):
        text = text.removesuffix(".")
    document, chance = Labelled(text, document.spans), random.random()
    if chance < 0.55:
        document = without_apostrophes(document)
    elif chance < 0.65:
        document = _respelled(document, lambda text: _APOSTROPHE.sub(" ", text))
    if random.random() < 0.2:
        document = _respelled(document, casing.to_ascii)
    return join([Labelled("@USER", ()), document], " ") if random.random() < 0.4 else document


def _one_sentence_recased(document: Labelled, random: Random) -> Labelled:
    """Teaches a model to read a headline, or a careless line, by the rest of its document."""
    sentences = _SENTENCE_END.split(document.text)
    place = random.randrange(len(sentences))
    sentences[place] = random.choice((casing.lower, casing.upper, _title))(sentences[place])
    return Labelled("".join(sentences), document.spans)


STYLES: dict[str, Callable[[Labelled, Random], Labelled]] = {
    "capitals": lambda document, _: _respelled(document, casing.upper),
    "title": lambda document, _: _respelled(document, _title),
    "lower": lambda document, _: _respelled(document, casing.lower),
    "ascii": lambda document, _: _respelled(document, casing.to_ascii),
    "no_apostrophes": lambda document, _: without_apostrophes(document),
    "stretched": lambda document, random: _stretched(document, random, 0.1),
    "informal": _informal,
    "careless": _careless,
    "one_sentence": _one_sentence_recased,
}


def copies(documents: Iterable[Labelled], shares: Mapping[str, float], seed: int) -> list[Labelled]:
    """For each style, that share of the documents rewritten in it."""
    random = Random(seed)
    return [
        STYLES[style](document, random)
        for document in documents
        for style, share in shares.items()
        if random.random() < share
    ]
