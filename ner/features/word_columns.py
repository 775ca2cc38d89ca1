"""Columns that depend on one word and its analysis alone. Each is a code, with 0 for "none".

docs/training.md describes them. Stored models refer to a column by name and to its codes, so a
changed definition needs a new name.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import hash_spans, hash_text
from ner.arrays.kernel import Array
from ner.arrays.searching import is_among
from ner.arrays.strings import Strings
from ner.features import known_names, word_statistics
from ner.features.lookup import BIT, NAME_BITS
from ner.features.pieces import piece
from ner.features.words import Words
from ner.morphology import fields, search
from ner.text import scanner, shapes

NGRAMS_PER_WORD, TAGS_PER_WORD = 14, 12
BASE_BITS = BIT["first_name"] | BIT["surname"] | NAME_BITS | BIT["rarely_common"]
GENERATOR_BITS = sum(BIT[f"{kind}_generator"] for kind in ("location", "organization", "person"))
_QUANTITY_BITS = BIT["month"] | BIT["weekday"] | BIT["currency"] | BIT["number_word"]
_PLACE_PATTERN = re.compile(
    r".(deniz|sehir|koy|istan|kent|tepe|hisar|pinar)|cadde|soka[kg]|mahalle|bulvar|meydan"
    r"|^(kuzey|guney|dogu|bati)"
)
_CLOCK = re.compile(r"([01]?\d|2[0-4])[.:][0-5]\d(:[0-5]\d)?")
_DATE = re.compile(r"\d\d?([./-])\d\d?\1(\d\d){1,2}|\d{4}([./-])\d\d\3\d\d")
_NUMBER_AND_LETTERS = re.compile(r"([\d.,:/]*)(.*)", re.DOTALL)
_LAST_YEAR = 2100
_class_code = lru_cache(maxsize=1024)(hash_text)


class WordColumn(NamedTuple):
    compute: Callable[[Words], Array]
    width: int = 1  # a wider column is a bag: a template fires once for each of its values
    needs_statistics: bool = False
    needs_known_names: bool = False


def _field(field: int) -> WordColumn:
    return WordColumn(lambda words: words.rows[:, field])


def _bits(view: str, mask: int) -> WordColumn:
    return WordColumn(lambda words: getattr(words, view) & mask)


def _each(words: Words, chosen: Array, classify: Callable[[str], int]) -> Array:
    """A column computed in Python, for the few words that it concerns."""
    column, rows = np.zeros(words.forms.size, np.int64), np.flatnonzero(chosen)
    column[rows] = [classify(text) for text in words.folded.take(rows).unpack()]
    return column


def _value_class(number: str) -> int:
    if not number.isdecimal():
        return 5
    value = int(number[:9])
    return (
        1 if 1 <= value <= 12 else 2 if 13 <= value <= 31 else 3 if 31 < value <= _LAST_YEAR else 4
    )


def _numeric_value(words: Words) -> Array:
    """NV."""
    return _each(words, words.kind == scanner.NUMBER, _value_class)


def _number_class(text: str) -> int:
    parts = _NUMBER_AND_LETTERS.match(text[:40])
    assert parts is not None
    number, letters = parts.groups()
    if _DATE.fullmatch(text):
        return _class_code("date")
    if _CLOCK.fullmatch(number):
        kind = "clock"
    elif len(number) == 4 and number.isdecimal() and 1000 <= int(number) <= _LAST_YEAR:
        kind = "year" if int(number) >= 1850 else "early year"
    else:
        kind = "ordinal" if number.endswith(".") else str(_value_class(number))
    return _class_code(kind + letters[:2])


def _quantity(words: Words) -> Array:
    """The sort of number, or of word that goes with numbers: month, currency, numeral, per cent."""
    numbers = _each(words, words.case == shapes.DIGITS, _number_class)
    marks = words.is_among("%", "yuzde", "binde") + 2 * words.is_among("saat")
    return np.where(
        numbers, numbers, np.where(marks, marks, words.inflection_listed & _QUANTITY_BITS)
    )


def _letter_case(words: Words) -> Array:
    """CS."""
    return words.case


def _is_capital(words: Words) -> Array:
    return is_among(words.case, shapes.UPPER_CASE, shapes.TITLE_CASE, shapes.MIXED_CASE)


def _mention(words: Words) -> Array:
    """MEN: 1 for a handle, 2 if it begins with a first name, 3 for the placeholder @USER."""
    column = (words.kind == scanner.MENTION).astype(np.int64)
    rows = np.flatnonzero(column)
    handles = words.folded.take(rows)
    for length in range(3, 10):
        listed = words.lookup.loosely(piece(handles, handles.offsets[:-1] + 1, length))
        column[rows[listed & BIT["first_name"] != 0]] = 2
    return np.where(words.is_among("@user"), 3, column)


def _colon(words: Words) -> Array:
    """CI."""
    colons = np.append(0, np.cumsum(words.forms.chars == ord(":")))
    return np.diff(colons[words.forms.offsets]) > 0


def _ending(view: str, length: int) -> WordColumn:
    return WordColumn(
        lambda words: piece(text := getattr(words, view), text.offsets[1:] - length, length)
    )


def _beginning(length: int) -> WordColumn:
    def compute(words: Words) -> Array:
        starts, ends = words.folded.offsets[:-1], words.folded.offsets[1:]
        return hash_spans(words.folded.chars, starts, np.minimum(ends, starts + length))

    return WordColumn(compute)


def _ngrams(view: str, length: int) -> WordColumn:
    def compute(words: Words) -> Array:
        text: Strings = getattr(words, view)
        starts = text.offsets[:-1]
        return np.stack([piece(text, starts + skip, length) for skip in range(NGRAMS_PER_WORD)], 1)

    return WordColumn(compute, NGRAMS_PER_WORD)


def _tags(words: Words, origins: tuple[int, ...]) -> Array:
    bags = np.zeros((words.forms.size, TAGS_PER_WORD), np.int64)
    for row in np.flatnonzero(np.isin(words.rows[:, fields.ORIGIN], origins)):
        tags = list(dict.fromkeys(words.analyses[row].tags))[-TAGS_PER_WORD:]
        bags[row, : len(tags)] = [hash_text(tag) for tag in tags]
    return bags


def _place_pattern(words: Words) -> Array:
    return _each(words, words.kind == scanner.WORD, lambda word: bool(_PLACE_PATTERN.search(word)))


def _statistic(view: str, field: str) -> WordColumn:
    place = word_statistics.FIELDS.index(field)
    return WordColumn(lambda words: getattr(words, view)[:, place], needs_statistics=True)


def _known(view: str, field: known_names.Field) -> WordColumn:
    return WordColumn(
        lambda words: known_names.first_value(field, getattr(words, view)), needs_known_names=True
    )


WORD_COLUMNS: dict[str, WordColumn] = {
    # Şeker & Eryiğit 2012 and 2017
    "surface": WordColumn(lambda words: words.lower_code),
    "stem": _field(fields.ROOT),
    "part_of_speech": _field(fields.PART_OF_SPEECH),
    "noun_case": _field(fields.CASE),
    "proper": _field(fields.PROPER),
    "inflection": _field(fields.INFLECTION),
    "letter_case": WordColumn(_letter_case),
    **{kind: _bits("listed", BIT[kind]) for kind in ("first_name", "surname", "location")},
    **{kind: _bits("stem_listed", bit) for kind, bit in BIT.items() if bit & GENERATOR_BITS},
    "numeric_value": WordColumn(_numeric_value),
    "percent_sign": WordColumn(lambda words: words.is_among("%", "yuzde")),
    "oclock": WordColumn(lambda words: words.is_among("saat")),
    "colon": WordColumn(_colon),
    **{kind: _bits("stem_listed", BIT[kind]) for kind in ("month", "currency")},
    **{
        f"ascii_{kind}": _bits("nearly_listed", BIT[kind])
        for kind in ("first_name", "surname", "location")
    },
    "rarely_common": WordColumn(
        lambda words: (words.folded_listed | words.name_listed) & BIT["rarely_common"]
    ),
    "mention": WordColumn(_mention),
    # Yeniterzi
    "root_part_of_speech": _field(fields.ROOT_PART_OF_SPEECH),
    "capital": WordColumn(_is_capital),
    "root_or_morpheme": WordColumn(lambda words: np.ones(words.forms.size)),
    # Sağcan, without and with normalisation
    "tags": WordColumn(lambda words: _tags(words, (search.EXACT,)), TAGS_PER_WORD),
    "normal_tags": WordColumn(
        lambda words: _tags(words, (search.EXACT, search.RESPELLED)), TAGS_PER_WORD
    ),
    "normal_surface": WordColumn(lambda words: words.respelled.codes()),
    **{f"ending{length}": _ending("lower", length) for length in range(1, 6)},
    **{f"normal_ending{length}": _ending("respelled", length) for length in range(1, 6)},
    **{f"ngrams{length}": _ngrams("lower", length) for length in (3, 4, 5, 7)},
    **{f"normal_ngrams{length}": _ngrams("respelled", length) for length in (3, 4, 5, 7)},
    "place_pattern": WordColumn(_place_pattern),
    # Ours
    "bias": WordColumn(lambda words: np.ones(words.forms.size)),
    "word": _field(fields.FOLDED_WORD),
    "root": _field(fields.FOLDED_ROOT),
    "caseless": _field(fields.FOLDED_CASELESS),
    "name_root": _field(fields.FOLDED_NAME),
    "possessive": _field(fields.POSSESSIVE),
    "origin": WordColumn(lambda words: words.rows[:, fields.ORIGIN] + 1),
    "shape": WordColumn(lambda words: shapes.shapes_of(words.forms)),
    "quantity": WordColumn(_quantity),
    "lists": _bits("folded_listed", BASE_BITS),
    "name_lists": _bits("name_listed", BASE_BITS),
    "generator": _bits("inflection_listed", GENERATOR_BITS),
    **{f"beginning{length}": _beginning(length) for length in (3, 4, 5)},
    **{f"folded_ending{length}": _ending("folded", length) for length in (2, 3, 4)},
    **{field: _statistic("word_values", field) for field in word_statistics.FIELDS[:3]},
    "name_cluster": _statistic("name_values", "cluster"),
    "capitalization": _statistic("name_values", "capitalization"),
    "name_profile": _statistic("name_values", "name_profile"),
    "listed_name": _known("known_values", known_names.LISTED),
    "listed_part": _known("known_values", known_names.LISTED_PART),
    "tagged_name": _known("known_values", known_names.TAGGED),
    "tagged_part": _known("known_values", known_names.TAGGED_PART),
    "taught_name": _known("known_values", known_names.TAUGHT),
    "apostrophe_rate": _known("known_values", known_names.APOSTROPHE),
    "name_ending": _known("ending_values", known_names.ENDING),
}
