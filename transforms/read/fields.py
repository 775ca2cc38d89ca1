"""Which field of a record is its text, its id, its address, its title and its date."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Container, Iterable, Iterator
from datetime import UTC, date, datetime
from functools import lru_cache
from importlib import resources
from itertools import islice
from typing import Any, NamedTuple

from ner.text.casing import fold
from transforms.read.options import ReadOptions
from transforms.read.records import BadRecord, storable

Row = dict[str, Any]

_NAMES = tomllib.loads(resources.files(__package__).joinpath("field_names.toml").read_text("utf-8"))
_TEXT = _NAMES["text"]
TEXT_WRAPPERS = _TEXT["wrappers"].split()
_BY_LAST_WORD = len(_TEXT["sure"]) + len(_TEXT["likely"])
_FIRST_DOUBTFUL = _BY_LAST_WORD + 2
_TEXT_RANKS = {
    name: rank
    for rank, names in enumerate(
        [*_TEXT["sure"], *_TEXT["likely"], "", _TEXT["markup"], *_TEXT["doubtful"]]
    )
    for name in names.split()
}
_OTHERS = frozenset(_NAMES["others"].split())
_WORD = re.compile(r"[A-ZÇĞİÖŞÜ]?[^\W\d_A-ZÇĞİÖŞÜ]++|[^\W\d_]++")
_NESTED = frozenset({dict, list})
_SEARCH_DEPTH = 4
_FIELDS_LISTED = 30
_LONGEST_NAME = 200
ABSENT: Any = object()


class Roles(NamedTuple):
    """The keys of a record that may fill each column, the likeliest first."""

    text: dict[int, list[str]]  # by rank
    id: list[str]
    url: list[str]
    title: list[str]
    date: list[str]
    metadata: list[str]


_PLACES = {
    name: (role, place)
    for role in Roles._fields[1:]
    for place, name in enumerate(_NAMES[role].split())
}


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """One spelling for `İçerik`, `ICERIK` and ` icerik `, or `full_text` and `fullText`."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name)
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", fold(name))


@lru_cache(maxsize=4096)
def _role(key: str) -> tuple[str, int] | None:
    """The column that a field of this name may fill, and its rank among such names."""
    key = key.removesuffix(".rendered")  # a WordPress answer, flattened to a table
    name = plain_name(key)
    if name in _TEXT_RANKS:
        return "text", _TEXT_RANKS[name]
    if name in _PLACES:
        return _PLACES[name]
    words = [fold(word) for word in _WORD.findall(unicodedata.normalize("NFC", key))]
    if not 1 < len(words) <= 4:
        return None
    if words[-1] in _TEXT["last_words"].split():
        return (
            ("text", _BY_LAST_WORD) if {*words}.isdisjoint(_TEXT["other_texts"].split()) else None
        )
    is_other = any(word.startswith(tuple(_NAMES["other_dates"].split())) for word in words)
    is_date = not is_other and not {*words}.isdisjoint(_NAMES["date_words"].split())
    return ("date", len(_PLACES)) if is_date else None


@lru_cache(maxsize=256)
def roles(keys: tuple[str, ...]) -> Roles:
    found = Roles({}, [], [], [], [], [])
    known = [(role, key) for key in keys if len(key) <= _LONGEST_NAME and (role := _role(key))]
    for (column, rank), key in sorted(known, key=lambda pair: pair[0]):
        (found.text.setdefault(rank, []) if column == "text" else getattr(found, column)).append(
            key
        )
    return found


def is_flat(row: Row) -> bool:
    return _NESTED.isdisjoint(map(type, row.values()))


def describes_another(key: str) -> bool:
    """Whether the field is about something else than its record, as `user` and `tags` are."""
    return plain_name(key[:_LONGEST_NAME]) in _OTHERS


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
    if (key := _key_like(tuple(row), path)) is not None:
        return row[key]
    head, _, rest = path.partition(".")
    return look_up(look_up(row, head), rest) if rest else ABSENT


@lru_cache(maxsize=256)
def _key_like(keys: tuple[str, ...], name: str) -> str | None:
    return next((key for key in keys if plain_name(key) == plain_name(name)), None)


def find_texts(row: Row, options: ReadOptions, *, sure: bool = False) -> tuple[list[Any], Row]:
    """The values of the text fields, and the object that holds the first.

    With `sure`, doubtful names such as `description` do not count.
    """
    if options.text_field is None:
        text = row.get("text")
        value, holder = (text, row) if text and type(text) is str else _usual_text(row, sure)
        return [value], holder
    values = [look_up(row, name) for name in options.text_fields]
    if all(value is ABSENT for value in values):
        raise BadRecord("missing_text", f"no field {options.text_fields[0]!r}; {_advice(row)}")
    holder = look_up(row, options.text_fields[0].rpartition(".")[0])
    present = [value for value in values if value is not ABSENT]
    return present, holder if isinstance(holder, dict) else row


