"""64-bit codes for strings and for combinations of values, and tables keyed by them.

Stored models hold these codes, so the arithmetic here is part of the model format.
"""

import numpy as np

from ner.arrays.kernel import Array, inline_step, kernel

SEED = 0x2545F4914F6CDD1D
_MULTIPLIER = 0x5851F42D4C957F2D
_LOW_HALF = 0xFFFFFFFF
MISSING = -1


@inline_step
def mix(code: int, value: int) -> int:
    product = (code ^ value) * _MULTIPLIER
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


def new_table(capacity: int) -> Array:
    """An open-addressing table: rows of key and value + 1, so that zeros are empty."""
    return np.zeros((1 << max(3, (2 * capacity).bit_length()), 2), np.int64)


@inline_step
def slot_of(table: Array, key: int) -> int:
    """The row that holds the key, or the empty one where it belongs."""
    mask = len(table) - 1
    slot = key & mask
    while table[slot, 1] != 0 and table[slot, 0] != key:
        slot = (slot + 1) & mask
    return slot


@inline_step
def find(table: Array, key: int) -> int:
    """The key's value, or MISSING."""
    return table[slot_of(table, key), 1] - 1


@kernel
def insert_all(table: Array, keys: Array, values: Array) -> None:
    for index in range(len(keys)):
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
        values[index] = find(table, keys[index])


def find_all(table: Array, keys: Array) -> Array:
    values = np.empty(len(keys), np.int64)
    _find_all(table, np.ascontiguousarray(keys), values)
    return values


@kernel
def _number_distinct(keys: Array, table: Array, numbers: Array, firsts: Array) -> int:
    count = 0
    for index in range(len(keys)):
        slot = slot_of(table, keys[index])
        if table[slot, 1] == 0:
            firsts[count] = index
            count += 1
            table[slot, 0] = keys[index]
            table[slot, 1] = count
        numbers[index] = table[slot, 1] - 1
    return count


def number_distinct(keys: Array) -> tuple[Array, Array]:
    """Numbers distinct keys as they first appear: each key's number, each number's first place."""
    numbers, firsts = np.empty(len(keys), np.int32), np.empty(len(keys), np.int64)
    count = _number_distinct(keys, new_table(len(keys) * 2 // 3), numbers, firsts)
    return numbers, firsts[:count].copy()
