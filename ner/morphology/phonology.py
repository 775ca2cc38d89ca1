"""Vowel harmony, voicing and buffer letters: how a suffix is spelled after a given sound."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, Self

VOWELS = "aeıioöuü"
_FRONT, _ROUND, _VOICELESS = "eiöü", "oöuü", "çfhkpsşt"
# What may come next. A voiced stem (kitab-) needs a vowel and its twin (kitap) refuses one.
ANYTHING, VOWEL, NO_VOWEL = range(3)
PLAIN_VOWELS = str.maketrans("âîû", "aiu")


class Sound(NamedTuple):
    """All that a suffix needs to know about the letters before it."""

    front: bool = False
    round: bool = False
    ending: str = "voiced"
    expects: int = ANYTHING
    short: bool = False  # a verb stem whose aorist is -Ar or, after a vowel, of one syllable
    unfinished: bool = False  # at least one more letter must follow

    def after(self, letters: str) -> Self:
        vowels = [letter for letter in letters if letter in VOWELS]
        last = letters[-1]
        if last in VOWELS or last in "lr":
            ending = "vowel" if last in VOWELS else last
        else:
            ending = "voiceless" if last in _VOICELESS else "voiced"
        if not vowels:
            return type(self)(self.front, self.round, ending)
        return type(self)(vowels[-1] in _FRONT, vowels[-1] in _ROUND, ending)

    @property
    def names(self) -> set[str]:
        """The words for this sound in the last column of the suffix table."""
        if self.ending == "vowel":
            return {"vowel", "short"} if self.short else {"vowel"}
        return {self.ending, "ar" if self.short else "hr"}


def _letter(symbol: str, sound: Sound) -> str:
    if symbol == "A":
        return "ae"[sound.front]
    if symbol == "H":
        return ("ıi", "uü")[sound.round][sound.front]
    if symbol in "DC":
        return {"D": "dt", "C": "cç"}[symbol][sound.ending == "voiceless"]
    return symbol


def _spellings(form: str, sound: Sound) -> Iterator[tuple[str, Sound]]:
    letters = ""
    for optional, symbol in re.findall(r"(\(?)(\w)\)?", form):
        if symbol == "K":
            yield letters + "k", sound.after("k")._replace(expects=NO_VOWEL)
            yield letters + "ğ", sound.after("ğ")._replace(expects=VOWEL)
            return
        # A buffer parts two vowels, and an optional vowel parts two consonants.
        if not optional or (symbol == "H") != (sound.ending == "vowel"):
            letters += _letter(symbol, sound)
            sound = sound.after(letters[-1])
    yield letters, sound


@cache
def _plain_spellings(form: str, front: bool, round: bool, ending: str) -> list[tuple[str, Sound]]:
    return list(_spellings(form, Sound(front, round, ending)))


def spell(form: str, sound: Sound) -> list[tuple[str, Sound]]:
    """Each way to write a form of the suffix table after a sound, with the sound that it leaves."""
    if form == "0":
        return [("", sound)]
    spellings = _plain_spellings(form, sound.front, sound.round, sound.ending)
    opens_with = VOWEL if spellings[0][0][0] in VOWELS else NO_VOWEL
    return spellings if sound.expects in (ANYTHING, opens_with) else []
