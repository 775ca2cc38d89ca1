"""The canonical form of each name, taken alone: suffixes off and one spelling."""

import re
from typing import Protocol

import numpy as np

from ner.arrays.hashing import hash_spans
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, expand_ranges
from ner.entities.bulk.letters import LETTER, Traits, classes, fold_all, letter_runs
from ner.entities.bulk.lookup import Lookup
from ner.entities.bulk.texts import replaced, rows_of, texts_at
from ner.entities.endings import ENDING
from ner.entities.names.aliases import NAME_TYPES
from ner.entities.names.kinds import LOCATION, PERSON
from ner.entities.names.spellings import (
    CIRCUMFLEXES,
    ROMAN,
    could_be,
    may_be_respaced,
    may_be_respelt,
    may_be_stretched,
    respace,
    spell,
    spell_out,
    unstretch,
    without_circumflex,
)
from ner.entities.names.stems import without_endings
from ner.text.casing import fold, lower

_WORD = re.compile(r"[^\W\d_]+")
_EDGES = " \"'“”«»,;:-–"
_TAGS = "@#"
# What follows an apostrophe is no suffix in O'Neill, Eto'o or Moody's.
_ENDING = re.compile(ENDING)
_SUFFIX = re.compile(r"(?<=[\w.]{2})'([^\W\d_]{1,12})$")
_INITIAL = re.compile(r"\b([^\W\d_])\.(?=[^\W\d_]{2})")
_SHORTENED = re.compile(r"(?<![\w.])[^\W\d_]\. ?[^\W\d_]{4,}")
_DOTTED_ACRONYM = re.compile(r"(?:[^\W\d_]\.){2,}[^\W\d_]?")
_COMPANY = re.compile(r"(?<= )A\. ?Ş\b\.?", re.IGNORECASE)
_JOINING_WORDS = {"ve", "ile", "icin", "of", "and", "for", "the", "de", "da", "di", "del", "von"}
_JOINING_WORDS |= {"der", "du", "la", "bin", "el", "al"}
_JOINING = Lookup(_JOINING_WORDS)
_ANYWHERE, _AT_AN_EDGE = 1, 2  # where a character makes a name untidy


class Speller(Protocol):
    """The table of places, which imports this package."""

    def usual_spelling(self, name: str) -> str | None: ...
    def has(self, names: Strings) -> Array: ...
    def may_have_stem(self, names: Strings) -> Array: ...


def canonical_name(surface: str, kind: str, is_bare: bool, places: Speller) -> str:
    """`canonical_names` for one, at a hundred times the cost."""
    kinds = np.array([NAME_TYPES.index(kind)])
    return canonical_names(Strings.pack([surface]), kinds, np.array([is_bare]), places).at(0)


def canonical_names(surfaces: Strings, kind: Array, is_bare: Array, places: Speller) -> Strings:
    """`is_bare` says that an apostrophe followed, so there is no ending. No surface is blank."""
    is_bare, is_open = is_bare.copy(), np.ones(surfaces.size, bool)
    rows = np.flatnonzero(_may_be_untidy(surfaces))
    tidied = list(map(_tidy, texts_at(surfaces, rows), kind[rows].tolist(), is_bare[rows].tolist()))
    is_bare[rows], is_open[rows] = [each[1] for each in tidied], [each[2] for each in tidied]
    names = replaced(surfaces, rows, [each[0] for each in tidied])

    def as_places(names: Strings, rows: Array) -> Strings:
        """A place's spelling is final."""
        rows = rows[kind[rows] == LOCATION]
        rows = rows[places.has(names.take(rows))]
        spellings = [_place_spelling(name, places) for name in texts_at(names, rows)]
        rows = rows[np.array([each is not None for each in spellings], bool)]
        is_open[rows] = False
        return replaced(names, rows, list(filter(None, spellings)))

    whole = as_places(names, np.flatnonzero(is_open))
    names = _without_endings(whole, np.flatnonzero(is_open & ~is_bare), kind, places)
    names = as_places(names, np.flatnonzero(names.lengths < whole.lengths))
    names = _respelt(names, kind, is_open)
    rows = np.flatnonzero(is_open & (kind != PERSON))
    rows = rows[may_be_respaced(names.take(rows))]
    return replaced(names, rows, list(map(respace, texts_at(names, rows))))


@Traits
def _untidiness(char: str) -> int:
    is_odd = char in "'" + CIRCUMFLEXES or (char.isspace() and char != " ")
    return _ANYWHERE * is_odd | _AT_AN_EDGE * (char in _EDGES + _TAGS)


def _may_be_untidy(names: Strings) -> Array:
    """The sieve for `_tidy`."""
    chars, starts, stops = names.chars, names.offsets[:-1], names.offsets[1:]
    bits = _untidiness.of_letters(chars)
    found = (bits[starts] | bits[stops - 1]) != 0
    found[rows_of(names, np.flatnonzero(bits & _ANYWHERE))] = True

    def is_letter(positions: Array, rows: Array) -> Array:
        is_inside = (starts[rows] <= positions) & (positions < stops[rows])
        return is_inside & (classes.of_letters(chars.take(positions, mode="clip")) & LETTER != 0)

    # A dot matters only after a lone letter, and not at the end.
    dots = np.flatnonzero(chars == ord("."))
    rows = rows_of(names, dots)
    found[
        rows[is_letter(dots - 1, rows) & ~is_letter(dots - 2, rows) & (dots + 1 < stops[rows])]
    ] = True
    # A doubled character is ordinary if it is no space and another letter follows.
    doubled = np.flatnonzero(chars[1:] == chars[:-1])
    rows, own = rows_of(names, doubled), chars[doubled]
    goes_on = is_letter(doubled + 2, rows) & (chars.take(doubled + 2, mode="clip") != own)
    found[rows[(~goes_on | (own == ord(" "))) & (doubled + 1 < stops[rows])]] = True
    return found


