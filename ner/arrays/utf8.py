"""Between packed code points and the bytes and offsets of an Arrow array of strings."""

import numpy as np

from ner.arrays.kernel import Array, kernel
from ner.arrays.strings import Strings

_REPLACEMENT = 0xFFFD
_MOST_BYTES = 4


@kernel
def _encode(strings: Strings, data: Array, offsets: Array) -> None:
    size = 0
    for row in range(len(offsets) - 1):
        for position in range(strings.offsets[row], strings.offsets[row + 1]):
            char = strings.chars[position]
            if char < 0x800:  # with no branch between one byte and two, which Turkish mixes
                is_wide = char >= 0x80
                data[size], data[size + 1] = 0xC0 | char >> 6 if is_wide else char, 0x80 | char & 63
                size += 1 + is_wide
                continue
            char = _REPLACEMENT if 0xD800 <= char < 0xE000 else char
            following = 2 + (char > 0xFFFF)
            data[size] = 0xFF80 >> following & 0xFF | char >> 6 * following
            for byte in range(following):
                data[size + following - byte] = 0x80 | char >> 6 * byte & 63
            size += 1 + following
        offsets[row + 1] = size


def encode(strings: Strings) -> tuple[Array, Array]:
    """UTF-8 has no lone surrogates: each becomes U+FFFD."""
    data = np.empty(_MOST_BYTES * len(strings.chars), np.uint8)
    offsets = np.zeros(strings.size + 1, np.int32)
    _encode(strings, data, offsets)
    return data[: offsets[-1]].copy(), offsets


@kernel
def _decode(data: Array, offsets: Array, strings: Strings) -> None:
    size = 0
    for row in range(len(offsets) - 1):
        char = 0
        for position in range(offsets[row], offsets[row + 1]):
            byte = data[position]
            goes_on = byte & 0xC0 == 0x80 and size > strings.offsets[row]
            first_bits = byte & (0x7F if byte < 0x80 else 0x1F if byte < 0xF0 else 0x07)
            char = (char << 6 | byte & 63) & 0x1FFFFF if goes_on else first_bits
            size += not goes_on
            strings.chars[size - 1] = char
        strings.offsets[row + 1] = size


def decode(data: Array, offsets: Array) -> Strings:
    """The bytes must be valid UTF-8, as Arrow requires of a string."""
    chars = np.empty(offsets[-1] - offsets[0], np.int32)
    strings = Strings(chars, np.zeros(len(offsets), np.int64))
    _decode(data, offsets.astype(np.int64), strings)
    return Strings(chars[: strings.offsets[-1]], strings.offsets)
