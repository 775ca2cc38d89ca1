"""Parquet, by row groups, reading only the columns that are used."""

from collections.abc import Iterator
from typing import IO, Any

import pyarrow as pa

from transforms.read import fields, limits
from transforms.read.decoding import is_binary
from transforms.read.formats.contract import IndexedFormat
from transforms.read.records import BadRecord, Record
from transforms.read.source import Source
from transforms.read.streams import Damage, WatchedFile

_ROWS_AT_ONCE = 64
_ARROW_ERRORS = (pa.ArrowException, OSError, ValueError)
# A string that is not UTF-8, a date beyond the year 9999, or a zone that is unknown here.
_NOT_IN_PYTHON = (ValueError, OverflowError, LookupError)


def _open(file: WatchedFile) -> Any:
    import pyarrow.parquet as pq

    try:
        return pq.ParquetFile(
            file, buffer_size=limits.MIB, pre_buffer=False, page_checksum_verification=True
        )
    except _ARROW_ERRORS as error:
        raise file.damage(error, "the Parquet file") from None


def row_group_sizes(file: IO[bytes]) -> list[int]:
    metadata = _open(WatchedFile(file)).metadata
    return [metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups)]


def _has_signature(source: Source) -> bool:
    # A page's header or the footer comes next, and Thrift opens both with 0x15.
    head = source.head
    return head.startswith(b"PAR1\x15") or (head.startswith(b"PAR1") and is_binary(head))


def read(file: IO[bytes], source: Source) -> Iterator[Record]:
    watched = WatchedFile(file)
    try:
        parquet = _open(watched)
    except Damage as damage:
        yield source.reject(0, damage)
        return
    columns = _columns(parquet.schema_arrow, source)
    group_end = 0
    for group in range(parquet.num_row_groups)[: source.end]:
        metadata = parquet.metadata.row_group(group)
        position, group_end = group_end, group_end + metadata.num_rows
        if group < source.start:
            continue
        source.allowance.spend(metadata.total_byte_size)
        rows_at_once = limits.BATCH_BYTES * metadata.num_rows // (metadata.total_byte_size or 1)
        batches = parquet.iter_batches(
            min(max(rows_at_once, 1), _ROWS_AT_ONCE), [group], columns, use_threads=False
        )
        while position < group_end:
            try:
                batch = next(batches)
            except (*_ARROW_ERRORS, StopIteration) as error:
                rows = f"the data of rows {position} to {group_end - 1}"
                yield source.reject(position, watched.damage(error, rows))
                break
            for row in _rows(batch):
                try:
                    yield source.from_row(position, row)
                except BadRecord as fault:
                    yield source.reject(position, fault, (fields.as_string(row) or "").encode())
                position += 1


def _columns(schema: pa.Schema, source: Source) -> list[str] | None:
    if source.sample is not None:
        return None  # messages list every field
    unused = fields.outranked(tuple(schema.names))
    used = [
        field.name
        for field in schema
        if fields.could_be_used(field.name, source.options, unused)
        or pa.types.is_struct(field.type)
    ]
    has_text = fields.has_text_field(dict.fromkeys(used), source.options)
    return used if has_text or any(pa.types.is_struct(kind) for kind in schema.types) else None


def _rows(batch: pa.RecordBatch) -> Iterator[fields.Row]:
    columns = [_values(column) for column in batch.columns]
    names = batch.schema.names
    return (dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True))


def _values(column: pa.Array) -> list[Any]:
    if (kind := _in_microseconds(column.type)) != column.type:
        column = column.cast(kind, safe=False)
    try:
        values: list[Any] = column.to_pylist()
    except _NOT_IN_PYTHON:
        values = list(map(_value, column))
    if pa.types.is_map(kind):
        return [pairs and {str(key): item for key, item in pairs} for pairs in values]
    return values


def _in_microseconds(kind: pa.DataType) -> pa.DataType:
    """Python's times have no nanoseconds."""
    if pa.types.is_timestamp(kind) and kind.unit == "ns":
        return pa.timestamp("us", kind.tz)
    if kind == pa.duration("ns"):
        return pa.duration("us")
    if kind == pa.time64("ns"):
        return pa.time64("us")
    if pa.types.is_struct(kind):
        return pa.struct([field.with_type(_in_microseconds(field.type)) for field in kind])
    if pa.types.is_map(kind):
        return pa.map_(_in_microseconds(kind.key_type), _in_microseconds(kind.item_type))
    if isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType):
        inner = _in_microseconds(kind.value_type)
        return kind if inner == kind.value_type else pa.large_list(inner)
    return kind


def _value(scalar: pa.Scalar) -> Any:
    try:
        return scalar.as_py()
    except _NOT_IN_PYTHON as error:
        kind = scalar.type
        if pa.types.is_struct(kind):
            return {field.name: _value(scalar[index]) for index, field in enumerate(kind)}
        if pa.types.is_timestamp(kind) and kind.tz not in (None, "UTC"):
            return _value(scalar.cast(pa.timestamp(kind.unit, "UTC")))
        if isinstance(error, UnicodeDecodeError) and not pa.types.is_nested(kind):
            return error.object
        return None


PARQUET = IndexedFormat("parquet", read, _has_signature, row_group_sizes)
