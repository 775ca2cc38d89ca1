"""Finds the entries of a table in the text: from left to right, the longest at each place."""

from collections.abc import Sequence

import numpy as np

from ner.arrays.hashing import SEED, expect, find, mix
from ner.arrays.kernel import Array, inline_step, kernel
from ner.features.cues import CASELESS, CONTINUES, NAME, OPENS, WORD, Cues, code_at
from ner.features.lookup import GOES_ON, LONGEST_PHRASE, NAME_BITS

# A token's mark is its entry's kinds times PLACES, plus whether it is the first and the last word.
_LAST, _FIRST, PLACES = 1, 2, 4
ALONE = _FIRST + _LAST
_AHEAD = 10


@inline_step
def _next_keys(cues: Cues, key: int, token: int) -> tuple[int, int, int]:
    """The keys of an entry that goes on with this token, which may be inflected if it is last."""
    word, caseless = code_at(cues, token, WORD), code_at(cues, token, CASELESS)
    return mix(key, word), mix(key, caseless), mix(key, code_at(cues, token, NAME) or word)


@inline_step
def _mark_entries(
    cues: Cues, table: Array, kinds: Array, start: int, may_follow: Array, marks: Array
) -> None:
    """Each longer entry from `start` covers the one before it."""
    key, token, whole = mix(SEED, code_at(cues, start, WORD)), start + 1, GOES_ON
    while whole & GOES_ON and may_follow[token] and token < start + LONGEST_PHRASE:
        key, caseless_key, name_key = _next_keys(cues, key, token)
        whole, caseless = max(find(table, key), 0), max(find(table, caseless_key), 0)
        name = max(find(table, name_key), 0)
        for row in range(len(kinds)):
            wanted, own = kinds[row], marks[row]
            if (whole | caseless | name) & wanted and (own[start] & _FIRST or not own[start]):
                mark = PLACES * (whole & wanted or caseless & wanted or name & wanted)
                for inside in range(start, token + 1):
                    own[inside] = mark + _FIRST * (inside == start) + _LAST * (inside == token)
        token += 1


@kernel
def _mark_phrases(
    cues: Cues,
    table: Array,
    shift: int,
    kinds: Array,
    may_follow: Array,
    starts: Array,
    marks: Array,
) -> None:
    tokens, count = len(cues.reading), 0
    for row in range(len(kinds)):
        for token in range(tokens):
            own = cues.traits[token] >> shift & NAME_BITS & kinds[row]
            marks[row, token] = PLACES * own + ALONE * (own != 0)
    for token in range(tokens + 1):
        may_follow[token] &= cues.traits[token] >> shift & CONTINUES
    for token in range(tokens):
        starts[count] = token
        count += (cues.traits[token] >> shift & OPENS != 0) & may_follow[token + 1]
    for each in range(count):
        later = starts[min(each + _AHEAD, count - 1)]
        for key in _next_keys(cues, mix(SEED, code_at(cues, later, WORD)), later + 1):
            expect(table, key)
        _mark_entries(cues, table, kinds, starts[each], may_follow, marks)


def phrase_marks(
    cues: Cues, sentence_offsets: Array, table: Array, shift: int, kinds: Sequence[int]
) -> Array:
    """[kinds, token]: a search for the entries with any of some bits. `shift` is the table's."""
    tokens = len(cues.reading)
    may_follow, marks = np.ones(tokens + 1, np.uint8), np.empty((len(kinds), tokens), np.int32)
    may_follow[sentence_offsets] = 0
    starts = np.empty(tokens, np.int64)
    _mark_phrases(cues, table, shift, np.array(kinds, np.int64), may_follow, starts, marks)
    return marks
