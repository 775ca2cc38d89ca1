"""JSON values that hold many records: pages of an API, chat exports and pandas' orientations."""

from itertools import islice
from typing import Any

from transforms.read import fields
from transforms.read.fields import Row
from transforms.read.options import ReadOptions
from transforms.read.tweets import with_retweeted

_DEPTH = 6
_ITEMS_TRIED = 50
# A record with a longer text under an unknown name is one document, whatever lists it has.
_LONGEST_NOTE = 200


def records_in(value: Any, options: ReadOptions) -> list[Any] | None:
    """The records that the value holds, or None if it is one record itself."""
    if isinstance(value, dict) and (type(value.get("text")) is str or fields.is_flat(value)):
        return None
    found = _records(value, options, _DEPTH)
    if found is None and isinstance(value, dict):
        # Twitter's page of no results.
        return [] if fields.look_up(value, "meta.result_count") == 0 else None
    return found and list(with_retweeted(found, value))


def is_one_record(value: Any, options: ReadOptions) -> bool:
    """Whether the value has a text of its own, so that the lists in it are only its fields."""
    if not isinstance(value, dict):
        return False
    if not fields.has_text_field(value, options, sure=True):
        notes = {key: text for key, text in value.items() if key != "about"}  # Telegram's preface
        return fields.holds_prose(notes, _LONGEST_NOTE) or _is_post(value)
    # Some APIs call their page of records `content`.
    lists = (value[key] for keys in fields.roles(tuple(value)).text.values() for key in keys)
    return bool(options.text_fields) or not any(map(_is_list_of_records, lists))


def _is_post(value: Row) -> bool:
    """A `message` with an id and a date is a post's text, unless it is an API's "ok"."""
    found = fields.roles(tuple(value))
    texts = (value[key] for keys in found.text.values() for key in keys)
    has_words = any(isinstance(text, str) and text.count(" ") > 3 for text in texts)
    return bool(found.text and found.id and found.date) and (has_words or "comments" in value)


def _is_list_of_records(value: Any) -> bool:
    """Blocks of one text have no date, title or id of their own, or else a type."""
    if not isinstance(value, list) or not value or not isinstance(value[0], dict):
        return False
    found = fields.roles(tuple(value[0]))
    return bool(
        found.text and (found.date or ((found.id or found.title) and "type" not in value[0]))
    )


def _records(value: Any, options: ReadOptions, depth: int) -> list[Any] | None:
    if not isinstance(value, dict | list) or not value or not depth:
        return None
    if rows := _table(value, options):
        return rows
    if isinstance(value, dict) and _is_keyed_by_id(value, options):
        return [{"key": key} | row for key, row in value.items()]
    if isinstance(value, list):
        nested = [_records(item, options, depth - 1) for item in value]
        # A chat with no messages is a holder like its neighbours, not a record.
        if not any(nested) and not any(_has_text(item, options) for item in value[:_ITEMS_TRIED]):
            return None
        return [
            record
            for item, inner in zip(value, nested, strict=True)
            for record in inner or ([item] if not any(nested) or _has_text(item, options) else [])
        ]
    if is_one_record(value, options):
        return None
    found = [
        record
        for key, child in value.items()
        if not fields.describes_another(key)
        for record in _records(child, options, depth - 1) or ()
    ]
    return found or None


def _has_text(item: Any, options: ReadOptions) -> bool:
    return isinstance(item, dict) and fields.has_text_field(item, options)


def _is_keyed_by_id(value: Row, options: ReadOptions) -> bool:
    """As pandas' `index` orientation is: {"0": {"text": ...}, "1": {"text": ...}}."""
    if not all(isinstance(row, dict) for row in value.values()):
        return False
    rows = list(islice(value.values(), _ITEMS_TRIED))
    # The fields of one record, such as `user` and `snippet`, are few and named by words.
    is_numbered = all(any(map(str.isdigit, key)) for key in islice(value, _ITEMS_TRIED))
    if not is_numbered and (len(rows) < 3 or any(row.keys() != rows[0].keys() for row in rows)):
        return False
    return sum(_has_text(row, options) for row in rows) * 2 > len(rows)


def _table(value: Row | list[Any], options: ReadOptions) -> list[Row] | None:
    """The rows of a table that is stored by columns, or as its names and then its rows."""
    if isinstance(value, list):
        return _named_rows(value[0], value[1:], options)
    if "columns" in value and "data" in value:
        return _named_rows(value["columns"], value["data"], options)
    columns = list(value.values())
    if not fields.has_text_field(dict.fromkeys(value), options):
        return None
    if all(isinstance(column, list) and len(column) == len(columns[0]) for column in columns):
        # One list alone is the paragraphs of one text.
        rows = zip(*columns, strict=True) if len(columns) > 1 else ()
        return [dict(zip(value, row, strict=True)) for row in rows]
    if all(isinstance(column, dict) and column.keys() == columns[0].keys() for column in columns):
        is_wrapper = any(key in columns[0] for key in fields.TEXT_WRAPPERS)
        if not is_wrapper and not fields.has_text_field(columns[0], options):
            return [{name: value[name][key] for name in value} for key in columns[0]]
    return None


def _named_rows(names: Any, rows: Any, options: ReadOptions) -> list[Row] | None:
    if not isinstance(names, list) or not isinstance(rows, list):
        return None
    if not all(isinstance(name, str | int) for name in names):
        return None
    names = list(map(str, names))
    if not all(isinstance(row, list) for row in rows):
        return None
    has_text = fields.has_text_field(dict.fromkeys(names), options)
    return [dict(zip(names, row, strict=False)) for row in rows] if has_text else None
