"""What reading gives: each record as a document or a reject, gathered into Arrow batches."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple, get_type_hints

import pyarrow as pa

from transforms.read import limits
from transforms.read.dates import NumericDate
from transforms.read.options import ReadOptions

# Reasons for which a sound record is left out. They do not count as errors.
FILTER_REASONS = frozenset({"language", "duplicate", "near_duplicate", "not_a_page", "other_sheet"})

# Columns of documents/ that annotation adds after `text`.
COUNT_COLUMNS = ("sentences", "tokens")


class Document(NamedTuple):
    """A row of documents/. Each field before `kept` is a column, typed by `_ARROW_TYPES`."""

    doc_id: str
    id: str | None
    source: str
    position: int
    url: str | None
    published: datetime | None
    text: bytes  # valid UTF-8, which Arrow copies as it is
    day: date | None
    title: str | None
    kept: tuple[str | None, ...]  # the fields named by --keep
    numeric_date: NumericDate | None  # until the order of its source's dates is settled


class Reject(NamedTuple):
    """A row of rejects/."""

    source: str
    position: int
    reason: str
    detail: str
    raw: str | None


Record = Document | Reject
_ARROW_TYPES = {
    int: pa.int64(),
    datetime | None: pa.timestamp("us", "UTC"),
    date | None: pa.date32(),
}
_COLUMN_COUNT = Document._fields.index("kept")
# Release 0.1.0 gave these names to kept fields, and such a field still has the first claim.
_YIELDING_COLUMNS = ("day", "title")


def _columns(row: type[Record]) -> dict[str, pa.DataType]:
    hints = list(get_type_hints(row).items())[:_COLUMN_COUNT]
    return {name: _ARROW_TYPES.get(hint, pa.string()) for name, hint in hints}


REJECT_SCHEMA = pa.schema(_columns(Reject))


class Fault(Exception):
    """What is wrong with the input: the `reason` and `detail` of a reject."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail


class BadRecord(Fault):
    """One record cannot be used. The next one may be fine."""


def oversized() -> BadRecord:
    return BadRecord(
        "too_large",
        f"the record is over {limits.RECORD_BYTES // limits.MIB} MiB; split it into smaller ones",
    )


@dataclass(frozen=True)
class Records:
    """One batch: every record read is a row of exactly one of the two tables."""

    documents: pa.Table
    rejects: pa.Table


def document_schema(options: ReadOptions) -> pa.Schema:
    """The columns of `Records.documents`. Kept fields are strings and come last."""
    ours = _columns(Document)
    # SQL engines ignore the case of a column's name.
    taken = {*ours, *COUNT_COLUMNS}.difference(_YIELDING_COLUMNS)

    def free(name: str, prefix: str) -> str:
        while name.casefold() in taken:
            name = prefix + name
        taken.add(name.casefold())
        return name

    kept = [(free(name, "kept_"), pa.string()) for name in options.keep]
    names = [free(name, "varlik_") if name in _YIELDING_COLUMNS else name for name in ours]
    return pa.schema([*zip(names, ours.values(), strict=True), *kept])


def day_column(schema: pa.Schema) -> str | None:
    """`day`, or `varlik_day` in a run with `--keep day`. None for a run of release 0.1.0."""
    return next((field.name for field in schema if field.type == pa.date32()), None)


def size_of(record: Record) -> int:
    """About how many bytes the record holds, beside what every record does."""
    if isinstance(record, Reject):
        return len(record.raw or "")
    size = len(record.text) + len(record.id or "") + len(record.url or "") + len(record.title or "")
    return size + sum(len(value) for value in record.kept if value) if record.kept else size


def storable(text: str) -> str:
    """The text with any lone surrogate spelled out, since Parquet cannot hold one."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def in_batches(records: Iterable[Record], options: ReadOptions) -> Iterator[Records]:
    schema = document_schema(options)
    batch: list[Record] = []
    size = 0
    for record in records:
        batch.append(record)
        size += size_of(record)
        if size >= limits.BATCH_BYTES or len(batch) >= limits.BATCH_ROWS:
            yield _tables(batch, schema)
            batch, size = [], 0
    if batch:
        yield _tables(batch, schema)


def _tables(batch: list[Record], schema: pa.Schema) -> Records:
    columns = _transposed([record for record in batch if type(record) is Document])
    if columns:
        columns[_COLUMN_COUNT:] = _transposed(columns[_COLUMN_COUNT])
    rejects = _transposed([record for record in batch if type(record) is Reject])
    return Records(_table(columns, schema), _table(rejects, REJECT_SCHEMA))


def _transposed(rows: Sequence[tuple]) -> list[tuple]:
    return list(zip(*rows, strict=True))


def _table(columns: list[tuple], schema: pa.Schema) -> pa.Table:
    arrays = [
        # Text is known to be valid, and as binary it is spared a second check.
        pa.array(column, pa.binary() if field.name == "text" else field.type).view(field.type)
        for column, field in zip(columns or [()] * len(schema), schema, strict=True)
    ]
    return pa.Table.from_arrays(arrays, schema=schema)
