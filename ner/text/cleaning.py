"""Cleaning that keeps a map back to the stored text.

It gives one apostrophe, one quotation mark, one dash and one space, composes accents, drops
invisible characters, reads HTML character references and mends text that was decoded with the
wrong code page.
"""

import unicodedata
from functools import cache
from html.entities import html5, name2codepoint
from typing import NamedTuple, Self

import numpy as np

from ner.arrays.hashing import MISSING, build_table, find, hash_span, hash_text
from ner.arrays.kernel import Array, inline_step, step
from ner.arrays.memory import CACHE_LINE

CHARS_AT_ONCE = CACHE_LINE // 4
_DROPPED = -1
_FIRST_ACCENT, _LAST_ACCENT = 0x300, 0x36F
_LONGEST_REFERENCE = 10
_GARBLED_OPENINGS = (0xC2, 0xC3, 0xC4, 0xC5, 0xE2)
_PLAIN = {
    "'": "’‘`´ʼʻ′‛＇",
    '"': "“”„‟«»″",
    "-": "‐‑‒–—―−",
    " ": "\t\r\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))),
    "\n": "\v\f\u2028\u2029",
}
_INVISIBLE = "\xad\u200b\u200c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
_READ_AS_1252 = dict(zip("ýþðÝÞÐ", "ışğİŞĞ", strict=True))
_LATER_REFERENCES = ("apos", "Gbreve", "gbreve", "Idot", "imath", "inodot", "Scedil", "scedil")
_OFTEN_GARBLED = "çğıöşüÇĞİÖŞÜâîûÂÎÛéèáäñóíßë’‘“”–—…€₺£\xa0\xad"


def _windows_character(byte: int, code_page: str = "cp1252") -> str:
    return bytes([byte]).decode(code_page, "ignore") or chr(byte)


def _replacements() -> Array:
    table = np.arange(0x10000, dtype=np.int32)
    table[:0x20] = table[0x7F:0xA0] = ord(" ")
    table[0xD800:0xE000] = 0xFFFD
    table[ord("\n")] = ord("\n")
    table[[ord(invisible) for invisible in _INVISIBLE]] = _DROPPED
    for plain, variants in _PLAIN.items():
        table[[ord(variant) for variant in variants]] = ord(plain)
    # C1 controls in text are Windows punctuation that was read as ISO 8859.
    for control in range(0x80, 0xA0):
        table[control] = table[ord(_windows_character(control))]
    return table


def _sequences() -> dict[str, str]:
    """Runs of characters that stand for one."""
    sequences = {"i\u0307": "i"}  # what a lower-casing that knows no Turkish makes of İ
    for letter in map(chr, range(0xC0, 0x250)):
        if len(parts := unicodedata.normalize("NFD", letter)) > 1:
            sequences[parts] = letter
    for letter in _OFTEN_GARBLED:
        encoded = letter.encode()
        sequences[encoded.decode("latin-1")] = letter
        for code_page in ("cp1252", "cp1254"):
            sequences["".join(_windows_character(byte, code_page) for byte in encoded)] = letter
    sequences |= {f"&{name};": chr(code) for name, code in name2codepoint.items()}
    return sequences | {f"&{name};": html5[f"{name};"] for name in _LATER_REFERENCES}


class Mends(NamedTuple):
    replacements: Array
    simple: Array  # the same, with 0 where a replacement is not all there is to it
    sequences: Array


@cache
def mends() -> Mends:
    replacements, runs = _replacements(), _sequences()
    simple = replacements.clip(min=0).astype(np.uint16)
    simple[[ord("\r"), ord("&"), *_GARBLED_OPENINGS, *map(ord, _READ_AS_1252)]] = 0
    simple[_FIRST_ACCENT : _LAST_ACCENT + 1] = 0
    keys, letters = [hash_text(run) for run in runs], [ord(one) for one in runs.values()]
    return Mends(replacements, simple, build_table(np.array(keys), np.array(letters)))


