"""The shipped word lists together with a user's own."""

import hashlib
import json
import os
import re
import zlib
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Self

from gazetteers.errors import GazetteerError
from gazetteers.files import read_text

# A kind's place here is its bit in features that stored models hold: only ever append.
KINDS = (
    "first_name",
    "surname",
    "location",
    "organization",
    "person",
    "month",
    "weekday",
    "currency",
    "number_word",
    "location_generator",
    "organization_generator",
    "person_generator",
    "rarely_common",
)
LISTS = Path(__file__).with_name("lists")
_LARGEST_MEGABYTES = 64
_LONGEST_ENTRY = 200
_SPREADSHEET_PADDING = re.compile(r"[\s;,]+$")


def _entries(text: str) -> list[str]:
    entries = []
    for number, line in enumerate(text.split("\n"), 1):
        entry = _SPREADSHEET_PADDING.sub("", line[: 2 * _LONGEST_ENTRY]).strip()
        if len(entry) > 1 and entry[0] == entry[-1] == '"':
            entry = entry[1:-1].replace('""', '"').strip()
        if entry.startswith("#"):
            continue
        if len(entry) > _LONGEST_ENTRY or "\t" in entry or ";" in entry:
            raise ValueError(
                f"line {number} has several columns or over {_LONGEST_ENTRY} characters;"
                " write one entry a line"
            )
        if entry:
            entries.append(entry)
    return entries


class Gazetteers:
    """Word lists by kind. Each is one string, in which every entry ends in a line feed."""

    def __init__(self, lists: Mapping[str, str], own: Mapping[str, str] | None = None) -> None:
        self.lists = {kind: lists.get(kind, "") for kind in KINDS}
        self.own = dict(own or {})  # the user's entries, which are in `lists` too

    def _serialized(self) -> bytes:
        return json.dumps([self.lists, self.own], ensure_ascii=False, sort_keys=True).encode()

    def to_bytes(self) -> bytes:
        return zlib.compress(self._serialized(), 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return cls(*json.loads(zlib.decompress(data)))

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self._serialized()).hexdigest()[:12]


@cache
def _shipped() -> Gazetteers:
    lists = dict.fromkeys(KINDS, "")
    for path in sorted(LISTS.glob("*.txt")):
        _credit, entries = path.read_text("utf-8").split("\n", 1)
        lists[path.name.split(".")[0]] += entries
    return Gazetteers(lists)


def load_gazetteers(extra: Iterable[tuple[str, str | os.PathLike[str]]] = ()) -> Gazetteers:
    """The shipped lists, and for each pair of a kind and a file, that file's entries."""
    own: dict[str, str] = {}
    for name, location in extra:
        kind = name.lower().replace("-", "_").replace("organisation", "organization")
        if kind not in KINDS:
            raise GazetteerError(f"no gazetteer kind {name!r}; choose among {', '.join(KINDS)}")
        try:
            entries = _entries(read_text(location, megabytes=_LARGEST_MEGABYTES))
        except ValueError as error:
            raise GazetteerError(f"cannot read the gazetteer {location}: {error}") from None
        if not entries:
            raise GazetteerError(f"the gazetteer {location} is empty; write one entry a line")
        own[kind] = own.get(kind, "") + "\n".join(entries) + "\n"
    if not own:
        return _shipped()
    return Gazetteers(
        {kind: text + own.get(kind, "") for kind, text in _shipped().lists.items()}, own
    )
