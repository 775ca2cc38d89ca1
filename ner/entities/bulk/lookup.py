"""Finds texts in a list by their codes, with no Python object for each entry."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ner.arrays.hashing import MISSING, SEED, build_table, find, find_all, mix, new_table
from ner.arrays.kernel import Array, kernel
from ner.arrays.strings import Strings


@kernel
def _code_and_row(data: bytes, table: Array) -> tuple[int, int]:
    code = SEED
    for byte in range(4, len(data), 4):  # past the byte order mark
        code = mix(code, data[byte] | data[byte + 1] << 8 | data[byte + 2] << 16)
    return code, find(table, code)


_NO_TABLE = new_table(0)


def code_of(text: str) -> int:
    """What `Strings.codes` gives for this text, in a fraction of the time of `hash_text`."""
    return _code_and_row(text.encode("utf-32", "surrogatepass"), _NO_TABLE)[0]


class Lookup:
    """From a text to its value, which is by default its place in the list; or else to MISSING."""

    def __init__(self, texts: Iterable[str] | Array, values: Array | None = None) -> None:
        """`texts` may be given as an array of their codes."""
        if isinstance(texts, np.ndarray):
            self._table = build_table(texts, values)
        else:
            self._texts, self._values = list(texts), values

    @cached_property
    def _table(self) -> Array:
        """For a list, built at the first use, so that importing one runs no kernel."""
        return build_table(Strings.pack(self._texts).codes(), self._values)

    def find(self, text: str) -> int:
        return _code_and_row(text.encode("utf-32", "surrogatepass"), self._table)[1]

    def find_all(self, codes: Array) -> Array:
        return find_all(self._table, codes)

    def has(self, codes: Array) -> Array:
        return self.find_all(codes) != MISSING
