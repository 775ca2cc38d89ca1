"""Gazetteers as hash tables, from a word or a phrase to a bit for each list that has it."""

import threading
import weakref
from functools import cached_property

import numpy as np

from gazetteers.collection import KINDS, Gazetteers
from ner.arrays.hashing import SEED, expect, find, hash_text, mix, new_table, slot_of
from ner.arrays.kernel import Array, integer, kernel, step
from ner.arrays.memory import AHEAD
from ner.arrays.strings import Strings
from ner.text.letters import TO_FOLDED, TO_LOWER
from ner.text.tokenizer import tokenize

BIT = {kind: 1 << place for place, kind in enumerate(KINDS)}
NAME_BITS = BIT["person"] | BIT["location"] | BIT["organization"]
GOES_ON = 1 << 30  # the tokens so far begin a longer entry
FOLLOWS = 1 << 31  # the word stands in an entry, after its first
LONGEST_PHRASE = 24
_LISTED_TYPE_SCORE, _OTHER_TYPE_SCORE = 7.0, 3.5
_TURKISH_TWIN = np.zeros(128, np.int32)
_TURKISH_TWIN[[ord(letter) for letter in "cgiosu"]] = [ord(letter) for letter in "çğıöşü"]


@step
def _set_bits(table: Array, key: int, bits: int) -> None:
    slot = slot_of(table, key)
    table[slot, 0], table[slot, 1] = key, (max(table[slot, 1] - 1, 0) | bits) + 1


@kernel
def _index_entries(table: Array, codes: Array, offsets: Array, bits: Array) -> None:
    for entry in range(len(bits)):
        key, end = SEED, offsets[entry + 1]
        for token in range(offsets[entry], end):
            key = mix(key, codes[token])
            if token > offsets[entry]:
                _set_bits(table, mix(SEED, codes[token]), integer(FOLLOWS))
            _set_bits(table, key, bits[entry] if token + 1 == end else GOES_ON)


@kernel
def _find_with_one_twin(table: Array, words: Strings, bits: Array) -> None:
    for word in range(len(bits)):
        start, end = words.offsets[word], words.offsets[word + 1]
        for changed in range(start, min(end, start + 40)):
            letter = words.chars[changed]
            if letter < len(_TURKISH_TWIN) and _TURKISH_TWIN[letter]:
                code = SEED
                for position in range(start, end):
                    code = mix(
                        code,
                        _TURKISH_TWIN[letter] if position == changed else words.chars[position],
                    )
                bits[word] |= max(find(table, mix(SEED, code)), 0)


def entry_table(entries: Strings, bits: Array, letters: Array) -> Array:
    """The bits of each entry, by the spelling that a table of letters gives."""
    tokens = tokenize(entries)
    table = new_table(2 * len(tokens.form) - len(bits))  # each beginning, and each later word
    codes = tokens.forms.translate(letters).codes()[tokens.form]
    _index_entries(table, codes, tokens.document_token_offsets, bits.astype(np.int64))
    return table


def _table(lists: dict[str, str], letters: Array) -> Array:
    bits = np.repeat([BIT[kind] for kind in lists], [text.count("\n") for text in lists.values()])
    return entry_table(Strings.split_lines("".join(lists.values())), bits, letters)


@kernel
def _find_words(table: Array, codes: Array, bits: Array) -> None:
    for word in range(len(codes)):
        expect(table, mix(SEED, codes[min(word + AHEAD, len(codes) - 1)]))
        bits[word] = max(find(table, mix(SEED, codes[word])), 0)


def word_bits(table: Array, codes: Array) -> Array:
    bits = np.empty(len(codes), np.int64)
    _find_words(table, np.ascontiguousarray(codes, np.int64), bits)
    return bits


class Lookup:
    def __init__(self, gazetteers: Gazetteers) -> None:
        self.code = hash_text(gazetteers.fingerprint)
        self._lists, self.folded = gazetteers.lists, _table(gazetteers.lists, TO_FOLDED)
        own = {kind: text for kind, text in gazetteers.own.items() if BIT[kind] & NAME_BITS}
        self.own = _table(own, TO_FOLDED) if own else None

    @cached_property
    def _lower(self) -> Array:
        return _table(self._lists, TO_LOWER)

    def exactly(self, lower_codes: Array) -> Array:
        return word_bits(self._lower, lower_codes)

    def loosely(self, folded_codes: Array) -> Array:
        return word_bits(self.folded, folded_codes)

    def but_for_one_letter(self, lower: Strings) -> Array:
        bits = self.exactly(lower.codes())
        _find_with_one_twin(self._lower, lower, bits)
        return bits


def own_name_scores(kinds: list[str], width: int) -> Array:
    """What NAME_BITS of a user's entry add to labels of these types: no model knows that list.

    The other types gain a little too, so that an entry inside a longer name does not break it up.
    """
    scores = np.zeros((NAME_BITS + 1, width), np.float32)
    for bits in range(1, len(scores)):
        listed = [name.upper() for name, bit in BIT.items() if bit & bits]
        for label, kind in enumerate(kinds):
            if kind and {*listed} & {*kinds}:
                scores[bits, label] = _LISTED_TYPE_SCORE if kind in listed else _OTHER_TYPE_SCORE
    return scores


_lookups: weakref.WeakKeyDictionary[Gazetteers, Lookup] = weakref.WeakKeyDictionary()
_lock = threading.Lock()


def lookup_for(gazetteers: Gazetteers) -> Lookup:
    with _lock:
        if gazetteers not in _lookups:
            _lookups[gazetteers] = Lookup(gazetteers)
        return _lookups[gazetteers]