def _tidy(surface: str, kind: int, is_bare: bool) -> tuple[str, bool, bool]:
    """The name, whether it is bare now, and whether further rules may change it."""
    spaced = " ".join(surface.split())
    name = without_circumflex(spaced.strip(_EDGES))
    if not name or name[0] in _TAGS:
        return name or spaced, is_bare, False
    suffix = _SUFFIX.search(name) if "'" in name and not is_bare else None
    if suffix and _ENDING.fullmatch(fold(suffix[1])):
        name, is_bare = name[: suffix.start()], True
    if "." in name:
        name = _tidy_dots(name, kind)
    if may_be_stretched(name) and (
        not name.istitle() or name[-1] == name[-2:-1] or name[-2:-1] == name[-3:-2]
    ):
        name = _WORD.sub(lambda word: unstretch(word[0]), name)
    return name, is_bare, True


def _tidy_dots(name: str, kind: int) -> str:
    if _DOTTED_ACRONYM.fullmatch(name):
        return name.rstrip(".") + "." if kind == PERSON else name.replace(".", "")
    if kind != PERSON:
        name = _SHORTENED.sub(lambda short: spell_out(short[0]), name)
    return _INITIAL.sub(r"\1. ", _COMPANY.sub("AŞ", name))


def _place_spelling(name: str, places: Speller) -> str | None:
    spelling = places.usual_spelling(name)
    if spelling is None or name == spelling or name.isascii():
        return spelling
    letters = ("".join(_WORD.findall(text)) for text in (name, spelling))
    return spelling if could_be(*letters) else None


def _without_endings(names: Strings, rows: Array, kind: Array, places: Speller) -> Strings:
    """Of some names, those that end in a letter may lose the end of their last run of letters."""
    is_letter = classes.of_letters(names.chars) & LETTER != 0
    rows = rows[is_letter[names.offsets[rows + 1] - 1]]
    if not len(rows):
        return names
    starts, stops, runs = (
        names.offsets[rows],
        names.offsets[rows + 1],
        letter_runs(names, is_letter),
    )
    cuts = runs[0][runs[1].searchsorted(stops)]
    heads, words = Strings.cut(names.chars, starts, cuts), Strings.cut(names.chars, cuts, stops)
    may_be_place = kind[rows] == LOCATION
    may_be_place[may_be_place] = places.may_have_stem(names.take(rows[may_be_place]))

    def is_place(row: int, stem: str) -> bool:
        return _place_spelling(heads.at(row) + stem, places) is not None

    stems = without_endings(words, kind[rows], cuts == starts, may_be_place, is_place)
    shorter = np.flatnonzero(stems.lengths < words.lengths)
    bare = map(str.__add__, texts_at(heads, shorter), texts_at(stems, shorter))
    return replaced(names, rows[shorter], list(bare))


def _respelt(names: Strings, kind: Array, is_open: Array) -> Strings:
    """Respelling keeps the length of each run of letters."""
    bits = classes.of_letters(names.chars)
    starts, stops = letter_runs(names, bits & LETTER != 0)
    rows, folded = rows_of(names, starts), hash_spans(fold_all(names).chars, starts, stops)
    codes, own_bits = hash_spans(names.chars, starts, stops), np.bitwise_or.reduceat(bits, starts)
    may_change = may_be_respelt(codes, folded, own_bits, stops - starts, kind[rows] != PERSON)
    may_change |= _JOINING.has(folded) | (names.chars[starts - 1] == ord("'"))
    chosen = np.flatnonzero(may_change & is_open[rows])
    starts, stops, rows = starts[chosen], stops[chosen], rows[chosen]
    spans = ((each - names.offsets[rows]).tolist() for each in (starts, stops))
    words = list(map(_respell, texts_at(names, rows), *spans, kind[rows].tolist()))
    chars = names.chars.copy()
    chars[expand_ranges(starts, stops)[0]] = Strings.pack(words).chars
    return Strings(chars, names.offsets)


def _respell(name: str, start: int, end: int, kind: int) -> str:
    word, before, after = name[start:end], name[start - 1 : start], name[end : end + 1]
    if after == "." and ROMAN.fullmatch(word):  # as in II. Selim
        return word
    if start:
        if word.islower() and (before in "'." or before.isdigit()):
            return word
        if word in ("i", "ı", "yi", "yı"):  # as in Kuva-yı Milliye and İbn-i Haldun
            return word
        if before == "'" and name[start - 3 : start - 1].isalpha():
            return lower(word)
        if after not in ("", "'") and fold(word) in _JOINING_WORDS:
            return lower(word)
    return spell(
        word,
        may_add_marks=name.isascii(),
        may_be_acronym=kind != PERSON,
        among_capitals=name.isupper() and " " in name,
    )


def could_abbreviate(acronym: str, name: str) -> bool:
    """Whether the acronym's letters run through the name and begin at least two of its words."""
    letters, words = "".join(_WORD.findall(fold(acronym))), _WORD.findall(fold(name))
    if len(words) < 2 or len(letters) < 2 or letters[0] not in (words[0][0], words[1][0]):
        return False
    # For each count of letters spelt so far, the most words begun. A name may drop its first word
    # (Türkiye), and each word that it uses gives its first letter, then any others in order.
    begun = {0: 0}
    for position, word in enumerate(words):
        for done, count in list(begun.items()):
            if done < len(letters) and word[0] == letters[done] and (done or position < 2):
                rest = iter(word[1:])
                while True:
                    done += 1
                    begun[done] = max(begun.get(done, 0), count + 1)
                    if done == len(letters) or letters[done] not in rest:
                        break
    return begun.get(len(letters), 0) >= 2
