"""Finding copies from the prints of all parts, in steps with a shuffle between them.

Documents with a key in common are a bucket. Each is compared with the earliest few of its buckets,
and is dropped if it is a copy of an earlier one that stays. So the result depends on the documents
alone, and a lot sends only a few of a bucket, however many copies of a story it holds.

Each step gets the shares of one lot's number. `rank` takes that number as a partition of keys.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ner.arrays.strings import expand_ranges
from transforms.bundles import Bundle, Share
from transforms.copies.prints import Dedup, load_prints, piece_ranks
from transforms.copies.verdicts import store_verdicts
from transforms.elements import Part
from transforms.folder import Folder
from transforms.grouping import Groups, group_pairs, in_lots, run_starts, stable_order
from transforms.read.units import WorkUnit
from transforms.write.publish import mark_name, read_marks

_BYTES_IN_A_LOT = 24 << 20
_CANDIDATES_IN_A_BUCKET = 4
# A copy meets the same few candidates under most of its keys, so those pairs are many.
_ROWS_PAIRED_AT_ONCE = 4096
_LOANS_BEFORE_FOLDING = 1 << 20
# Each round settles one more link of a chain, in which a text is a copy only of its neighbours.
_ROUNDS = 2
_KEPT, _UNDECIDED, _DROPPED = range(3)
_ROW_BITS = 32

Step = Callable[[int, Iterable[bytes], Folder], Iterable[Share]]


def plan_lots(sizes: Mapping[str, int], units: Sequence[WorkUnit], workers: int) -> list[Share]:
    """The shares of the first step. `sizes` has every file of prints."""
    marks, ranks = read_marks(sizes), piece_ranks(units)
    names = {part: mark_name(part, is_last) for part, is_last in marks.items()}
    lots = in_lots({part: sizes[name] for part, name in names.items()}, _BYTES_IN_A_LOT, workers)
    described = ([(names[part], *part, ranks[part.unit]) for part in lot] for lot in lots)
    return [
        (number, Bundle({"parts": parts, "lots": len(lots)}).pack())
        for number, parts in enumerate(described)
    ]


def steps(dedup: Dedup) -> dict[str, Step]:
    """By name, in order. The last gives no shares."""
    candidates, rounds = (_CANDIDATES_IN_A_BUCKET, _ROUNDS) if dedup.near else (1, 0)
    return {
        "Offer": partial(_offer, candidates=candidates),
        "Rank": partial(_rank, candidates=candidates),
        "Lend": _lend,
        "Compare": _compare,
        **{f"Settle{number + 1}": _settle for number in range(rounds)},
        "Decide": partial(_decide, dedup=dedup),
    }


@dataclass(frozen=True)
class _Inbox:
    """A step's shares: the lot's description, which each step passes on, and tables by name."""

    lot: dict
    tables: dict[str, pa.Table]

    @classmethod
    def of(cls, shares: Iterable[bytes]) -> "_Inbox":
        lot: dict = {}
        tables: dict[str, list[pa.Table]] = {}
        for share in map(Bundle.unpack, shares):
            lot |= share.facts
            for name, table in share.tables.items():
                tables.setdefault(name, []).append(table)
            # Each key of a document asks for it. If all lots repeat the first, that adds up there.
            loans = tables.get("loans", [])
            if sum(map(len, loans[1:])) > _LOANS_BEFORE_FOLDING:
                loans[:] = [_distinct(pa.concat_tables(loans))]
        return cls(lot, {name: pa.concat_tables(many) for name, many in tables.items()})

    def columns(self, table: str, *names: str) -> list[np.ndarray]:
        found = self.tables.get(table)
        return [np.zeros(0, np.int64) if found is None else found[n].to_numpy() for n in names]

    def pass_on(self, number: int, *names: str, **tables: pa.Table) -> Share:
        tables |= {name: self.tables[name] for name in names if name in self.tables}
        return number, Bundle(self.lot, tables).pack()

    def prints(self, folder: Folder) -> pa.Table:
        """Those of the lot's documents. It notes how many each part has."""
        tables = [
            load_prints(folder, name, Part(unit, number), ranks)
            for name, unit, number, ranks in self.lot["parts"]
        ]
        self.lot["rows"] = list(map(len, tables))
        return pa.concat_tables(tables)


def _distinct(loans: pa.Table) -> pa.Table:
    return loans.take(group_pairs(loans["id"].to_numpy(), loans["asker"].to_numpy()).firsts)


