"""Summing the counts of all parts, a hash partition at a time.

Entities are partitioned by name and pairs by both names, so the commonest entity weighs on no
partition. To work out PMI, a partition of pairs asks the partitions of its names for their counts.
"""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from transforms.aggregate import counting
from transforms.aggregate.counting import ENTITY, Totals
from transforms.folder import Folder
from transforms.partitions import hashes, pack, split, unpack
from transforms.parts import Part

_TEXT, _COUNT = pa.string(), pa.int64()
_MENTIONS = {"mentions": _COUNT, "documents": _COUNT}
SCHEMAS = {
    "types": pa.schema({"type": _TEXT, **_MENTIONS, "distinct": _COUNT}),
    "entities": pa.schema({"canonical": _TEXT, "type": _TEXT, **_MENTIONS}),
    "daily": pa.schema({"day": pa.date32(), "canonical": _TEXT, "type": _TEXT, **_MENTIONS}),
    "phrases": pa.schema({"text": _TEXT, **_MENTIONS}),
    "pairs": pa.schema(
        {
            **dict.fromkeys(["first", "first_type", "second", "second_type"], _TEXT),
            "sentences": _COUNT,
            "documents": _COUNT,
            "pmi": pa.float64(),
        }
    ),
}
STATS_FILE = re.compile(r"part-\d{5}\.parquet")
_ROWS_BEFORE_FOLDING = 200_000

# A packed table on its way to a partition: (partition, (what it holds, bytes)).
Share = tuple[int, tuple[str, bytes]]


def count_part(
    part: Part, folder: Folder, partitions: int, phrases: bool
) -> tuple[list[Share], Totals]:
    """Counts what was published, so parts of an earlier attempt count just as new ones do."""
    documents = folder.read_table(
        part.file("documents"), ["doc_id", "published", "sentences", "tokens"]
    )
    entities = folder.read_table(part.file("entities"), ["doc_id", "sentence", *ENTITY])
    rejects = folder.read_table(part.file("rejects"), ["reason"])
    names, mentions = counting.numbered(entities, documents)
    name_hashes, shares = hashes(names["canonical"]), []
    for kind, count, keys in (
        ("entities", counting.count_entities, ["entity"]),
        ("daily", counting.count_daily, ["entity"]),
        ("pairs", counting.count_pairs, ["first", "second"]),
    ):
        counts = count(mentions)
        key = np.add.reduce([name_hashes[counts[column].to_numpy()] for column in keys])
        if kind == "daily":
            key += counts["day"].cast(pa.int32()).to_numpy()
        shares += _shares(kind, counting.spelled_out(counts, names), key % partitions)
    if phrases:
        counted = counting.count_phrases(
            folder.read_table(part.file("phrases"), ["doc_id", "text"])
        )
        shares += _shares("phrases", counted, hashes(counted["text"]) % partitions)
    return shares, counting.count_totals(mentions, documents, rejects)


def sum_partition(
    partition: int, shares: Iterable[tuple[str, bytes]], folder: Folder, partitions: int
) -> tuple[list[Share], list[Share], Totals]:
    """Writes all but pairs. Gives questions for `answer`, pairs for `write_pairs`, and totals."""
    sums = _sum_by_kind(shares)
    questions: list[Share] = []
    pairs: list[Share] = []
    totals: Totals = Counter()
    if (entities := sums.get("entities")) is not None:
        _write(folder, "entities", partition, entities)
        for row in counting.count_by(entities, ["type"]).to_pylist():
            totals["distinct", row["type"]] = row["mentions"]
        questions.append((partition, ("known", pack(entities.select([*ENTITY, "sentences"])))))
    if (daily := sums.get("daily")) is not None:
        _write(folder, "daily", partition, daily)
    if (phrases := sums.get("phrases")) is not None:
        _write(folder, "phrases", partition, phrases.filter(pc.field("mentions") > 1))
    if (summed := sums.get("pairs")) is not None:
        pairs.append((partition, ("pairs", pack(summed))))
        sides = [_side(summed, "first"), _side(summed, "second")]
        wanted = pa.concat_tables(sides).group_by(ENTITY, use_threads=False).aggregate([])
        wanted = wanted.append_column("asker", pa.repeat(partition, len(wanted)))
        questions += _shares("wanted", wanted, hashes(wanted["canonical"]) % partitions)
    return questions, pairs, totals


