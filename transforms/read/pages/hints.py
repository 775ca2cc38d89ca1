"""What an element's tag, class, id and role say that it is. The words are in `hints.toml`."""

import tomllib
from collections import defaultdict
from importlib import resources
from typing import Any

import numpy as np

from ner.arrays.hashing import MISSING, SEED, find, hash_text, mix
from ner.arrays.kernel import Array, inline_step, integer, step
from transforms.read.pages.tree import tags
from transforms.read.pages.tree.nodes import has, value_of
from transforms.read.pages.tree.tokens import IS_LETTER, IS_SPACE, SMALL, small_code, word_table

HINTS = tomllib.loads(resources.files(__package__).joinpath("hints.toml").read_text("utf-8"))
ELSEWHERE, APPARATUS, HIDDEN, DATED, OTHER_TEXT = 1, 2, 4, 8, 16
DESCRIBES = 32  # it may give the page's title, address or date
_STATE = 64
_OF_WORDS = ELSEWHERE | APPARATUS | DATED | OTHER_TEXT

_BY_TAG = {
    **dict.fromkeys(("aside", "dialog", "menu"), ELSEWHERE),
    **dict.fromkeys(("figcaption", "form"), APPARATUS),
    "footer": ELSEWHERE | OTHER_TEXT,
    "time": DATED,
    "title": DESCRIBES,
}
_BY_NAME = np.array([*(_BY_TAG.get(name, 0) for name in tags.NAMES), 0])
_WHOLE, _DASH, _UNDERSCORE, _COLON, _BRACKET = b"$-_:["
_DISPLAY, _NONE, _VISIBILITY, _HIDDEN = map(hash_text, ("display", "none", "visibility", "hidden"))
_DATE_PUBLISHED = hash_text("datepublished")


def _words() -> Array:
    """Each word with its hints. The start of a word is there too, with none."""
    found: defaultdict[str, int] = defaultdict(int)
    for hint, words in (
        (ELSEWHERE | OTHER_TEXT, HINTS["other_texts"]),
        (ELSEWHERE, HINTS["elsewhere"]),
        (APPARATUS, HINTS["apparatus"]),
        (DATED, HINTS["date"]),
        (HIDDEN, HINTS["unseen"]),
        (_STATE, HINTS["states"]),
        (DESCRIBES, f"{HINTS['date_metas']} og:title og:url canonical application/ld+json"),
    ):
        for word in words.split():
            for size in range(1, len(word) + 1):
                found[word[:size]] |= hint if size == len(word) else 0
    return word_table(found)


# Kernels get it as an argument, since their cache does not follow `hints.toml`.
WORDS = _words()


@inline_step
def _meaning(words: Array, code: int) -> int:
    return max(find(words, code), 0)


@step
def _of_word(data: Array, start: int, end: int, words: Array, code: int) -> tuple[int, int]:
    """Its hints after what has the `code`, and the code for the next word if one may follow."""
    hints = 0
    for at in range(start, end):
        code = mix(code, integer(SMALL[data[at]]))
        found = find(words, code)
        if found == MISSING:
            return hints, 0
        hints |= found
    hints |= _meaning(words, mix(code, _WHOLE))
    code = mix(code, _DASH)
    return hints, 0 if find(words, code) == MISSING else code


@inline_step
def _is_small(byte: int) -> bool:
    return IS_LETTER[byte] & (SMALL[byte] == byte)


@step
def _of_words(data: Array, at: int, end: int, words: Array, before: int) -> tuple[int, int]:
    """As `_of_word`, for the words of one name such as `mostRead_TOP-2`."""
    hints = 0
    while at < end:
        start, at = at, at + 1
        if IS_LETTER[data[start]]:
            is_small = _is_small(data[start]) | _is_small(data[at])
            while IS_LETTER[data[at]] & (_is_small(data[at]) == is_small):
                at += 1
            if before:
                hints |= _of_word(data, start, at, words, before)[0]
            found, before = _of_word(data, start, at, words, SEED)
            hints |= found
    return hints & _OF_WORDS, before


@step
def _of_names(data: Array, at: int, end: int, words: Array) -> int:
    """The hints of names with spaces between them."""
    hints = before = 0
    while at < end:
        start, code, is_state = at, SEED, False
        while (at < end) & (not IS_SPACE[data[at]]):
            byte = integer(data[at])
            if (byte == _DASH) | (byte == _UNDERSCORE):
                is_state |= _meaning(words, code) & _STATE != 0
            is_state |= (byte == _COLON) | (byte == _BRACKET)  # as in Tailwind's `md:hidden`
            code, at = mix(code, byte), at + 1
        if not is_state:
            found, before = _of_words(data, start, at, words, before)
            hints |= found | _meaning(words, code) & HIDDEN
        at += 1
    return hints


@step
def _hides(data: Array, start: int, end: int) -> bool:
    """Whether a style has `display: none` or `visibility: hidden`."""
    for at in range(start, end):
        if data[at] == _COLON:
            value = at + 1 + IS_SPACE[data[at + 1]]
            for key, key_size, wanted, size in (
                (_DISPLAY, 7, _NONE, 4),
                (_VISIBILITY, 10, _HIDDEN, 6),
            ):
                is_key = small_code(data, max(at - key_size, start), at) == key
                if is_key and small_code(data, value, value + size) == wanted:
                    return True
    return False


@step
def hints_of(data: Array, element: Any, words: Array) -> int:
    hints = _BY_NAME[min(element.name, tags.UNKNOWN)]
    for attribute in range(tags.TYPE + 1):
        if not has(element, attribute):
            continue
        start, end = value_of(element, attribute)
        if attribute <= tags.ROLE:
            hints |= _of_names(data, start, end, words)
        if attribute == tags.HIDDEN or (attribute == tags.CSS and _hides(data, start, end)):
            hints |= HIDDEN
        if (attribute >= tags.ITEMPROP) & (element.traits & tags.DESCRIBING != 0):
            hints |= _meaning(words, small_code(data, start, end)) & DESCRIBES
    return hints


@step
def is_publication_date(data: Array, element: Any) -> bool:
    """Whether it is a <time pubdate>, or `datePublished` is among its `itemprop`."""
    start, end = value_of(element, tags.ITEMPROP)
    for at in range(start, end + 1):
        if (at == end) | IS_SPACE[data[at]]:
            if small_code(data, start, at) == _DATE_PUBLISHED:
                return True
            start = at + 1
    return (element.name == tags.TIME) & has(element, tags.PUBDATE)
