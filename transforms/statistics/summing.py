"""Summing the partial sums of all parts, in three steps with a shuffle between them.

`deal` sends the names of a lot of parts to `width` partitions by their hashes. `sum_rows` sums a
partition, and notes where each row that it got has ended up. Pairs and days travel as numbers, to
a grid with a cell for each two partitions. So `sum_cell` needs the names of two partitions only,
and the commonest name weighs on no single cell.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from transforms.bundles import Bundle, Share
from transforms.folder import TEMPORARY, Folder
from transforms.grouping import Groups, group_pairs, group_rows, in_lots, pruned, stable_order
from transforms.statistics.catalog import STATISTICS
from transforms.statistics.counting import Totals
from transforms.statistics.declaration import Crossed, Pairs, Statistic, Summary, Summed
from transforms.statistics.partial import HASH

# Both are of stored partial sums, which grow to about five times that in memory.
_BYTES_IN_A_CELL = 12 << 20
_BYTES_IN_A_LOT = 12 << 20
_GREATEST_WIDTH = 64
_ROWS_BEFORE_FOLDING = 1_000_000
_NAMES = "names-"


@dataclass(frozen=True)
class Lot:
    """Files of partial sums that one worker deals out together."""

    number: int
    files: list[str]
    width: int


def plan_lots(sizes: Mapping[str, int], workers: int) -> list[Lot]:
    """`sizes` has every file of partial sums. No row or file of `stats/` depends on `workers`."""
    width = min(ceil(sqrt(sum(sizes.values()) / _BYTES_IN_A_CELL)), _GREATEST_WIDTH) or 1
    lots = in_lots(sizes, _BYTES_IN_A_LOT, workers)
    return [Lot(number, files, width) for number, files in enumerate(lots)]


class Dealt(NamedTuple):
    rows: list[Share]  # for `sum_rows`
    cells: list[Share]  # for `sum_cell`
    totals: Totals


def deal(lot: Lot, folder: Folder) -> Dealt:
    parts = [Bundle.load(folder, name) for name in lot.files]
    totals = add_totals(part.facts for part in parts)
    facts = {"lot": lot.number, "width": lot.width, "sentences": totals["counts/sentences"]}
    rows: list[Share] = []
    cells: list[Share] = []
    for statistic in STATISTICS:
        if not isinstance(statistic, Summed) or statistic.name not in parts[0].tables:
            continue
        table = pa.concat_tables(part.tables[statistic.name] for part in parts).combine_chunks()
        count = lot.width if _crossings(statistic) else lot.width**2
        partition = table[HASH].to_numpy() % count
        groups, table = Groups(partition), table.drop_columns(HASH)
        chosen = dict(groups)
        for number in range(count):  # each hears from every lot, to know all the sentences
            own = table.take(chosen[number]) if number in chosen else table.schema.empty_table()
            rows.append((_key(statistic, number), Bundle(facts, {"rows": own}).pack()))
        crossed = _deal_crossings(statistic, parts, partition, groups.places(), lot.width)
        cells += [(_key(statistic, cell), Bundle(facts, own).pack()) for cell, own in crossed]
    return Dealt(rows, cells, totals)


def _deal_crossings(
    of: Summed, parts: list[Bundle], partition: np.ndarray, place: np.ndarray, width: int
) -> Iterable[tuple[int, dict[str, pa.Table]]]:
    """The tables of each cell. In them, a name is its place in the share of its partition."""
    sizes = np.array([len(part.tables[of.name]) for part in parts])
    cells: dict[int, dict[str, pa.Table]] = {}
    for statistic in _crossings(of):
        tables = [part.tables[statistic.name] for part in parts]
        table = pa.concat_tables(tables)
        columns = {name: table[name].to_numpy() for name in table.column_names}
        before = np.repeat(np.cumsum(sizes) - sizes, [len(each) for each in tables])
        at = {} if isinstance(statistic, Pairs) else {"first": columns["first"] % width}
        for side in _name_sides(statistic):
            row = columns[side] + before
            at[side], columns[side] = partition.take(row), place.take(row)
        for cell, rows in Groups(at["first"] * width + at["second"]):
            own = pa.table({name: values.take(rows) for name, values in columns.items()})
            cells.setdefault(cell, {})[statistic.name] = own
    return cells.items()


def sum_rows(key: int, shares: Iterable[bytes], folder: Folder) -> Totals:
    """Writes one partition of a statistic, and leaves in the folder what its cells need of it."""
    statistic, partition = _named_by(key)
    starts: dict[int, int] = {}
    held: list[pa.Table] = []
    places = np.zeros(0, np.int32)  # of the rows that are already summed into `held[0]`
    count = sentences = 0
    for share in map(Bundle.unpack, shares):
        # It sums as it goes, so memory follows the distinct keys and not the number of parts.
        if count - len(places) > max(_ROWS_BEFORE_FOLDING, len(held[0]) if held else 0):
            summed, places = _fold(statistic, held, places)
            held = [summed]
        held.append(share.tables["rows"])
        starts[share.facts["lot"]] = count
        count += len(held[-1])
        sentences += share.facts["sentences"]
    summed, places = _fold(statistic, held, places)
    _write(folder, statistic, partition, summed)
    if _crossings(statistic):
        facts = {"starts": list(starts.items()), "sentences": sentences}
        names = summed.select([*statistic.keys, "sentences"])
        kept = Bundle(facts, {"names": names, "places": pa.table({"place": places})})
        folder.write(_names_file(key), kept.sealed(None), durable=False)
    return statistic.totals(summed)


def _fold(
    statistic: Summed, tables: list[pa.Table], places: np.ndarray
) -> tuple[pa.Table, np.ndarray]:
    """The sums in the order of their keys, and each row's place among them.

    `places` are those of earlier rows in the first table.
    """
    types = {name: statistic.keys.get(name, pa.int64()) for name in tables[0].column_names}
    rows = pa.concat_tables(table.cast(pa.schema(types)) for table in tables)
    groups, keys = group_rows(rows.select(list(statistic.keys)))
    counts = {name: groups.sums(rows[name].to_numpy()) for name in types if name not in keys}
    numbers = groups.numbers()
    if len(places):
        numbers = np.append(numbers[places], numbers[len(tables[0]) :])
    return pa.table(keys | counts).select(list(types)), numbers


class _Names:
    """A partition of names, as `sum_rows` left it."""

    def __init__(self, key: int, folder: Folder) -> None:
        stored = Bundle.load(folder, _names_file(key))
        self.rows = stored.tables["names"]
        self.all_sentences = stored.facts["sentences"]
        self._starts = dict(stored.facts["starts"])
        self._places = stored.tables["places"]["place"].to_numpy()

    def find(self, lot: int, places: np.ndarray) -> np.ndarray:
        return self._places[self._starts[lot] :].take(places)


def sum_cell(key: int, shares: Iterable[bytes], folder: Folder) -> None:
    """Writes one cell of each statistic that is crossed with the key's own."""
    of, cell = _named_by(key)
    bundles = list(map(Bundle.unpack, shares))
    first, second = divmod(cell, bundles[0].facts["width"])
    loaded = {at: _Names(_key(of, at), folder) for at in {first, second}}
    names = {"first": loaded[first], "second": loaded[second]}
    for statistic in _crossings(of):
        sides = {side: names[side] for side in _name_sides(statistic)}
        lots = [each for each in bundles if statistic.name in each.tables]
        if lots:
            _write(folder, statistic, cell, _sum_crossed(statistic, lots, sides))


