"""Which field of a record is its text, its id, its address and its date."""

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import Any

from ner.text.casing import fold
from transforms.read.options import ReadOptions
from transforms.read.records import BadRecord, storable

Row = dict[str, Any]

# The first rank that a record has is used. Two names of one rank are ambiguous.
_TEXT_RANKS = (
    "text",
    "metin habermetni fulltext maintext plaintext rawtext articletext articlebody bodytext",
    "content body icerik habericerigi rawcontent contents",
    "article haber tweet sentence cumle paragraph paragraf document yazi",
)
# In order of preference.
ID_NAMES = "id docid documentid articleid haberid idstr uuid guid kimlik"
URL_NAMES = "url link uri sourceurl weburl permalink baglanti"
DATE_NAMES = (
    "published publishedat publisheddate datepublished publishdate datepublish publicationdate "
    "pubdate yayintarihi yayinlanmatarihi yayimtarihi date tarih datetime createdat created "
    "createdutc timestamp"
)
_METADATA_NAMES = "metadata meta"
_SEARCH_DEPTH = 3
_FIELDS_LISTED = 30
ABSENT: Any = object()


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """One spelling for `İçerik`, `ICERIK` and ` icerik `, or `full_text` and `fullText`."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name)
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", fold(name))


@lru_cache(maxsize=1024)
def _matching(keys: tuple[str, ...], names: str) -> tuple[str, ...]:
    return tuple(key for name in names.split() for key in keys if plain_name(key) == name)


def look_up(row: Any, path: str) -> Any:
    """The value at `a.b`, or ABSENT. A key with a dot in it wins over a nested one."""
    if isinstance(row, list):
        head, _, rest = path.partition(".")
        if not head.isdecimal() or int(head) >= len(row):
            return ABSENT
        return look_up(row[int(head)], rest) if rest else row[int(head)]
    if not isinstance(row, dict):
        return ABSENT
    if path in row:
        return row[path]
    if keys := _matching(tuple(row), plain_name(path)):
        return row[keys[0]]
    head, _, rest = path.partition(".")
    return look_up(look_up(row, head), rest) if rest else ABSENT


def find_text(row: Row, options: ReadOptions) -> tuple[Any, Row]:
    """The value of the text field, and the object that holds it."""
    if options.text_field is not None:
        value = look_up(row, options.text_field)
        if value is ABSENT:
            raise BadRecord("missing_text", f"no field {options.text_field!r}; {_advice(row)}")
        holder = look_up(row, options.text_field.rpartition(".")[0])
        return value, holder if isinstance(holder, dict) else row
    value = row.get("text", ABSENT)
    if value is not ABSENT and not isinstance(value, dict):
        return value, row
    level = [("", row)]
    for _ in range(_SEARCH_DEPTH):
        for rank in _TEXT_RANKS:
            found = [
                (prefix, holder, key)
                for prefix, holder in level
                for key in _matching(tuple(holder), rank)
                if not isinstance(holder[key], dict)
            ]
            if len(found) > 1:
                names = " and ".join(repr(prefix + key) for prefix, _, key in found[:5])
                raise BadRecord("ambiguous_text", f"{names} could be the text; {_advice(row)}")
            if found:
                _, holder, key = found[0]
                return holder[key], holder
        level = [
            (f"{prefix}{key}.", value)
            for prefix, holder in level
            for key, value in holder.items()
            if isinstance(value, dict)
        ]
    raise BadRecord("missing_text", f"no field has a usual name for the text; {_advice(row)}")


def has_text_field(row: Row, options: ReadOptions) -> bool:
    try:
        find_text(row, options)
    except BadRecord as fault:
        return fault.reason == "ambiguous_text"
    return True


def find_detail(row: Row, holder: Row, named: str | None, usual_names: str) -> Any:
    """A named field, or a usual one at the top, beside the text or under `metadata`."""
    if named is not None:
        value = look_up(row, named)
        return None if value is ABSENT else value
    keys = tuple(row)
    for key in _matching(keys, usual_names):
        if row[key] is not None and row[key] != "":
            return row[key]
    if holder is not row and (value := find_detail(holder, holder, None, usual_names)) is not None:
        return value
    for key in _matching(keys, _METADATA_NAMES):
        if isinstance(row[key], dict):
            return find_detail(row[key], row[key], None, usual_names)
    return None


def could_be_used(column: str, options: ReadOptions) -> bool:
    """Whether reading might look at a plain top-level column of this name."""
    named = [field for _, field in options.named_fields()]
    names = [plain_name(name) for field in named for name in (field, field.partition(".")[0])]
    return bool(
        _matching((column,), " ".join([*_TEXT_RANKS, ID_NAMES, URL_NAMES, DATE_NAMES, *names]))
    )


def as_string(value: Any) -> str | None:
    """A field's value for a string column: text as it is, lists and objects as JSON."""
    if value is None or value is ABSENT or value != value:
        return None
    if isinstance(value, str):
        return storable(value)
    if isinstance(value, bool | list | dict):
        return storable(json.dumps(value, ensure_ascii=False, default=as_string))
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return value.isoformat() if isinstance(value, date) else str(value)


def as_id(value: Any) -> str | None:
    if value is None:
        return None
    if isinstance(value, dict):
        value = value.get("$oid", value)
    # pandas turns a column of whole numbers into floats once one is missing.
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return (as_string(value) or "").strip() or None


def field_paths(row: Row, depth: int = _SEARCH_DEPTH) -> Iterator[str]:
    for key, value in row.items():
        if isinstance(value, dict) and value and depth > 1:
            yield from (f"{key}.{path}" for path in field_paths(value, depth - 1))
        else:
            yield key


def list_fields(paths: Iterable[str]) -> str:
    names = [" ".join(path[:60].split()) for path in islice(paths, _FIELDS_LISTED + 1)]
    names[_FIELDS_LISTED:] = ["..."] if len(names) > _FIELDS_LISTED else []
    return ", ".join(names) or "none"


def _advice(row: Row) -> str:
    return f"choose one with --text-field (fields seen: {list_fields(field_paths(row))})"
