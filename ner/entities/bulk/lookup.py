"""Finds texts in a list by their codes, with no Python object for each entry."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ner.arrays.hashing import MISSING, SEED, build_table, find, find_all, mix
from ner.arrays.kernel import Array, kernel
from ner.arrays.strings import Strings


@kernel
def _code_and_row(data: bytes, table: Array) -> tuple[int, int]:
    code = SEED
    for byte in range(4, len(data), 4):  # past the byte order mark
        code = mix(code, data[byte] | data[byte + 1] << 8 | data[byte + 2] << 16)
    return code, find(table, code)


_NO_TABLE = np.zeros((1, 2), np.int64)


def code_of(text: str) -> int:
    """What `Strings.codes` gives for this text, in a fraction of the time of `hash_text`."""
    return _code_and_row(text.encode("utf-32", "surrogatepass"), _NO_TABLE)[0]


class Lookup:
    """From a text to its value, which is by default its place in the list; or else to MISSING."""

    def __init__(self, texts: Strings | Iterable[str], values: Array | None = None) -> None:
        self._codes = texts.codes() if isinstance(texts, Strings) else None
        self._texts: list[str] = [] if isinstance(texts, Strings) else list(texts)
        self._values = values

    @cached_property
    def _table(self) -> Array:
        """Built at the first use, so that importing a list of words runs no kernel."""
        codes = Strings.pack(self._texts).codes() if self._codes is None else self._codes
        return build_table(codes, self._values)

    def find(self, text: str) -> int:
        return _code_and_row(text.encode("utf-32", "surrogatepass"), self._table)[1]

    def find_all(self, codes: Array) -> Array:
        return find_all(self._table, codes)

    def has(self, codes: Array) -> Array:
        return self.find_all(codes) != MISSING
