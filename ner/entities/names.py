"""The canonical form of one name, taken alone: suffixes off and one spelling."""

import re

from ner.entities.endings import can_follow, split_endings
from ner.entities.places import SURE, Places
from ner.entities.spellings import NO_CIRCUMFLEX, could_be, spell, times_final, unstretch
from ner.text.casing import fold, lower

_WORD = re.compile(r"[^\W\d_]+")
_LAST_WORD = re.compile(r"[^\W\d_]+$")
_EDGES = " \"'“”«»,;:-–"
# What follows the apostrophe is a suffix unless the name is like O'Neill, d'Italia or Moody's.
_SUFFIX = re.compile(r"(?<=[\w.]{2})'(?!s$)[^\W\d_]{1,12}$")
_INITIAL = re.compile(r"\b([^\W\d_])\.(?=[^\W\d_]{2})")
_DOTTED_ACRONYM = re.compile(r"(?:[^\W\d_]\.){2,}[^\W\d_]?")
_COMPANY = re.compile(r"(?<= )A\. ?Ş\b\.?", re.IGNORECASE)
_JOINING_WORDS = {"ve", "ile", "icin", "of", "and", "for", "the", "de", "da", "di", "del", "von"}
_JOINING_WORDS |= {"der", "du", "la", "bin", "el", "al"}
# A vowel alone also ends many names (Kamil, Kamile), so it needs a well-known stem.
_WELL_KNOWN = 20


def canonical_name(surface: str, kind: str, suffix_is_off: bool, places: Places) -> str:
    """`suffix_is_off` says that an apostrophe followed, so the surface is the bare name."""
    name = " ".join(surface.split()).strip(_EDGES)
    if not name.isascii():
        name = name.translate(NO_CIRCUMFLEX)
    if not name or name[0] in "@#":
        return name or surface
    if "'" in name and not suffix_is_off and (suffix := _SUFFIX.search(name)):
        name, suffix_is_off = name[: suffix.start()], True
    if "." in name:
        name = _tidy_dots(name, kind)
    if not name.istitle() or name[-1] == name[-2:-1] or name[-2:-1] == name[-3:-2]:
        name = _WORD.sub(lambda word: unstretch(word[0]), name)
    if kind == "LOCATION" and (spelling := _place_spelling(name, places)):
        return spelling
    if not suffix_is_off and (bare := _without_ending(name, kind, places)) != name:
        name = bare
        if kind == "LOCATION" and (spelling := _place_spelling(name, places)):
            return spelling
    return _respell(name, kind)


def _tidy_dots(name: str, kind: str) -> str:
    if kind != "PERSON" and _DOTTED_ACRONYM.fullmatch(name):
        return name.replace(".", "")
    if kind == "PERSON" and _DOTTED_ACRONYM.fullmatch(name):
        return name.rstrip(".") + "."
    return _INITIAL.sub(r"\1. ", _COMPANY.sub("AŞ", name))


def _place_spelling(name: str, places: Places) -> str | None:
    for row in places.find(name)[:1]:
        spelling = places.spelling(row)
        # A far village says little about how to spell a namesake.
        if places.rows[row]["weight"] >= SURE + 1 or places.rows[row]["country"] == b"TR":
            letters = ("".join(_WORD.findall(text)) for text in (name, spelling))
            return spelling if could_be(*letters) else None
    return None


def _without_ending(name: str, kind: str, places: Places) -> str:
    last = _LAST_WORD.search(name)
    if last is None:
        return name
    head, word, folded = name[: last.start()], last[0], fold(last[0])
    if times_final(folded):
        return name
    best, best_count = word, 0.0
    for stem_key, ending in split_endings(folded):
        stem = word[: len(stem_key)]
        if stem_key != folded[: len(stem_key)]:
            stem = stem[:-1] + (stem_key[-1].upper() if word.isupper() else stem_key[-1])
        count: float = times_final(stem_key)
        if kind == "LOCATION" and not count and _place_spelling(head + stem, places):
            count = 1
        if len(ending) == 1 and kind != "ORGANIZATION" and word.istitle() and count < _WELL_KNOWN:
            continue
        if count > best_count and len(stem) >= (
            3 if not word.islower() and not stem.isupper() else 2
        ):
            usual = spell(stem, may_add_marks=True, may_be_acronym=True, among_capitals=False)
            if can_follow(lower(usual), ending):
                best, best_count = stem, count
    return head + best


def _respell(name: str, kind: str) -> str:
    plain, capitals = name.isascii(), name.isupper() and " " in name

    def one_word(match: re.Match[str]) -> str:
        word, start, end = match[0], match.start(), match.end()
        if start and (name[start - 1] in "'." or name[start - 1].isdigit()) and word.islower():
            return word
        if start > 1 and name[start - 1] == "'" and name[start - 3 : start - 1].isalpha():
            return lower(word)
        if start and end < len(name) and name[end] != "'" and fold(word) in _JOINING_WORDS:
            return lower(word)
        return spell(
            word, may_add_marks=plain, may_be_acronym=kind != "PERSON", among_capitals=capitals
        )

    return _WORD.sub(one_word, name)


def could_abbreviate(acronym: str, name: str) -> bool:
    """Whether the acronym's letters run through the name and begin at least two of its words."""
    letters, words = "".join(_WORD.findall(fold(acronym))), _WORD.findall(fold(name))
    if len(words) < 2 or len(letters) < 2:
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
