"""64-bit codes for strings and for combinations of values, and tables keyed by them.

Stored models hold these codes, so the arithmetic here is part of the model format.
"""

from collections.abc import Callable
from typing import cast

import numpy as np

from ner.arrays.bits import lowest_bit
from ner.arrays.kernel import Array, inline_step, integer, kernel
from ner.arrays.lanes import lanes_equal
from ner.arrays.memory import AHEAD, aligned_zeros, prefetch

SEED = 0x2545F4914F6CDD1D
_MULTIPLIER = 0x5851F42D4C957F2D
_LOW_HALF = 0xFFFFFFFF
MISSING = -1
# A table's rows lie in buckets, each one line of the processor's cache.
_BUCKET_ROWS, _KEY_LANES, _VALUE_LANES = 4, 0b01010101, 0b10101010
_USUAL_LOAD = 0.4  # at which nine buckets in ten have an empty row
_unsigned = cast(Callable[[int], int], np.uint64)


# Codes overflow. LLVM takes it that signed numbers never do, and drops tests that then seem vain.
@inline_step
def plus(first: int, second: int) -> int:
    return integer(_unsigned(first) + _unsigned(second))


@inline_step
def times(first: int, second: int) -> int:
    return integer(_unsigned(first) * _unsigned(second))


@inline_step
def mix(code: int, value: int) -> int:
    product = times(code ^ value, integer(_MULTIPLIER))
    return product ^ ((product >> 32) & _LOW_HALF)


def mix_arrays(codes: Array, values: Array | int) -> Array:
    """`mix` for whole arrays."""
    product = (codes ^ values) * np.int64(_MULTIPLIER)
    return product ^ ((product >> 32) & _LOW_HALF)


@inline_step
def hash_span(chars: Array, start: int, end: int) -> int:
    code = SEED
    for position in range(start, end):
        code = mix(code, chars[position])
    return code


def hash_text(text: str) -> int:
    """`hash_span` for one Python string."""
    code = SEED
    for letter in text:
        product = ((code ^ ord(letter)) * _MULTIPLIER) & (2**64 - 1)
        code = product ^ (product >> 32)
    return code - 2**64 if code >= 2**63 else code


@kernel
def _hash_spans(chars: Array, starts: Array, ends: Array, codes: Array) -> None:
    for index in range(len(starts)):
        codes[index] = hash_span(chars, starts[index], ends[index])


def hash_spans(chars: Array, starts: Array, ends: Array) -> Array:
    codes = np.empty(len(starts), np.int64)
    _hash_spans(chars, starts.astype(np.int64), ends.astype(np.int64), codes)
    return codes


def slot_count(capacity: int) -> int:
    """A power of two that leaves a third of the slots empty, or more."""
    return 1 << max(3, (capacity * 3 // 2).bit_length())


def new_table(capacity: int) -> Array:
    """An open-addressing table: rows of key and value + 1, so that zeros are empty."""
    buckets = 1 + int(capacity / _USUAL_LOAD / _BUCKET_ROWS)
    return aligned_zeros((buckets * _BUCKET_ROWS, 2), np.int64)


@inline_step
def _home(table: Array, key: int) -> int:
    """The first row of the key's bucket."""
    share = times(key, integer(_MULTIPLIER)) >> 32 & _LOW_HALF
    return share * len(table) >> 32 & -_BUCKET_ROWS


@inline_step
def slot_of(table: Array, key: int) -> int:
    """The row that holds the key, or the empty one where it belongs."""
    slot = _home(table, key)
    while True:
        lanes = lanes_equal(table, 2 * slot, key) & _KEY_LANES
        lanes |= lanes_equal(table, 2 * slot, 0) & _VALUE_LANES
        if lanes:
            return slot + (lowest_bit(lanes) >> 1)
        slot = slot + _BUCKET_ROWS if slot + _BUCKET_ROWS < len(table) else 0


@inline_step
def find(table: Array, key: int) -> int:
    """The key's value, or MISSING."""
    return table[slot_of(table, key), 1] - 1


@inline_step
def expect(table: Array, key: int) -> None:
    """Says that the key will soon be looked up."""
    prefetch(table, _home(table, key), 0)


@kernel
def insert_all(table: Array, keys: Array, values: Array) -> None:
    for index in range(len(keys)):
        expect(table, keys[min(index + AHEAD, len(keys) - 1)])
        slot = slot_of(table, keys[index])
        table[slot, 0] = keys[index]
        table[slot, 1] = values[index] + 1


def build_table(keys: Array, values: Array | None = None) -> Array:
    """A table from keys to values that are not negative: by default, to their positions."""
    table = new_table(len(keys))
    values = np.arange(len(keys)) if values is None else values
    insert_all(table, np.array(keys, np.int64), np.array(values, np.int64))
    return table


@kernel
def _find_all(table: Array, keys: Array, values: Array) -> None:
    for index in range(len(keys)):
        expect(table, keys[min(index + AHEAD, len(keys) - 1)])
        values[index] = find(table, keys[index])


def find_all(table: Array, keys: Array) -> Array:
    values = np.empty(len(keys), np.int64)
    _find_all(table, np.ascontiguousarray(keys), values)
    return values


@inline_step
def place_of(slots: Array, distinct: Array, count: int, key: int) -> int:
    """The key's place among the first `count` of `distinct`. A new key is put after them.

    `slots` is a table of such places plus one, whose length is a power of two.
    """
    mask = len(slots) - 1
    slot = key & mask
    while slots[slot]:
        if distinct[slots[slot] - 1] == key:
            return slots[slot] - 1
        slot = (slot + 1) & mask
    slots[slot], distinct[count] = count + 1, key
    return count


@kernel
def _number_distinct(
    keys: Array, slots: Array, distinct: Array, numbers: Array, firsts: Array
) -> int:
    count = 0
    for index in range(len(keys)):
        numbers[index], firsts[count] = place_of(slots, distinct, count, keys[index]), index
        count += numbers[index] == count
    return count


def number_distinct(keys: Array) -> tuple[Array, Array]:
    """Numbers distinct keys as they first appear: each key's number, each number's first place."""
    numbers, firsts = np.empty(len(keys), np.int32), np.empty(len(keys), np.int64)
    slots = np.zeros(slot_count(len(keys)), np.int32)
    count = _number_distinct(keys, slots, np.empty_like(keys), numbers, firsts)
    return numbers, firsts[:count].copy()
