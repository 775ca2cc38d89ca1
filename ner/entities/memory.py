"""Packed forms, kept in arrays: a mention that was seen before makes no Python object."""

from collections.abc import Callable, Iterable
from itertools import starmap
from typing import NamedTuple

import numpy as np

from ner.arrays.cache import RowCache
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of
from ner.entities.forms import FACTS

_CACHE_MEGABYTES = 24


class Forms(NamedTuple):
    facts: Array
    names: Strings  # canonical, in UTF-8


class FormMemory:
    def __init__(self) -> None:
        self._cache = RowCache((FACTS.itemsize,), np.uint8, megabytes=_CACHE_MEGABYTES)

    def fetch(
        self,
        keys: Array,
        spell: Callable[[Array], Iterable[tuple[str, int]]],
        read: Callable[[str, int], bytes],
    ) -> Forms:
        def pack(new: Array) -> tuple[Array, Array]:
            forms = list(starmap(read, spell(new)))
            sizes = np.fromiter(map(len, forms), np.int64, len(forms))
            counts, starts = -(-sizes // FACTS.itemsize), offsets_of(sizes)[:-1]
            # The last row of each form is filled up with whatever follows it.
            data = np.frombuffer(bytearray().join([*forms, bytes(FACTS.itemsize)]), np.uint8)
            padded = Strings.cut(data, starts, starts + counts * FACTS.itemsize)
            return padded.chars.reshape(-1, FACTS.itemsize), counts

        rows, starts, _ = self._cache.fetch(keys, pack)
        facts = rows.take(starts, 0).view(FACTS)[:, 0]
        first_bytes = (starts + 1) * FACTS.itemsize
        return Forms(facts, Strings.cut(rows.ravel(), first_bytes, first_bytes + facts["size"]))
