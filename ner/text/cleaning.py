"""Cleaning that keeps a map back to the stored text.

It gives one apostrophe, one quotation mark, one dash and one space, composes accents, drops
invisible characters and mends text that was decoded with the wrong code page.
"""

import unicodedata
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import MISSING, build_table, find, hash_span, hash_text
from ner.arrays.kernel import Array, kernel, step
from ner.arrays.strings import Strings

_DROPPED = -1
_PLAIN = {
    "'": "’‘`´ʼʻ′‛＇",
    '"': "“”„‟«»″",
    "-": "‐‑‒–—―−",
    " ": "\t\r\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))),
    "\n": "\v\f\u2028\u2029",
}
_INVISIBLE = "\xad\u200b\u200c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
_READ_AS_1252 = dict(zip("ýþðÝÞÐ", "ışğİŞĞ", strict=True))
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
    """Runs of two or three characters that stand for one."""
    sequences = {"i\u0307": "i"}  # what a lower-casing that knows no Turkish makes of İ
    for letter in map(chr, range(0xC0, 0x250)):
        if len(parts := unicodedata.normalize("NFD", letter)) > 1:
            sequences[parts] = letter
    for letter in _OFTEN_GARBLED:
        encoded = letter.encode()
        sequences[encoded.decode("latin-1")] = letter
        for code_page in ("cp1252", "cp1254"):
            sequences["".join(_windows_character(byte, code_page) for byte in encoded)] = letter
    return sequences


_REPLACEMENTS = _replacements()
_RUNS = _sequences()
_SEQUENCES = build_table(
    np.array([hash_text(run) for run in _RUNS]), np.array([ord(one) for one in _RUNS.values()])
)
_MISREAD = np.array([ord(_READ_AS_1252.get(chr(byte), chr(byte))) for byte in range(256)], np.int32)


class Cleaned(NamedTuple):
    text: Strings
    starts: Array  # for each clean character, the span that it had in its own document
    ends: Array


@step
def _lacks_turkish_letters(chars: Array, start: int, end: int) -> bool:
    """Whether ý, þ and ð may stand for ı, ş and ğ; beside those they are Icelandic or Czech."""
    for position in range(start, end):
        if chars[position] in (0x11E, 0x11F, 0x130, 0x131, 0x15E, 0x15F):
            return False
    return True


@kernel
def _clean(text: Strings, replacements: Array, sequences: Array, cleaned: Cleaned) -> None:
    chars, clean_chars, count = text.chars, cleaned.text.chars, 0
    for document in range(len(text.offsets) - 1):
        start, end = text.offsets[document], text.offsets[document + 1]
        misread = _lacks_turkish_letters(chars, start, end)
        position = start
        while position < end:
            char, width = chars[position], 1
            following = chars[position + 1] if position + 1 < end else 0
            if 0x300 <= following <= 0x36F or 0xC2 <= char <= 0xC5 or char == 0xE2:
                for length in range(min(3, end - position), 1, -1):
                    whole = find(sequences, hash_span(chars, position, position + length))
                    if whole != MISSING:
                        char, width = whole, length
                        break
            if misread and char < 256:
                char = _MISREAD[char]
            if char == ord("\r") and following != ord("\n"):
                char = ord("\n")
            elif char < len(replacements):
                char = replacements[char]
            if char != _DROPPED:
                clean_chars[count] = char
                cleaned.starts[count] = position - start
                cleaned.ends[count] = position + width - start
                count += 1
            position += width
        cleaned.text.offsets[document + 1] = count


def clean(text: Strings) -> Cleaned:
    chars, starts, ends = (np.empty(len(text.chars), np.int32) for _ in range(3))
    offsets = np.zeros_like(text.offsets)
    _clean(text, _REPLACEMENTS, _SEQUENCES, Cleaned(Strings(chars, offsets), starts, ends))
    size = offsets[-1]
    return Cleaned(Strings(chars[:size], offsets), starts[:size], ends[:size])
