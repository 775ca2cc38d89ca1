"""From a dictionary entry to the stems that its suffixes attach to."""

from collections.abc import Iterator
from typing import NamedTuple

from ner.morphology.automaton import table_lines
from ner.morphology.phonology import NO_VOWEL, PLAIN_VOWELS, VOWEL, VOWELS, Sound
from ner.text import casing

_VOICED = {"p": "b", "ç": "c", "t": "d", "k": "ğ", "g": "ğ"}
_STATES = {
    "Noun": "NOUN",
    "Verb": "VERB",
    "Adj": "ADJECTIVE",
    "Num": "NUMERAL",
    "Postp": "POSTPOSITION",
    "Adverb": "PREDICATE",
}


class Root(NamedTuple):
    """A dictionary entry. Its attributes have the names that Zemberek's dictionaries use."""

    text: str
    tags: str
    attributes: frozenset[str] = frozenset()
    pronounced: str = ""  # for harmony, where the spelling misleads: ABD is "abede"
    compound_stem: str = ""  # a compound without its possessive ending


class Stem(NamedTuple):
    letters: str
    root: str
    tags: str
    state: str
    sound: Sound


def _voices(root: Root, letters: str) -> bool:
    if letters[-1] not in _VOICED or "NoVoicing" in root.attributes:
        return False
    if "Voicing" in root.attributes:
        return True
    if root.tags not in ("Noun", "Adj", "Num+Card"):
        return False
    is_long = sum(letter in VOWELS for letter in letters) > 1
    is_borrowed = "InverseHarmony" in root.attributes
    return letters.endswith(("nk", "og")) or (is_long and letters[-1] != "g" and not is_borrowed)


def _before_vowel(root: Root, letters: str) -> str:
    """The stem after voicing (kitab-), doubling (hakk-) and vowel drop (ağz-)."""
    if _voices(root, letters):
        letters = letters[:-1] + ("g" if letters.endswith("nk") else _VOICED[letters[-1]])
    if "Doubling" in root.attributes:
        letters += letters[-1]
    if "LastVowelDrop" in root.attributes and root.tags != "Verb":
        letters = letters[:-2] + letters[-1]
    return letters


def _verb_stems(root: Root, letters: str, sound: Sound) -> Iterator[Stem]:
    if sound.ending == "vowel":
        yield Stem(letters[:-1], root.text, "Verb+Pos", "ELIDED", sound.after(letters[:-1] or "y"))
    if "LastVowelDrop" in root.attributes:  # çevir-, çevr-il-
        yield Stem(letters[:-2] + letters[-1], root.text, "Verb", "PASSIVE", sound)


def stems_of(root: Root) -> Iterator[Stem]:
    letters = casing.lower(root.text).translate(PLAIN_VOWELS)
    sound = Sound(front=True).after(root.pronounced or letters)
    if "InverseHarmony" in root.attributes:
        sound = sound._replace(front=True)
    state = _STATES.get(root.tags.split("+")[0], "END")
    if root.tags == "Noun+Prop":
        state = "NAME"
    elif root.tags == "Noun" and "Time" in root.attributes:
        state = "TIME_NOUN"
    if root.tags == "Verb":
        is_short = sum(letter in VOWELS for letter in letters) == 1
        is_short = (is_short and "Aorist_I" not in root.attributes) or "Aorist_A" in root.attributes
        yield from _verb_stems(root, letters, sound)
        sound = sound._replace(short=is_short)
    if root.compound_stem:
        bare = root.compound_stem.translate(PLAIN_VOWELS)
        yield Stem(letters, bare, "Noun+A3sg+P3sg", "POSSESSED", sound)
        yield Stem(bare, bare, "Noun", "COMPOUND", sound.after(bare))
        return
    changed = _before_vowel(root, letters)
    if root.tags == "Num+Card":
        yield Stem(changed, root.text, "Num", "DISTRIBUTIVE", sound)
    if changed == letters or state == "END":
        yield Stem(letters, root.text, root.tags, state, sound)
    else:
        yield Stem(letters, root.text, root.tags, state, sound._replace(expects=NO_VOWEL))
        yield Stem(changed, root.text, root.tags, state, sound._replace(expects=VOWEL))


def irregular_stems() -> Iterator[Stem]:
    for line in table_lines("irregular.txt"):
        letters, root, tags, state = line.split()
        yield Stem(letters, root, tags, state, Sound().after(letters))
