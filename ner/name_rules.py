"""Rules of the guideline that a CRF learns badly, because its corpora have few examples of them."""

import re
from functools import cache

import numpy as np

from ner.arrays.kernel import Array
from ner.arrays.searching import is_among
from ner.arrays.strings import Strings
from ner.features.context_columns import CONTEXT_COLUMNS, PROSE
from ner.features.keys import Features
from ner.features.known_names import STEADY_SHARE, KnownNames, steady_type
from ner.features.word_statistics import FIELDS, WordStatistics
from ner.mentions import Mentions
from ner.models.featurizer import Featurizer
from ner.morphology import fields
from ner.morphology.disambiguator import Readings
from ner.morphology.search import RESPELLED
from ner.text import casing, scanner, shapes
from ner.text.letters import TO_FOLDED
from ner.text.tokenizer import Tokens, tokenize

# The Arabic article, which takes on the first sound of the name: el-Hüseyni, eş-Şara.
_ARTICLES = ("al", "el", "ul", "ed", "en", "er", "es", "eş", "et", "ez")
_STRETCHED = re.compile(r"(\w)\1\1")
_SURE = 0.8
_OFTEN_IN_LOWER_CASE = (9, 10, 11, 12)  # of `capitalization`: a capital under six times in ten


@cache
def _code_of(word: str) -> int:
    return int(tokenize([word]).form_code[0])


class _Names:
    """A batch's mentions while rules change them. Each rule first sieves them with NumPy."""

    def __init__(self, tokens: Tokens, mentions: Mentions) -> None:
        self.tokens, self.types = tokens, mentions.types
        self.start, self.stop = mentions.start.astype(np.int64), mentions.stop.astype(np.int64)
        self.type, self.confidence = mentions.type.copy(), mentions.confidence
        self.kept = np.ones(len(self.start), np.bool_)
        self._added: dict[int, tuple[int, float]] = {}  # for a token, its type and confidence

    def are(self, *types: str) -> Array:
        return np.array([kind in types for kind in self.types], np.bool_).take(self.type)

    def form(self, places: Array) -> Array:
        return self.tokens.form.take(places, mode="clip")

    def with_word(self, names: Array, edge: Array, offset: int, *words: str) -> Array:
        """Those of `names` that have one of these words so far from their start or stop."""
        codes = self.tokens.form_code.take(self.form(edge.take(names) + offset))
        return names[is_among(codes, *map(_code_of, words))]

    def text(self, start: int, stop: int) -> str:
        return " ".join(map(self.tokens.forms.at, self.tokens.form[start:stop]))

    def is_unbroken(self, start: int, stop: int) -> bool:
        """Whether these tokens exist and are in one sentence."""
        first, last = np.searchsorted(self.tokens.sentence_offsets, (start, stop - 1), "right")
        return start >= 0 and stop <= len(self.tokens.form) and first == last

    def owner(self, token: int) -> int | None:
        place = int(np.searchsorted(self.stop, token, "right"))
        return place if place < len(self.start) and self.start[place] <= token else None

    def add(self, token: int, kind: int, confidence: float) -> None:
        if self.owner(token) is None:
            self._added[token] = kind, confidence

    def result(self) -> Mentions:
        new = np.array(list(self._added), np.int64)
        added = new, new + 1, *np.array(list(self._added.values())).reshape(-1, 2).T
        columns = [
            np.append(own[self.kept], more.astype(own.dtype))
            for own, more in zip(
                (self.start, self.stop, self.type, self.confidence), added, strict=True
            )
        ]
        order = np.argsort(columns[0], kind="stable")
        return Mentions._make([*(column[order] for column in columns), self.types])


def _drop_addresses(names: _Names) -> None:
    """A handle, a hashtag, an e-mail address or a URL is no name. A bare domain may be one."""
    kinds = names.tokens.form_kind.take(names.form(names.start))
    is_alone = names.stop - names.start == 1
    names.kept &= ~(is_alone & is_among(kinds, scanner.MENTION, scanner.HASHTAG))
    for name in np.flatnonzero(is_alone & (kinds == scanner.ADDRESS)):
        names.kept[name] &= {"@", "/"}.isdisjoint(names.text(names.start[name], names.stop[name]))


def _drop_ordinary_words(names: _Names, features: Features, statistics: WordStatistics) -> None:
    """Where capitals say nothing, a word such as Rüzgar is a person only if the model is sure."""
    tokens = names.tokens
    is_alone = names.stop - names.start == 1
    doubtful = np.flatnonzero(names.are("PERSON") & (names.confidence < _SURE) & is_alone)
    doubtful = doubtful[tokens.form_kind[names.form(names.stop[doubtful])] != scanner.SUFFIX]
    rows = features.context_row[names.start[doubtful]]
    doubtful = doubtful[features.context[rows, CONTEXT_COLUMNS.index("style")] != PROSE]
    folded = tokens.forms.take(tokens.form[names.start[doubtful]]).translate(TO_FOLDED).codes()
    rates = statistics.of_names(folded)[:, FIELDS.index("capitalization")]
    names.kept[doubtful[is_among(rates, *_OFTEN_IN_LOWER_CASE)]] = False


