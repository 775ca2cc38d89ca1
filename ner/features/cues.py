"""What the context columns need to know about each word. Its cues end its row."""

from typing import NamedTuple

import numpy as np

from ner.arrays.cache import Rows
from ner.arrays.kernel import Array, inline_step, kernel
from ner.arrays.memory import AHEAD, prefetch
from ner.features.lookup import FOLLOWS, GOES_ON, NAME_BITS, word_bits
from ner.features.word_columns import GENERATOR_BITS
from ner.features.words import Words
from ner.morphology import fields

WORD, CASELESS, NAME, INFLECTION, _TRAITS, CUE_COUNT = range(6)
# A word's traits: the bits of the lists that have it, its letter case, and then what it tells of
# the entries of the gazetteers and of the known names.
_CASE_SHIFT, LISTED_SHIFT, KNOWN_SHIFT = 16, 19, 24
_LISTS = (1 << _CASE_SHIFT) - 1
CONTINUES, OPENS = 1, 2  # with NAME_BITS, what a word tells of a table's entries


class Cues(NamedTuple):
    codes: Array  # a row for each reading
    reading: Array  # for each token
    traits: Array  # for each token, and a last one of none


def _links(bits: Array) -> Array:
    return CONTINUES * (bits & FOLLOWS != 0) | OPENS * (bits & GOES_ON != 0)


def entry_traits(word: Array, caseless: Array, name: Array) -> Array:
    """From a table's bits for a word's three keys. They spare most tokens any look-up."""
    kinds = word & NAME_BITS
    for stem in (caseless, name):
        kinds = np.where(kinds, kinds, stem & NAME_BITS)
    return kinds | _links(word | (caseless | name) & FOLLOWS)


def cues_of(words: Words) -> list[Array]:
    keys = (fields.FOLDED_WORD, fields.FOLDED_CASELESS, fields.FOLDED_NAME)
    codes = [words.rows[:, key] for key in keys]
    inflected = words.inflection_listed & (GENERATOR_BITS | NAME_BITS)
    lists = words.folded_listed | words.name_listed | inflected
    listed = entry_traits(words.word_listed, words.caseless_listed, words.name_listed)
    traits = lists & _LISTS | words.case << _CASE_SHIFT | listed << LISTED_SHIFT
    if words.known is not None:
        _, whole, caseless, name = words.known_values
        traits |= _links(whole | (caseless | name) & FOLLOWS) << KNOWN_SHIFT
    return [*codes, words.rows[:, fields.INFLECTION], traits]


@inline_step
def code_at(cues: Cues, token: int, cue: int) -> int:
    return cues.codes[cues.reading[token], cue]


@inline_step
def case_at(cues: Cues, token: int) -> int:
    return cues.traits[token] >> _CASE_SHIFT & 7


@kernel
def _gather(words: Rows, traits: Array, cues: Cues) -> None:
    first = words.store.shape[1] - CUE_COUNT
    for word in range(len(traits)):
        prefetch(words.store, words.places[min(word + AHEAD, len(traits) - 1)], first + _TRAITS)
        for cue in range(_TRAITS):
            cues.codes[word, cue] = words.store[words.places[word], first + cue]
        traits[word] = words.store[words.places[word], first + _TRAITS]
    for token in range(len(cues.reading)):
        cues.traits[token] = traits[cues.reading[token]]


def gather_cues(words: Rows, reading: Array) -> Cues:
    count = len(words.places)
    cues = Cues(np.empty((count, _TRAITS), np.int64), reading, np.zeros(len(reading) + 1, np.int32))
    _gather(words, np.empty(count, np.int32), cues)
    return cues


def with_other_entries(cues: Cues, table: Array) -> Cues:
    """The cues for searching this table in place of the gazetteers."""
    listed = entry_traits(*(word_bits(table, cues.codes[:, cue]) for cue in (WORD, CASELESS, NAME)))
    traits = np.append(listed.take(cues.reading) << LISTED_SHIFT, 0)
    return cues._replace(traits=traits.astype(np.int32))
