"""Work units: the shares of the input that workers read on their own."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from transforms.read.containers.compression import PACKED_SUFFIXES
from transforms.read.containers.zip_archive import Directory
from transforms.read.storage.listing import InputFile
from transforms.read.storage.paths import is_local, shown

__all__ = ["InputFile", "Piece", "WorkUnit", "files_of", "is_local", "shown", "unpacked_estimate"]

_USUAL_PACKING_RATIO = 3


class Piece(NamedTuple):
    """A whole file, or the records from `start` up to `end`.

    These count row groups in Parquet, members in a zip, and bytes in any other file.
    """

    file: InputFile
    size: int
    start: int = 0
    end: int | None = None
    directory: Directory | None = None  # of a zip


@dataclass(frozen=True)
class WorkUnit:
    pieces: tuple[Piece, ...]

    @classmethod
    def of(cls, files: Iterable[InputFile]) -> "WorkUnit":
        return cls(tuple(Piece(file, file.size) for file in files))

    @cached_property
    def name(self) -> str:
        """The same in every run over these files, and safe in a file name."""
        return _digest([(shown(p.file.location), p.start, p.end) for p in self.pieces])

    @cached_property
    def fingerprint(self) -> str:
        """Changes when one of the files does."""
        return _digest([self.name, *((p.file.size, p.file.version) for p in self.pieces)])

    @property
    def size(self) -> int:
        """Stored bytes."""
        return sum(piece.size for piece in self.pieces)

    @cached_property
    def text_bytes(self) -> int:
        """An estimate, from the names and sizes of its files."""
        return sum(unpacked_estimate(piece.file, piece.size) for piece in self.pieces)

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(shown(piece.file.location) for piece in self.pieces)


def files_of(outline: Iterable[WorkUnit]) -> list[InputFile]:
    return [piece.file for unit in outline for piece in unit.pieces]


def unpacked_estimate(file: InputFile, stored_bytes: int) -> int:
    is_packed = file.is_streamed or file.location.casefold().endswith(PACKED_SUFFIXES)
    return stored_bytes * (_USUAL_PACKING_RATIO if is_packed else 1)


def _digest(facts: list) -> str:
    return hashlib.blake2b(json.dumps(facts).encode(), digest_size=8).hexdigest()
