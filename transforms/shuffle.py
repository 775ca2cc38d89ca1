"""Grouping by key without filling the memory of a runner that has no shuffle of its own."""

import marshal
import os
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import apache_beam as beam
from apache_beam.typehints import KV

from ner.errors import VarlikError
from transforms.folder import one_line


class _Park(beam.DoFn):
    """Appends each value to its bundle's file, and passes on where it lies."""

    def __init__(self, scratch: str) -> None:
        self._scratch = scratch

    def start_bundle(self) -> None:
        self._name = uuid.uuid4().hex

    def process(self, keyed: tuple[int, Any]) -> Iterator[tuple[int, tuple[str, int]]]:
        key, value = keyed
        try:
            os.makedirs(self._scratch, exist_ok=True)
            with open(os.path.join(self._scratch, self._name), "ab") as file:
                offset = file.tell()
                marshal.dump(value, file)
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

    def __iter__(self) -> Iterator[Any]:
        for name, offset in self.places:
            with open(os.path.join(self.scratch, name), "rb") as file:
                file.seek(offset)
                yield marshal.load(file)


def _fetch(group: tuple[int, Iterable[tuple[str, int]]], scratch: str) -> Any:
    return group[0], _Parked(scratch, list(group[1]))


class Shuffle(beam.PTransform):
    """`GroupByKey` for whole-number keys and large values made of bytes, strings and tuples.

    The local runner keeps a whole shuffle in memory, and sends each worker its share as one
    message. Given a `scratch` folder that all workers see, only references take that way.
    """

    def __init__(self, scratch: str | None) -> None:
        super().__init__()
        self._scratch = scratch

    def expand(self, keyed: beam.PCollection) -> beam.PCollection:
        if self._scratch is None:
            return keyed | beam.GroupByKey()
        return (
            keyed
            | "Park" >> beam.ParDo(_Park(self._scratch)).with_output_types(KV[int, KV[str, int]])
            | beam.GroupByKey()
            | "Fetch" >> beam.Map(_fetch, self._scratch)
        )
