"""Finding exact duplicates across the whole input. The first copy in input order is kept."""

import hashlib
from collections.abc import Iterable, Iterator

import apache_beam as beam
import numpy as np
import pyarrow as pa

from transforms.partitions import pack, split, unpack
from transforms.parts import batches
from transforms.read.options import ReadOptions
from transforms.read.units import WorkUnit
from transforms.shuffle import Shuffle

_DIGEST_BYTES = 16
_ROWS_IN_AN_ELEMENT = 200_000


def digest_unit(
    numbered: tuple[int, WorkUnit], options: ReadOptions, partitions: int
) -> Iterator[tuple[int, bytes]]:
    """A digest of each text with its place in the input, partitioned by digest."""
    index, unit = numbered
    held: list[pa.Table] = []
    row = 0
    for records in batches(unit, options):
        documents = records.documents
        digests = b"".join(
            hashlib.sha256(text).digest()[:_DIGEST_BYTES]
            for text in documents["text"].cast(pa.binary()).to_pylist()
        )
        high, low = np.frombuffer(digests, "<i8").reshape(-1, 2).T
        columns = {
            "high": high,
            "low": low,
            "unit": np.full(len(documents), index),
            "row": np.arange(row, row + len(documents)),
            "doc_id": documents["doc_id"],
        }
        held.append(pa.table(columns))
        row += len(documents)
        if sum(map(len, held)) >= _ROWS_IN_AN_ELEMENT:
            yield from _by_digest(held, partitions)
            held = []
    if held:
        yield from _by_digest(held, partitions)


def _by_digest(tables: list[pa.Table], partitions: int) -> Iterator[tuple[int, bytes]]:
    table = pa.concat_tables(tables)
    return split(table, table["high"].to_numpy() % partitions)


def later_copies(digests: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """For each unit, the `row` of its duplicates and the `doc_id` of each one's `original`."""
    table = pa.concat_tables(map(unpack, digests))
    table = table.sort_by([(name, "ascending") for name in ("high", "low", "unit", "row")])
    high, low = table["high"].to_numpy(), table["low"].to_numpy()
    is_first = np.append(True, (high[1:] != high[:-1]) | (low[1:] != low[:-1]))
    original = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    copies = pa.table({"row": table["row"], "original": table["doc_id"].take(original)})
    return split(copies.filter(~is_first), table["unit"].to_numpy()[~is_first])


def gather(copies: Iterable[bytes]) -> bytes:
    return pack(pa.concat_tables(map(unpack, copies)).sort_by("row"))


class FindDuplicates(beam.PTransform):
    """Numbered units to (unit number, packed table of its duplicates in row order)."""

    def __init__(self, options: ReadOptions, partitions: int, scratch: str | None) -> None:
        super().__init__()
        self._options = options
        self._partitions = partitions
        self._scratch = scratch

    def expand(self, units: beam.PCollection) -> beam.PCollection:
        digests = units | "Digest" >> beam.FlatMap(digest_unit, self._options, self._partitions)
        return (
            (digests,)
            | "GroupByDigest" >> Shuffle(self._scratch)
            | "DropDigestKeys" >> beam.Values()
            | "FindLaterCopies" >> beam.FlatMap(later_copies)
            | "GroupByUnit" >> beam.GroupByKey()
            | "Gather" >> beam.MapTuple(lambda unit, copies: (unit, gather(copies)))
        )