def _sum_crossed(statistic: Crossed, lots: list[Bundle], sides: dict[str, _Names]) -> pa.Table:
    def column(name: str) -> Iterator[np.ndarray]:
        for lot in lots:
            values = lot.tables[statistic.name][name].to_numpy()
            yield sides[name].find(lot.facts["lot"], values) if name in sides else values

    first, second = (np.concatenate(list(column(side))) for side in ("first", "second"))
    groups = group_pairs(first, second)
    first, second = first[groups.firsts], second[groups.firsts]
    counts = [groups.sums(np.concatenate(list(column(name)))) for name in statistic.counts]
    *keys, seconds = sides["second"].rows.take(second).columns
    if isinstance(statistic, Pairs):
        *lesser, firsts = sides["first"].rows.take(first).columns
        apart = firsts.to_numpy().astype(float) * seconds.to_numpy()
        counts.append(np.log2(counts[0] * float(sides["first"].all_sentences) / apart))
    else:
        lesser = [pa.array(first, pa.date32())]
    return pa.table([*lesser, *keys, *counts], statistic.schema.names)


def add_totals(many: Iterable[Mapping[str, int]]) -> Totals:
    added: Totals = Counter()
    for totals in many:
        added.update(totals)
    return added


def write_totals(totals: Totals, folder: Folder, tables: Collection[str]) -> None:
    """The last step: the summaries, and a file for each table that has none."""
    folder.remove(TEMPORARY, [name for name in folder.names(TEMPORARY) if name.startswith(_NAMES)])
    for statistic in STATISTICS:
        if statistic.needs not in tables:
            continue
        if isinstance(statistic, Summary):
            rows = pa.Table.from_pylist(statistic.rows(totals), statistic.schema)
            _write(folder, statistic, 0, rows)
        elif not folder.names(statistic.folder):
            _write(folder, statistic, 0, statistic.schema.empty_table())


def _write(folder: Folder, statistic: Statistic, partition: int, rows: pa.Table) -> None:
    """The commonest first. `rows` are in the order of their keys, and ties stay so."""
    counts = rows[statistic.counts[0]].to_numpy()
    order = stable_order(counts.max(initial=0) - counts)
    if isinstance(statistic, Summed):
        order = order[: np.count_nonzero(counts >= statistic.least)]
    rows = rows.select(statistic.schema.names).take(order)
    columns = [
        pruned(column.combine_chunks()) if pa.types.is_dictionary(column.type) else column
        for column in rows.columns
    ]
    name = f"{statistic.folder}/part-{partition:05d}.parquet"
    folder.write_table(name, pa.table(columns, rows.column_names))


def _crossings(of: Summed) -> list[Crossed]:
    return [each for each in STATISTICS if isinstance(each, Crossed) and each.of is of]


def _name_sides(statistic: Crossed) -> tuple[str, ...]:
    return ("first", "second") if isinstance(statistic, Pairs) else ("second",)


def _key(statistic: Summed, partition: int) -> int:
    return STATISTICS.index(statistic) * _GREATEST_WIDTH**2 + partition


def _named_by(key: int) -> tuple[Summed, int]:
    number, partition = divmod(key, _GREATEST_WIDTH**2)
    statistic = STATISTICS[number]
    assert isinstance(statistic, Summed)
    return statistic, partition


def _names_file(key: int) -> str:
    return f"{TEMPORARY}/{_NAMES}{key}"
