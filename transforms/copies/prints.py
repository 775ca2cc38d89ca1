"""A part's prints: all that finding copies needs of its documents, so they are read for it once."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from transforms.bundles import Bundle
from transforms.elements import Part
from transforms.folder import PRINTS, Folder
from transforms.read.units import WorkUnit

_DIGEST_BYTES = 16
# Times are stored as numbers that are not negative. An undated text comes after all others.
_EPOCH, _UNDATED = 1 << 60, 1 << 61
_ROW_BITS, _PART_BITS = 20, 19


@dataclass(frozen=True)
class Dedup:
    """Which copies are dropped."""

    exact: bool = False
    near: bool = False

    def __bool__(self) -> bool:
        return self.exact or self.near


def print_documents(documents: pa.Table, dedup: Dedup) -> pa.Table:
    """Texts that share one of their `keys` are compared. The first is half of the text's digest."""
    texts = documents["text"].combine_chunks()
    digests = b"".join(
        hashlib.sha256(text).digest()[:_DIGEST_BYTES]
        for text in texts.cast(pa.binary()).to_pylist()
    )
    high, low = np.frombuffer(digests, "<i8").reshape(-1, 2).T
    keys = high[:, None]
    columns = {"doc_id": documents["doc_id"], "high": high, "low": low}
    columns["published"] = np.zeros(len(texts), np.int64)
    if dedup.near:
        from transforms.copies.signatures import sign

        columns["words"], bands = sign(texts)
        keys = np.hstack([keys, bands])
        published = documents["published"].cast(pa.int64()).fill_null(_UNDATED - _EPOCH)
        columns["published"] = published.to_numpy() + _EPOCH
    positive = (keys & np.iinfo(np.int64).max).ravel()
    return pa.table({**columns, "keys": pa.FixedSizeListArray.from_arrays(positive, keys.shape[1])})


def print_part(batches: Iterable[pa.Table], unit: WorkUnit, dedup: Dedup) -> Bundle:
    """`batches` are the part's documents."""
    pieces = {source: number for number, source in enumerate(unit.sources)}
    tables = []
    for documents in batches:
        sources = pc.dictionary_encode(documents["source"].combine_chunks())
        found = [_piece_of(source, pieces) for source in sources.dictionary.to_pylist()]
        piece = np.array(found, np.int32)[sources.indices.to_numpy()]
        tables.append(print_documents(documents, dedup).append_column("piece", [piece]))
    return Bundle(tables={"documents": pa.concat_tables(tables)})


def _piece_of(source: str, pieces: Mapping[str, int]) -> int:
    while source and source not in pieces:  # it is a member of an archive
        source = source.rpartition("!/")[0]
    return pieces[source]


def piece_ranks(units: Iterable[WorkUnit]) -> dict[str, list[int]]:
    """The place in the input of each piece of each unit. After an update, units may interleave."""
    places = {unit.name: [(p.file.location, p.start) for p in unit.pieces] for unit in units}
    ordered = sorted(place for own in places.values() for place in own)
    ranks = {place: rank for rank, place in enumerate(ordered)}
    return {name: [ranks[place] for place in own] for name, own in places.items()}


def load_prints(folder: Folder, name: str, part: Part, ranks: list[int]) -> pa.Table:
    """With each document's `order` in the whole input."""
    table = Bundle.load(folder, f"{PRINTS}/{name}").tables["documents"]
    rank = np.array(ranks, np.int64)[table["piece"].to_numpy()]
    order = (rank << _PART_BITS | part.number) << _ROW_BITS | np.arange(len(table))
    return table.append_column("order", [order])