def _usual_text(row: Row, sure: bool) -> tuple[Any, Row]:
    doubtful = None
    level = [("", row)]
    for depth in range(_SEARCH_DEPTH):
        ranks: dict[int, list[tuple[str, Any, Row]]] = {}
        for prefix, holder in level:
            for rank, keys in roles(tuple(holder)).text.items():
                for key in keys:
                    if (value := _unwrapped(holder[key], rank)) is not ABSENT:
                        ranks.setdefault(rank, []).append((prefix + key, value, holder))
        if ranks and (best := min(ranks)) < _FIRST_DOUBTFUL:
            filled = (r for r in sorted(ranks) if any(value for _, value, _ in ranks[r]))
            rank = next(filled, best)
            return _only(ranks[rank if rank < len(_TEXT["sure"]) else best], row)
        if ranks and depth < 2:
            doubtful = doubtful or ranks[min(ranks)]
        level = [
            (f"{prefix}{key}.", value)
            for prefix, holder in level
            for key, value in holder.items()
            if isinstance(value, dict) and not describes_another(key)
        ]
    if doubtful and not sure:
        value, holder = _only(doubtful, row)
        if not holds_prose(holder, longer_than=2 * len(value) if isinstance(value, str) else 0):
            return value, holder
    raise BadRecord("missing_text", f"no field has a usual name for the text; {_advice(row)}")


def _unwrapped(value: Any, rank: int) -> Any:
    """ABSENT for an object that is more than a wrapper such as {"rendered": "..."}."""
    if not isinstance(value, dict):
        return value
    if rank >= len(_TEXT["sure"]) or _usual_ranks(value):
        return ABSENT
    return next((value[key] for key in TEXT_WRAPPERS if key in value), ABSENT)


def _usual_ranks(row: Row) -> bool:
    return any(rank < _BY_LAST_WORD for rank in roles(tuple(row)).text)


def _only(found: list[tuple[str, Any, Row]], row: Row) -> tuple[Any, Row]:
    found = [each for each in found if each[1] is not None] or found
    _, value, holder = found[0]
    if any(other != value or place is not holder for _, other, place in found[1:]):
        names = " and ".join(repr(name[:60]) for name, _, _ in found[:5])
        raise BadRecord("ambiguous_text", f"{names} could be the text; {_advice(row)}")
    return value, holder


def holds_prose(row: Row, longer_than: int) -> bool:
    """Whether a field with no usual name has running text, and so may be the record's text."""
    return any(
        isinstance(value, str)
        and len(value) > longer_than
        and value.count(" ", 0, 1000) >= 8
        and not _role(key[:_LONGEST_NAME])
        for key, value in row.items()
    )


def has_text_field(row: Row, options: ReadOptions, *, sure: bool = False) -> bool:
    try:
        find_texts(row, options, sure=sure)
    except BadRecord as fault:
        return fault.reason == "ambiguous_text"
    return True


def details(row: Row, holder: Row, options: ReadOptions) -> dict[str, list[Any]]:
    """By role, the value of the field that the user named, or else of each filled usual one.

    They are looked for in the record, in its text's holder and in their metadata.
    """
    found: dict[str, list[Any]] = {}
    places = [row] if holder is row else [row, holder]
    for place in places:  # grows as it goes
        for role, key in _detail_keys(tuple(place)):
            value = place[key]
            if role == "metadata":
                places += [value] if isinstance(value, dict) else []
            elif value is not None and value != "":
                found.setdefault(role, []).append(value)
    for role, named in (("id", options.id_field), ("date", options.date_field)):
        if named is not None:
            found[role] = [] if (value := look_up(row, named)) is ABSENT else [value]
    return found


@lru_cache(maxsize=256)
def _detail_keys(keys: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(role, key) for role in Roles._fields[1:] for key in getattr(roles(keys), role)]


def could_be_used(column: str, options: ReadOptions, unused: Container[str] = ()) -> bool:
    """Whether reading might look at a plain top-level column of this name."""
    named = [field for _, field in options.named_fields()]
    names = {plain_name(name) for field in named for name in (field, field.partition(".")[0])}
    is_usual = column not in unused and _role(column[:_LONGEST_NAME]) is not None
    return is_usual or plain_name(column) in names


def outranked(columns: tuple[str, ...]) -> set[str]:
    """Columns that cannot be the text, since a surer one is there. `html` may be very large."""
    ranks = roles(columns).text
    first_unused = max(min(ranks, default=0) + 1, len(_TEXT["sure"]))
    return {key for rank, keys in ranks.items() if rank >= first_unused for key in keys}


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
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC)
    return value.isoformat() if isinstance(value, date) else str(value)


def as_id(value: Any) -> str | None:
    if type(value) is str:
        return storable(value).strip() or None
    if isinstance(value, dict):
        value = next((value[key] for key in ("$oid", "$t", "rendered") if key in value), value)
    # pandas turns a column of whole numbers into floats once one is missing.
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return (as_string(value) or "").strip() or None


def field_paths(row: Row, depth: int = 3) -> Iterator[str]:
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
