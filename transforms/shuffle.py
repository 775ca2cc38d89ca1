"""Grouping by key without filling the memory of a runner that has no shuffle of its own."""

import os
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import apache_beam as beam
from apache_beam.typehints import KV

from ner.errors import VarlikError
from transforms.folder import one_line

_LENGTH_BYTES = 8


class _Park(beam.DoFn):
    """Appends each value to its bundle's file, and passes on where it lies."""

    def __init__(self, scratch: str) -> None:
        self._scratch = scratch

    def start_bundle(self) -> None:
        self._name = uuid.uuid4().hex

    def process(self, keyed: tuple[int, bytes]) -> Iterator[tuple[int, tuple[str, int]]]:
        key, value = keyed
        try:
            os.makedirs(self._scratch, exist_ok=True)
            with open(os.path.join(self._scratch, self._name), "ab") as file:
                offset = file.tell()
                file.write(len(value).to_bytes(_LENGTH_BYTES))
                file.write(value)
        except OSError as error:
            raise VarlikError(
                f"cannot write to {self._scratch}: {one_line(error)}; "
                "mend that and run the same command again, which keeps finished work"
            ) from error
        yield key, (self._name, offset)


@dataclass(frozen=True)
class _Parked:
    """The values of one key, read back one at a time."""

    scratch: str
    places: list[tuple[str, int]]

    def __iter__(self) -> Iterator[bytes]:
        for name, offset in self.places:
            with open(os.path.join(self.scratch, name), "rb") as file:
                file.seek(offset)
                yield file.read(int.from_bytes(file.read(_LENGTH_BYTES)))


def _fetch(group: tuple[int, Iterable[tuple[str, int]]], scratch: str) -> Any:
    return group[0], _Parked(scratch, list(group[1]))


def as_shares(collection: beam.PCollection) -> beam.PCollection:
    """Beam infers no type for tagged outputs, and a runner flattens only equal coders."""
    collection.element_type = KV[int, bytes]
    return collection


class Shuffle(beam.PTransform):
    """`GroupByKey` over a tuple of collections of shares.

    The local runner keeps a whole shuffle in memory, and sends each worker its share as one
    message. Given a `scratch` folder that all workers see, only references take that way.
    """

    def __init__(self, scratch: str | None) -> None:
        super().__init__()
        self._scratch = scratch

    def expand(self, collections: Any) -> beam.PCollection:
        keyed = list(map(as_shares, collections))
        if self._scratch is not None:  # before they are flattened, which the runner does
            keyed = [
                each
                | f"Park{number}"
                >> beam.ParDo(_Park(self._scratch)).with_output_types(KV[int, KV[str, int]])
                for number, each in enumerate(keyed)
            ]
        grouped = (keyed[0] if len(keyed) == 1 else keyed | beam.Flatten()) | beam.GroupByKey()
        if self._scratch is None:
            return grouped
        return grouped | "Fetch" >> beam.Map(_fetch, self._scratch)