def answer(questions: Iterable[tuple[str, bytes]]) -> list[Share]:
    """Tells each partition of pairs how many sentences hold each name that it asked about."""
    tables = _by_kind(questions)
    if "wanted" not in tables:
        return []
    wanted = tables["wanted"]
    answers = wanted.select(ENTITY).append_column("sentences", _look_up(wanted, tables["known"]))
    return _shares("known", answers, wanted["asker"].to_numpy())


def write_pairs(
    partition: int, shares: Iterable[tuple[str, bytes]], sentences: int, folder: Folder
) -> None:
    tables = _by_kind(shares)
    pairs = tables["pairs"]
    first, second = (
        _look_up(_side(pairs, side), tables["known"]).to_numpy().astype(float)
        for side in ("first", "second")
    )
    pmi = np.log2(pairs["sentences"].to_numpy() * float(sentences) / (first * second))
    _write(folder, "pairs", partition, pairs.append_column("pmi", pa.array(pmi)))


def write_totals(totals: Totals, folder: Folder, *, phrases: bool) -> None:
    """The last step: `stats/types`, and a file for each table that has none."""
    rows = [
        {"type": kind, **{name: totals[name, kind] for name in SCHEMAS["types"].names[1:]}}
        for kind in counting.section(totals, "mentions")
    ]
    _write(folder, "types", 0, pa.Table.from_pylist(rows, SCHEMAS["types"]))
    for name, schema in SCHEMAS.items():
        if (phrases or name != "phrases") and not folder.names(f"stats/{name}"):
            _write(folder, name, 0, schema.empty_table())


def _write(folder: Folder, name: str, partition: int, rows: pa.Table) -> None:
    """The commonest first, and ties in a fixed order."""
    schema = SCHEMAS[name]
    keys = _keys(schema)
    order = [(schema.names[len(keys)], "descending"), *((key, "ascending") for key in keys)]
    table = rows.select(schema.names).cast(schema).sort_by(order)
    folder.write_table(f"stats/{name}/part-{partition:05d}.parquet", table)


def _keys(schema: pa.Schema) -> list[str]:
    return [field.name for field in schema if field.type in (_TEXT, pa.date32())]


def _shares(kind: str, table: pa.Table, partition: np.ndarray) -> list[Share]:
    return [(key, (kind, packed)) for key, packed in split(table, partition)]


def _by_kind(shares: Iterable[tuple[str, bytes]]) -> dict[str, pa.Table]:
    found: dict[str, list[pa.Table]] = {}
    for kind, packed in shares:
        found.setdefault(kind, []).append(unpack(packed))
    return {kind: pa.concat_tables(tables) for kind, tables in found.items()}


def _sum_by_kind(shares: Iterable[tuple[str, bytes]]) -> dict[str, pa.Table]:
    """Sums as it goes, so memory follows the distinct keys and not the number of parts."""
    held: dict[str, list[pa.Table]] = {}
    rows: Counter[str] = Counter()
    for kind, packed in shares:
        tables = held.setdefault(kind, [])
        tables.append(unpack(packed))
        rows[kind] += len(tables[-1])
        if rows[kind] > max(_ROWS_BEFORE_FOLDING, len(tables[0])):
            held[kind], rows[kind] = [_sum(tables)], 0
    return {kind: _sum(tables) for kind, tables in held.items()}


def _sum(tables: list[pa.Table]) -> pa.Table:
    rows = pa.concat_tables(tables)
    keys = _keys(rows.schema)
    counts = [name for name in rows.column_names if name not in keys]
    summed = rows.group_by(keys, use_threads=False).aggregate([(name, "sum") for name in counts])
    return summed.rename_columns({f"{name}_sum": name for name in counts}).select(rows.column_names)


def _side(pairs: pa.Table, side: str) -> pa.Table:
    return pairs.select([side, f"{side}_type"]).rename_columns(ENTITY)


def _look_up(entities: pa.Table, known: pa.Table) -> pa.ChunkedArray:
    # No type has a space in it.
    wanted, keys = (
        pc.binary_join_element_wise(table["type"], table["canonical"], " ")
        for table in (entities, known)
    )
    return known["sentences"].take(pc.index_in(wanted, keys.combine_chunks()))
