"""The characters of a text in a page: UTF-8 and character references, decoded."""

from html.entities import html5

import numpy as np

from ner.arrays.hashing import MISSING, SEED, find, mix
from ner.arrays.kernel import Array, inline_step, integer, step
from transforms.read.pages.tree.tokens import SMALL, word_table

AMPERSAND, _HASH, _SEMICOLON, _X = b"&#;x"
# A few references stand for two characters. The second is held above the first.
CHARACTER_BITS = 21
_NAMED = word_table(
    {
        name: sum(ord(letter) << CHARACTER_BITS * place for place, letter in enumerate(text))
        for name, text in html5.items()
    }
)
_LONGEST_NAME = max(map(len, html5))
_NO_DIGIT = 36
_DIGITS = np.array([int(chr(n), 36) if bytes([n]).isalnum() else _NO_DIGIT for n in range(256)])
# The numbers of C1 controls are read as in Windows-1252.
_C1 = np.array([ord(bytes([n]).decode("cp1252", "ignore") or chr(n)) for n in range(0x80, 0xA0)])
_PAST_UNICODE, _REPLACEMENT = 0x110000, 0xFFFD
# What `str.split` splits at. The last place stands for all the characters after it.
_IS_SPACE = np.array([chr(code).isspace() for code in range(0x3002)])


@inline_step
def is_space(character: int) -> bool:
    return _IS_SPACE[min(character, len(_IS_SPACE) - 1)]


@inline_step
def read_character(data: Array, at: int) -> tuple[int, int]:
    """The character, and where the next one is."""
    character, size = integer(data[at]), 1
    if character >= 0x80:
        size = 2 + (character >= 0xE0) + (character >= 0xF0)
        character &= 0x7F >> size
        for following in range(1, size):
            character = character << 6 | integer(data[at + following]) & 63
    return character, at + size


@step
def read_reference(data: Array, at: int) -> tuple[int, int]:
    """As `read_character`, just after an ampersand, which is itself if no reference follows."""
    characters, after = AMPERSAND, at
    if data[at] != _HASH:
        code = SEED
        for each in range(at, at + _LONGEST_NAME):  # the longest name wins
            code = mix(code, integer(data[each]))
            found = find(_NAMED, code)
            if found != MISSING:
                characters, after = found, each + 1
            if _DIGITS[data[each]] == _NO_DIGIT:
                break
        return characters, after
    is_hexadecimal = SMALL[data[at + 1]] == _X
    base, number = 16 if is_hexadecimal else 10, 0
    start = end = at + 1 + is_hexadecimal
    while _DIGITS[data[end]] < base:
        number, end = min(number * base + _DIGITS[data[end]], _PAST_UNICODE), end + 1
    if end == start:
        return characters, after
    if (number == 0) | (number == _PAST_UNICODE) | (number & ~0x7FF == 0xD800):
        number = _REPLACEMENT
    elif number & ~0x1F == 0x80:
        number = _C1[number - 0x80]
    return number, end + (data[end] == _SEMICOLON)