def _send(name: str, to: np.ndarray, **columns: np.ndarray) -> Iterator[Share]:
    for number, rows in Groups(to):
        table = pa.table({column: values[rows] for column, values in columns.items()})
        yield number, Bundle(tables={name: table}).pack()


def _earliest_first(published: np.ndarray, order: np.ndarray) -> np.ndarray:
    rows = stable_order(order)
    return rows[stable_order(published[rows])]


def _keys(documents: pa.Table, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The keys of these rows, each with its row."""
    width = documents["keys"].type.list_size
    keys = pc.list_flatten(documents["keys"]).to_numpy().reshape(-1, width)[rows].ravel()
    return keys[keys != 0], np.repeat(rows, width)[keys != 0]


def _offer(
    number: int, shares: Iterable[bytes], folder: Folder, candidates: int
) -> Iterator[Share]:
    """Sends the lot's earliest documents of each key, and one more to show that there are more."""
    inbox = _Inbox.of(shares)
    documents = inbox.prints(folder)
    yield inbox.pass_on(number)
    published, order = documents["published"].to_numpy(), documents["order"].to_numpy()
    key, row = _keys(documents, _earliest_first(published, order))
    is_early = Groups(key).places() <= candidates
    key, row = key[is_early], row[is_early]
    columns = {"id": number << _ROW_BITS | row, "published": published[row], "order": order[row]}
    yield from _send("offers", key % inbox.lot["lots"], key=key, **columns)


def _rank(number: int, shares: Iterable[bytes], _: Folder, candidates: int) -> Iterator[Share]:
    """Tells each lot the earliest documents of its buckets, and their lots to lend them."""
    inbox = _Inbox.of(shares)
    yield inbox.pass_on(number)
    key, id, published, order = inbox.columns("offers", "key", "id", "published", "order")
    groups = Groups(key)
    bucket = groups.numbers()
    rows = np.flatnonzero(groups.sizes[bucket] > 1)
    rows = rows[_earliest_first(published[rows], order[rows])]
    rows = rows[stable_order(bucket[rows])]
    key, id = key[rows], id[rows]
    is_first = run_starts(key)
    starts, bucket = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    # The last of a bucket is earlier than none.
    ends = starts + np.minimum(np.diff(starts, append=len(key)) - 1, candidates)
    later = np.flatnonzero(~is_first)
    later = later[group_pairs(bucket[later], id[later] >> _ROW_BITS).firsts]
    chosen, bounds = expand_ranges(starts[bucket[later]], ends[bucket[later]])
    asker, key, id = np.repeat(id[later] >> _ROW_BITS, np.diff(bounds)), key[chosen], id[chosen]
    yield from _send("buckets", asker, key=key, id=id)
    once = group_pairs(id, asker).firsts
    yield from _send("loans", id[once] >> _ROW_BITS, id=id[once], asker=asker[once])


def _lend(number: int, shares: Iterable[bytes], folder: Folder) -> Iterator[Share]:
    inbox = _Inbox.of(shares)
    if "loans" in inbox.tables:
        inbox.tables["loans"] = _distinct(inbox.tables["loans"])
    yield inbox.pass_on(number, "buckets", "loans")
    id, asker = inbox.columns("loans", "id", "asker")
    if len(id):
        documents = inbox.prints(folder).drop_columns("keys").combine_chunks()
        for to, loans in Groups(asker):
            lent = documents.take(_row(id[loans])).append_column("id", [id[loans]])
            yield to, Bundle(tables={"lent": lent}).pack()


def _row(id: np.ndarray) -> np.ndarray:
    return id & (1 << _ROW_BITS) - 1


def _places(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    order = stable_order(known)
    return order[np.searchsorted(known[order], wanted)]


def _compare(number: int, shares: Iterable[bytes], folder: Folder) -> Iterator[Share]:
    """Finds the lot's matches: each `row` with an earlier document that it is a copy of."""
    inbox = _Inbox.of(shares)
    if "lent" not in inbox.tables:
        yield inbox.pass_on(number)
        return
    lent = inbox.tables["lent"].take(_earliest_first(*inbox.columns("lent", "published", "order")))
    own = inbox.prints(folder)
    row, other = _candidates(own, lent, *inbox.columns("buckets", "key", "id"))

    def both(column: str) -> tuple[np.ndarray, np.ndarray]:
        return lent[column].to_numpy()[other], own[column].to_numpy()[row]

    is_earlier = np.less(*both("published"))
    is_earlier |= np.equal(*both("published")) & np.less(*both("order"))
    row, other = row[is_earlier], other[is_earlier]
    is_same = np.equal(*both("high")) & np.equal(*both("low"))
    is_copy = is_same.copy()
    if "words" in own.column_names:
        from transforms.copies.verification import are_copies

        words = pa.concat_arrays([*lent["words"].chunks, *own["words"].chunks])
        is_copy[~is_same] = are_copies(words, other[~is_same], len(lent) + row[~is_same])
    matches = pa.table({"row": row, "other": other, "is_same": is_same}).filter(is_copy)
    inbox.tables.update(matches=matches, others=lent.select(["id", "doc_id"]))
    yield from _announce(number, inbox, np.full(len(matches), _UNDECIDED))


def _candidates(
    own: pa.Table, lent: pa.Table, keys: np.ndarray, ids: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each row of `own` with each row of `lent` that is early in one of its buckets, in order."""
    order = stable_order(keys)
    keys, others = keys[order], _places(lent["id"].to_numpy(), ids[order])
    pairs = []
    for start in range(0, len(own), _ROWS_PAIRED_AT_ONCE):
        some = own.slice(start, _ROWS_PAIRED_AT_ONCE)
        key, row = _keys(some, np.arange(len(some)))
        order = stable_order(key)  # a search for keys in order stays in the cache
        key, row = key[order], row[order]
        first, after = np.searchsorted(keys, key), np.searchsorted(keys, key, "right")
        chosen, bounds = expand_ranges(first, after)
        row, other = np.repeat(row, np.diff(bounds)), others[chosen]
        once = group_pairs(row, other).firsts
        pairs.append([start + row[once], other[once]])
    row, other = np.hstack(pairs)
    return row, other


def _announce(number: int, inbox: _Inbox, fates_of_others: np.ndarray) -> Iterator[Share]:
    """Tells the borrowers of the lot's documents about those that are not known to stay."""
    yield inbox.pass_on(number, "matches", "others", "loans")
    (row,) = inbox.columns("matches", "row")
    id, asker = inbox.columns("loans", "id", "asker")
    fates = np.full(max(row.max(initial=0), _row(id).max(initial=0)) + 1, _KEPT)
    fates[row[fates_of_others == _UNDECIDED]] = _UNDECIDED
    fates[row[fates_of_others == _KEPT]] = _DROPPED
    told = np.flatnonzero(fates[_row(id)] != _KEPT)
    yield from _send("fates", asker[told], id=id[told], fate=fates[_row(id[told])])


def _fates_of_others(inbox: _Inbox) -> np.ndarray:
    """For each match."""
    (known,), (other,) = inbox.columns("others", "id"), inbox.columns("matches", "other")
    id, fate = inbox.columns("fates", "id", "fate")
    fates = np.full(len(known), _KEPT)
    fates[_places(known, id)] = fate
    return fates[other]


def _settle(number: int, shares: Iterable[bytes], _: Folder) -> Iterator[Share]:
    inbox = _Inbox.of(shares)
    return _announce(number, inbox, _fates_of_others(inbox))


def _decide(_: int, shares: Iterable[bytes], folder: Folder, dedup: Dedup) -> list[Share]:
    """Drops each document that matches one that stays, and names the earliest such."""
    inbox = _Inbox.of(shares)
    row, other, is_same = inbox.columns("matches", "row", "other", "is_same")
    is_kept = _fates_of_others(inbox) == _KEPT
    # At the far end of a chain all stay, but the same text only once.
    chosen = np.flatnonzero(is_kept | (is_same.astype(bool) & ~np.isin(row, row[is_kept])))
    chosen = chosen[run_starts(row[chosen])]
    row, is_duplicate = row[chosen], is_same[chosen].astype(bool) & dedup.exact
    ids = inbox.tables["others"]["doc_id"] if len(row) else pa.array([], pa.string())
    verdicts = pa.table({"is_duplicate": is_duplicate, "kept": ids.take(other[chosen])})
    start = 0
    for (_name, *part, _ranks), rows in zip(inbox.lot["parts"], inbox.lot["rows"], strict=True):
        low, high = np.searchsorted(row, [start, start + rows])
        own = verdicts.slice(low, high - low).append_column("row", [row[low:high] - start])
        store_verdicts(folder, Part(*part), own)
        start += rows
    return []
