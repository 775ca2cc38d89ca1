"""The endings that a name takes when it is written with no apostrophe."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import hash_spans, mix_arrays
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, expand_ranges
from ner.entities.bulk.lookup import Lookup

# Over folded text. It checks no harmony, so it suits only a word that is known to be a name.
ENDING = (
    r"(?:l[ae]r)?(?:l[iu][kg]?)?(?:s?[iu]|[iu]?m(?:[iu]z)?|[iu]?n[iu]z)?"
    r"(?:[ny]?[aeiu]|n?[dt][ae](?:n|ki)?|n?[iu]n|y?l[ae])?(?:y?[dt][iu]r?|y?ken|y?m[iu]s)?"
)

# Each row: the ending after a consonant, then after a vowel. A is a or e; I is ı, i, u or ü;
# D is d or t. The forms with n follow a name's own possessive: Bankası-na.
_CASES = {
    "dative": ("A", "yA nA"),
    "accusative": ("I", "yI nI"),
    "locative": ("DA DAki DAkiler DAyIm DAyIz DAsIn DAydI DAydIm DAdIr DAymIş DAyken", "ndA ndAki"),
    "ablative": ("DAn", "ndAn"),
    "genitive": ("In", "nIn"),
    "instrumental": ("lA", "ylA"),
    "copula": ("DIr", "ydI"),
    "mine, ours": ("Im ImIz ImIzIn ImIzA ImIzI ImIzdA", "m mIz mIzIn mIzA mIzI mIzdA"),
}
_VOWELS = "aeıioöuüâîû"
_HARMONY = {"a": "aı", "ı": "aı", "o": "au", "u": "au", "e": "ei", "i": "ei", "ö": "eü", "ü": "eü"}
_HARMONY |= {"â": "aı", "î": "ei", "û": "au"}
_FRONTED = {"aı": "ei", "au": "eü"}
_FOLD = str.maketrans("ıüş", "ius")
_DEVOICED = {"g": "k", "b": "p", "d": "t"}
_LAST_VOWEL = re.compile(f"[{_VOWELS}](?=[^{_VOWELS}]*$)")


def _spell_out() -> dict[str, set[tuple[str, bool]]]:
    """For each folded ending, the harmonies and the stems (ends in a vowel?) that it follows."""
    endings: dict[str, set[tuple[str, bool]]] = {}
    for after_consonant, after_vowel in _CASES.values():
        shapes = [(shape, False) for shape in after_consonant.split()]
        shapes += [(shape, True) for shape, _ in shapes if shape[0] == "D"]
        for shape, vowel in shapes + [(shape, True) for shape in after_vowel.split()]:
            for harmony in set(_HARMONY.values()):
                # After a or e, the next I is no longer rounded.
                head, low, tail = shape.partition("A")
                unrounded = "ı" if harmony[0] == "a" else "i"
                form = head.replace("I", harmony[1]) + low + tail.replace("I", unrounded)
                for stop in "d" if vowel else "dt":
                    ending = form.replace("A", harmony[0]).replace("D", stop).translate(_FOLD)
                    endings.setdefault(ending, set()).add((harmony, vowel))
    return endings


_ENDINGS = _spell_out()
_LONGEST = max(map(len, _ENDINGS))
SHORTEST_STEM = 2
_ALL_ENDINGS = Lookup(_ENDINGS)
_DEVOICED_POINTS = np.array([ord(_DEVOICED.get(chr(each), "\0")) for each in range(128)])


class Stems(NamedTuple):
    row: Array
    stop: Array  # among the characters
    code: Array


def possible_stems(folded: Strings) -> Stems:
    """For sieves: the stems that `split_endings` gives for each text, and a few more."""
    starts, stops = folded.offsets[:-1], folded.offsets[1:]
    cuts, offsets = expand_ranges(
        np.minimum(np.maximum(stops - _LONGEST, starts + 1), stops), stops
    )
    rows = np.arange(folded.size).repeat(offsets[1:] - offsets[:-1])
    splits = np.flatnonzero(_ALL_ENDINGS.has(hash_spans(folded.chars, cuts, stops[rows])))
    rows, cuts = rows[splits], cuts[splits]
    openings, last = hash_spans(folded.chars, starts[rows], cuts - 1), folded.chars[cuts - 1]
    devoiced = _DEVOICED_POINTS.take(last, mode="clip")
    stems = np.concatenate([np.arange(len(rows)), np.flatnonzero(devoiced)])
    letters = np.concatenate([last, devoiced[devoiced > 0]])
    return Stems(rows[stems], cuts[stems], mix_arrays(openings[stems], letters))


def split_endings(folded: str) -> Iterator[tuple[str, str]]:
    """Each way to read a folded word as a stem and an ending, the longest stem first."""
    for cut in range(len(folded) - 1, max(len(folded) - _LONGEST, SHORTEST_STEM) - 1, -1):
        if (ending := folded[cut:]) in _ENDINGS:
            stem = folded[:cut]
            yield stem, ending
            if ending[0] in "aeiu" and stem[-1] in _DEVOICED:
                yield stem[:-1] + _DEVOICED[stem[-1]], ending


def can_follow(stem: str, ending: str) -> bool:
    """Whether an ending from `split_endings` agrees with a stem in lower-case Turkish letters."""
    vowel = _LAST_VOWEL.search(stem)
    if vowel is None or (len(stem) <= 4 and vowel.start() == 0):
        # An acronym is read letter by letter: CHP-ye, ABD-nin.
        if ("ei", True) in _ENDINGS[ending]:
            return True
        if vowel is None:
            return ("aı", True) in _ENDINGS[ending]
    harmony, open_ended = _HARMONY[vowel[0]], stem[-1] in _VOWELS
    if (harmony, open_ended) in _ENDINGS[ending]:
        return True
    # Loans with a soft l: Kemal-e, Anatol-ü.
    return stem[-1] == "l" and (_FRONTED.get(harmony), False) in _ENDINGS[ending]