_MISREAD = np.array([ord(_READ_AS_1252.get(chr(byte), chr(byte))) for byte in range(256)], np.int32)


class Cleaned(NamedTuple):
    """Room for one document and a line feed after it, and for `lanes` to read beyond that."""

    chars: Array
    starts: Array  # for each clean character, the span that it had
    ends: Array

    @classmethod
    def new(cls, length: int) -> Self:
        return cls(*(np.empty(length + 1 + CHARS_AT_ONCE, np.int32) for _ in cls._fields))


@step
def _lacks_turkish_letters(chars: Array) -> bool:
    """Whether ý, þ and ð may stand for ı, ş and ğ; beside those they are Icelandic or Czech."""
    for position in range(len(chars)):
        if chars[position] in (0x11E, 0x11F, 0x130, 0x131, 0x15E, 0x15F):
            return False
    return True


@step
def _numbered_character(chars: Array, start: int, end: int) -> int:
    """The character of `39` or `x27`, or MISSING."""
    base, code = 16 if chars[start] | 0x20 == ord("x") else 10, 0
    for position in range(start + (base == 16), end):
        digit = chars[position] - ord("0")
        if digit > 9:
            digit = (chars[position] | 0x20) - ord("a") + 10 if chars[position] >= ord("A") else -1
        if not 0 <= digit < base:
            return MISSING
        code = code * base + digit
    return code if 0 < code <= 0x10FFFF else MISSING


@step
def _reference(chars: Array, start: int, sequences: Array) -> tuple[int, int]:
    """The character of the reference at this ampersand, and its length; else the ampersand."""
    for end in range(start + 3, min(len(chars), start + _LONGEST_REFERENCE)):
        if chars[end] == ord(";"):
            if chars[start + 1] == ord("#"):
                char = _numbered_character(chars, start + 2, end)
            else:
                char = find(sequences, hash_span(chars, start, end + 1))
            if char != MISSING:
                return char, end + 1 - start
            break
    return ord("&"), 1


@inline_step
def _mend(chars: Array, position: int, mends: Mends, misread: bool) -> tuple[int, int]:
    """The clean character that begins here, and how many it stands for."""
    char, width = chars[position], 1
    following = chars[position + 1] if position + 1 < len(chars) else 0
    if _FIRST_ACCENT <= following <= _LAST_ACCENT or char in _GARBLED_OPENINGS:
        for length in range(min(3, len(chars) - position), 1, -1):
            whole = find(mends.sequences, hash_span(chars, position, position + length))
            if whole != MISSING:
                char, width = whole, length
                break
    elif char == ord("&"):
        char, width = _reference(chars, position, mends.sequences)
    if misread and char < 256:
        char = _MISREAD[char]
    if char == ord("\r") and following != ord("\n"):
        return ord("\n"), width
    return mends.replacements[char] if char < len(mends.replacements) else char, width


@step
def clean(chars: Array, mends: Mends, cleaned: Cleaned) -> int:
    """Cleans one document, and returns its new length."""
    misread, position, count = _lacks_turkish_letters(chars), 0, 0
    while position < len(chars):
        run, rest, copies = 0, chars[position:], cleaned.chars[count:]
        while run < len(rest) and rest[run] < len(mends.simple) and mends.simple[rest[run]]:
            copies[run] = mends.simple[rest[run]]
            run += 1
        run = max(run - 1, 0)  # its last letter may take an accent
        for each in range(run):
            cleaned.starts[count + each] = position + each
            cleaned.ends[count + each] = position + each + 1
        position, count = position + run, count + run
        mended, width = _mend(chars, position, mends, misread)
        cleaned.chars[count] = mended
        cleaned.starts[count], cleaned.ends[count] = position, position + width
        position, count = position + width, count + (mended != _DROPPED)
    cleaned.chars[count] = ord("\n")
    return count