def _join_articles(names: _Names) -> None:
    """A person goes on over an article and its hyphen, to the end of the name after them."""
    is_person, tokens = names.are("PERSON"), names.tokens
    hyphened = names.with_word(np.flatnonzero(is_person & names.kept), names.stop, 1, "-")
    for name in names.with_word(hyphened, names.stop, 0, *_ARTICLES)[::-1]:
        word = names.stop[name] + 2
        if not names.is_unbroken(names.start[name], word + 1) or tokens.spaced[word]:
            continue
        if tokens.form_case[tokens.form[word]] != shapes.TITLE_CASE:
            continue
        if (rest := names.owner(word)) is None:
            if names.owner(word - 1) is None and names.owner(word - 2) is None:
                names.stop[name] = word + 1
        elif rest == name + 1 and is_person[rest]:
            names.stop[name], names.kept[rest] = names.stop[rest], False


def _add_places_before_a_slash(names: _Names) -> None:
    """Addresses are written district/province, and a district may be a word or a first name."""
    is_doubtful_person = names.are("PERSON") & (names.confidence < _SURE)
    for name in names.with_word(np.flatnonzero(names.are("LOCATION")), names.start, -1, "/"):
        word = names.start[name] - 2
        is_title = names.tokens.form_case[names.form(word)] == shapes.TITLE_CASE
        is_attached = not names.tokens.spaced[word + 1 : word + 3].any()
        if not (names.is_unbroken(word, word + 3) and is_title and is_attached):
            continue
        own = names.owner(word)
        if own is None:
            names.add(word, names.type[name], names.confidence[name])
        elif is_doubtful_person[own] and names.start[own] == word:
            names.type[own], names.kept[own] = names.type[name], True


def _add_abbreviations(names: _Names) -> None:
    """Capitals in brackets after an organisation stand for it if they are some of its letters."""
    chosen = names.with_word(np.flatnonzero(names.are("ORGANIZATION")), names.stop, 0, "(")
    chosen = names.with_word(chosen, names.stop, 2, ")")
    chosen = chosen[names.tokens.form_case[names.form(names.stop[chosen] + 1)] == shapes.UPPER_CASE]
    # Most are mentions already.
    for name in chosen[names.start.take(chosen + 1, mode="clip") != names.stop[chosen] + 1]:
        start, word = names.start[name], names.stop[name] + 1
        if names.is_unbroken(start, word + 2):
            short, full = (
                casing.fold(names.text(*each)) for each in ((word, word + 1), (start, word - 1))
            )
            letters = iter(full)
            if len(short) > 1 and short[0] == full[0] and all(each in letters for each in short):
                names.add(word, names.type[name], names.confidence[name])


def _has_triple(forms: Strings) -> Array:
    """True of every form with a character thrice in a row, and of few others."""
    repeats = forms.chars[1:] == forms.chars[:-1]
    found = np.zeros(forms.size, np.bool_)
    found[forms.offsets.searchsorted(np.flatnonzero(repeats[1:] & repeats[:-1]), "right") - 1] = (
        True
    )
    return found


def _add_stretched_names(names: _Names, readings: Readings, known: KnownNames) -> None:
    """A word that only stretches the letters of a steady name is that name: trabzooon."""
    forms, types = names.tokens.forms, {}
    chosen = np.flatnonzero(_has_triple(forms).take(readings.form))
    rows = readings.rows.take(chosen)
    is_name = (rows[:, fields.ORIGIN] == RESPELLED) & (rows[:, fields.PROPER] == 1)
    (entries,) = known.of(rows[is_name, fields.FOLDED_WORD])
    for reading, entry in zip(chosen[is_name].tolist(), entries.tolist(), strict=True):
        kind = steady_type(entry)
        if kind in names.types and _STRETCHED.search(forms.at(readings.form[reading])):
            types[reading] = names.types.index(kind)
    if types:
        for token in np.flatnonzero(np.isin(readings.of_token, list(types))).tolist():
            names.add(token, types[readings.of_token[token]], STEADY_SHARE)


def apply_name_rules(
    tokens: Tokens,
    readings: Readings,
    features: Features,
    mentions: Mentions,
    featurizer: Featurizer,
) -> Mentions:
    names = _Names(tokens, mentions)
    if len(mentions.start):
        _drop_addresses(names)
        if featurizer.statistics and len(features.word) == len(tokens.form):
            _drop_ordinary_words(names, features, featurizer.statistics)
        _join_articles(names)
        _add_places_before_a_slash(names)
        _add_abbreviations(names)
    if featurizer.known:
        _add_stretched_names(names, readings, featurizer.known)
    return names.result()
