"""Remembers what was read from a mention, so that one seen before is not read again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ner.arrays import utf8
from ner.arrays.cache import RowCache
from ner.arrays.hashing import SEED, mix, number_distinct
from ner.arrays.kernel import Array, kernel
from ner.arrays.strings import Strings

_TEXTS = 2  # of each mention


class Read(NamedTuple):
    distinct: Array  # for each mention, its row of `facts`
    facts: Array
    texts: Strings  # in UTF-8, those of each row in turn


@kernel
def surface_codes(
    form: Array, form_code: Array, spaced: Array, start: Array, stop: Array, codes: Array
) -> None:
    """Mixes into `codes` a code that is equal for runs of tokens that have the same surface."""
    for row in range(len(codes)):
        code = mix(mix(SEED, codes[row]), form_code[form[start[row]]])
        for token in range(start[row] + 1, stop[row]):
            code = mix(mix(code, spaced[token]), form_code[form[token]])
        codes[row] = code


class MentionMemory:
    """Keeps for each key a row with its facts and the sizes of its texts, then rows of text."""

    def __init__(self, facts: np.dtype, *, megabytes: int) -> None:
        self._head = np.dtype([("facts", facts), ("sizes", np.int32, _TEXTS)])
        self._cache = RowCache((self._head.itemsize,), np.uint8, megabytes=megabytes)

    def fetch(self, keys: Array, read: Callable[[Array], tuple[Array, Strings]]) -> Read:
        """`read` gets the places of new keys, and gives their facts and their texts."""
        distinct, firsts = number_distinct(keys)
        rows, starts, _ = self._cache.fetch(
            keys[firsts], lambda new: self._pack(*read(firsts[new]))
        )
        heads = rows.take(starts, 0).view(self._head)[:, 0]
        bounds = np.empty((len(starts), _TEXTS + 1), np.int64)
        bounds[:, 0] = (starts + 1) * self._head.itemsize
        for text in range(_TEXTS):
            bounds[:, text + 1] = bounds[:, text] + heads["sizes"][:, text]
        texts = Strings.cut(rows.ravel(), bounds[:, :-1].ravel(), bounds[:, 1:].ravel())
        return Read(distinct, heads["facts"], texts)

    def _pack(self, facts: Array, texts: Strings) -> tuple[Array, Array]:
        (data, offsets), width = utf8.encode(texts), self._head.itemsize
        heads = np.empty((len(facts), width), np.uint8)
        heads[:, : facts.itemsize] = facts.view(np.uint8).reshape(len(facts), -1)
        heads.view(self._head)["sizes"][:, 0] = np.diff(offsets).reshape(-1, _TEXTS)
        text_rows = -(-np.diff(offsets[::_TEXTS]) // width)
        # The last row of each is filled up with whatever follows it.
        data = np.concatenate([heads.ravel(), data, np.zeros(width, np.uint8)])
        starts = np.column_stack([np.arange(len(facts)) * width, heads.size + offsets[:-1:_TEXTS]])
        sizes = np.column_stack([np.ones_like(text_rows), text_rows]) * width
        packed = Strings.cut(data, starts.ravel(), (starts + sizes).ravel())
        return packed.chars.reshape(-1, width), 1 + text_rows
