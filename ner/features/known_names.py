"""What name lists, a tagged corpus and larger models say about a word or a run of words."""

from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from ner.arrays.hashing import build_table, mix_arrays
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.features.lookup import word_bits
from ner.features.pieces import piece

KNOWN_NAMES_PATH = Path(__file__).with_name("known_names.npz")
ENDING_LENGTHS = (5, 4, 3)


class Field(NamedTuple):
    """Some bits of an entry's value. Stored models hold them, so none may move."""

    shift: int
    width: int

    @property
    def mask(self) -> int:
        return (1 << self.width) - 1 << self.shift


LISTED = Field(0, 4)  # a bit each for a listed person, place, organisation and other thing
LISTED_PART = Field(4, 4)  # a bit each for a first name, a surname, a club's and a place's word
TAGGED = Field(8, 4)  # the type that a corpus mostly gives exactly these words, and how steadily
TAGGED_PART = Field(12, 6)  # the same for the names that a word is part of, with its place in them
APOSTROPHE = Field(18, 3)  # how often a suffix is set off from the word
TAUGHT = Field(21, 3)  # the type that larger models give these words
ENDING = Field(24, 4)  # of an ending: which sort of listed name has it most


_TYPES = ("PERSON", "LOCATION", "ORGANIZATION")
STEADY_SHARE = 0.85  # of a name's documents that give it one type


def tagged_value(kind: str, is_steady: bool, is_frequent: bool) -> int:
    return 1 + 4 * _TYPES.index(kind) + 2 * is_steady + is_frequent


def steady_type(entry: int) -> str | None:
    """The type of a name that is both steady and frequent."""
    value = (entry & TAGGED.mask) >> TAGGED.shift
    return next((kind for kind in _TYPES if value == tagged_value(kind, True, True)), None)


def ending_codes(folded: Strings, length: int) -> Array:
    """Codes that no word has."""
    return mix_arrays(piece(folded, folded.offsets[1:] - length, length), -length)


class KnownNames:
    """Keys are those of `ner.features.lookup`, over folded tokens."""

    def __init__(self, keys: Array, values: Array) -> None:
        self.keys, self.values = keys, values
        self.table = build_table(keys, values)

    @classmethod
    def read(cls, path: Path) -> Self:
        with np.load(path, allow_pickle=False) as arrays:
            return cls(arrays["keys"], arrays["values"])

    def of(self, *codes: Array) -> list[Array]:
        return [word_bits(self.table, each) * (each != 0) for each in codes]

    def of_endings(self, folded: Strings) -> list[Array]:
        return self.of(*(ending_codes(folded, length) for length in ENDING_LENGTHS))


def first_value(field: Field, candidates: list[Array]) -> Array:
    """The field of the first candidate that has it, marked if that is not the very first."""
    found = candidates[0] & field.mask
    for values in candidates[1:]:
        own = values & field.mask
        found = np.where(found, found, np.where(own, own | 1 << 32, 0))
    return found


@cache
def shipped_known_names() -> KnownNames:
    return KnownNames.read(KNOWN_NAMES_PATH)
