"""Many strings in one array of code points."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ner.arrays.hashing import hash_spans
from ner.arrays.kernel import Array, kernel
from ner.arrays.memory import BLOCK, copy_block


@kernel
def _add_up(lengths: Array, offsets: Array) -> None:
    total = offsets[0] = 0
    for run in range(len(lengths)):
        offsets[run + 1] = total = total + lengths[run]


def offsets_of(lengths: Array) -> Array:
    """Where each of some consecutive runs starts, and where the last one ends."""
    offsets = np.empty(len(lengths) + 1, np.int64)
    _add_up(lengths.astype(np.int64), offsets)
    return offsets


def expand_ranges(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Every index of the ranges, in order, and the offsets of each range among them."""
    lengths = ends - starts
    offsets = offsets_of(lengths)
    return np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths), offsets


@kernel
def _copy_spans(chars: Array, starts: Array, offsets: Array, copies: Array) -> None:
    """Most spans are one block, whose surplus the next span covers."""
    for span in range(len(starts)):
        shift, end = starts[span] - offsets[span], offsets[span + 1]
        if end + shift + BLOCK <= len(chars):
            for position in range(offsets[span], end, BLOCK):
                copy_block(chars, position + shift, copies, position)
        else:
            for position in range(offsets[span], end):
                copies[position] = chars[position + shift]


@kernel
def _translate(chars: Array, table: Array, mapped: Array) -> None:
    for position, char in enumerate(chars):
        mapped[position] = table[char] if char < len(table) else char


class Strings(NamedTuple):
    chars: Array
    offsets: Array

    @classmethod
    def pack(cls, texts: Sequence[str]) -> Self:
        offsets = offsets_of(np.fromiter(map(len, texts), np.int64, len(texts)))
        chars = np.empty(offsets[-1], np.int32)
        if len(chars):  # as one NumPy string, which is thrice as fast as a codec
            chars.view(f"U{len(chars)}")[0] = "".join(texts)
        return cls(chars, offsets)

    @classmethod
    def split_lines(cls, text: str) -> Self:
        """The lines of a text in which every line ends in a line feed."""
        chars = cls.pack([text]).chars
        ends = np.flatnonzero(chars == ord("\n"))
        return cls.cut(chars, np.append(0, ends + 1)[:-1], ends)

    @classmethod
    def cut(cls, chars: Array, starts: Array, ends: Array) -> Self:
        offsets = offsets_of(ends - starts)
        copies = np.empty(offsets[-1] + BLOCK, chars.dtype)
        _copy_spans(
            np.ascontiguousarray(chars), starts.astype(np.int64, copy=False), offsets, copies
        )
        return cls(copies[: offsets[-1]], offsets)

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    def at(self, row: int) -> str:
        chars = self.chars[self.offsets[row] : self.offsets[row + 1]]
        return chars.tobytes().decode("utf-32-le", "surrogatepass")

    def take(self, rows: Array) -> Self:
        return self.cut(self.chars, self.offsets[rows], self.offsets[rows + 1])

    def translate(self, table: Array) -> Self:
        """Maps each character through a table; those past its end stay."""
        mapped = np.empty_like(self.chars)
        _translate(self.chars, table, mapped)
        return type(self)(mapped, self.offsets)

    def codes(self) -> Array:
        return hash_spans(self.chars, self.offsets[:-1], self.offsets[1:])

    def unpack(self) -> list[str]:
        text = self.chars.tobytes().decode("utf-32-le", "surrogatepass")
        bounds = self.offsets.tolist()
        return [text[bounds[index] : bounds[index + 1]] for index in range(self.size)]
