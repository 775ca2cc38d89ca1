"""The user's own names for entities: rows of `alias, name` and, if wanted, a type."""

import re
from collections.abc import Iterator

import numpy as np

from gazetteers import tables
from gazetteers.files import read_text
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.letters import Letterwise
from ner.entities.bulk.lookup import Lookup
from ner.entities.endings import possible_stems, split_endings
from ner.errors import UsageError
from ner.text.casing import fold

NAME_TYPES = ("PERSON", "LOCATION", "ORGANIZATION")
_MOST_MEGABYTES = 32
_FORM = "write `alias,name` or `alias,name,TYPE`"
_NOT_SPELLING = re.compile(r"[\s.'’‘`´\u00ad\u200b\ufeff]+")
_HEADINGS = {
    "alias": "alias aliases variant abbreviation from takmaad takmaadi digerad digeradi kisaltma "
    "varyant",
    "name": "name canonical canonicalname fullname to ad adi isim asilad asiladi tamad tamadi "
    "acilim acilimi",
    "type": "type label tur turu tip",
}
_TYPE_WORDS = ("person per kisi", "location loc yer", "organization organisation org kurum")
_TYPES = {
    word: kind
    for kind, words in zip(NAME_TYPES, _TYPE_WORDS, strict=True)
    for word in words.split()
}


def _letters(name: str) -> str:
    return _NOT_SPELLING.sub("", fold(name))


_all_letters = Letterwise(_letters)


def alias_key(name: str, kind: str) -> str:
    return f"{kind} {_letters(name)}"


class Aliases:
    def __init__(self, names: dict[str, str]) -> None:
        """`names` is what `read_aliases` gives."""
        self.names = names
        self._letters = Lookup(key.partition(" ")[2] for key in names)

    def __bool__(self) -> bool:
        return bool(self.names)

    def find(self, name: str, kind: str, may_have_ending: bool = False) -> str | None:
        key = alias_key(name, kind)
        if key in self.names or not may_have_ending:
            return self.names.get(key)
        # One vowel is too little to go by: Kamile is not Kamil.
        stems = (stem for stem, ending in split_endings(key) if len(ending) > 1)
        return next((self.names[stem] for stem in stems if stem in self.names), None)

    def may_have(self, names: Strings) -> Array:
        """The sieve for `find`."""
        if not self:
            return np.zeros(names.size, bool)
        letters = _all_letters(names)
        found, stems = self._letters.has(letters.codes()), possible_stems(letters)
        found[stems.row[self._letters.has(stems.code)]] = True
        return found


def read_aliases(path: str) -> dict[str, str]:
    """From `alias_key` to the name. An alias of an alias leads to the last name of the chain."""
    names: dict[str, tuple[str, int]] = {}
    for line, cells in _rows(path):
        where = f"--aliases {path}, line {line}"
        if len(cells) not in (2, 3) or not all(cells[:2]):
            raise UsageError(f"{where}: expected two or three cells; {_FORM}")
        if cells[1] in NAME_TYPES:
            raise UsageError(f"{where}: the second cell is a type, not a name; {_FORM}")
        if cells[2:] and fold(cells[2]) not in _TYPES:
            raise UsageError(
                f"{where}: {cells[2]!r} is not one of {', '.join(NAME_TYPES)};"
                " put quotes around a name that has a comma"
            )
        for kind in [_TYPES[fold(cells[2])]] if cells[2:] else NAME_TYPES:
            earlier, earlier_line = names.setdefault(alias_key(cells[0], kind), (cells[1], line))
            if earlier != cells[1]:
                raise UsageError(
                    f"{where}: {cells[0]!r} is {earlier!r} on line {earlier_line}; keep one"
                )
    if not names:
        raise UsageError(f"--aliases {path}: holds no aliases; {_FORM}")
    return _chains_followed(names, path)


def _chains_followed(names: dict[str, tuple[str, int]], path: str) -> dict[str, str]:
    last_names: dict[str, str] = {}
    for key, (name, line) in names.items():
        kind, passed = key.split()[0], {key}
        while (step := alias_key(name, kind)) in names and names[step][0] != name:
            if step in passed:
                raise UsageError(f"--aliases {path}, line {line}: {name!r} leads back to itself")
            passed.add(step)
            name = last_names.get(step, names[step][0])
        last_names.update(dict.fromkeys(sorted(passed), name))
        # The name itself, however it is typed, gets the user's spelling too.
        last_names.setdefault(step, name)
    return last_names


def _rows(path: str) -> Iterator[tables.Row]:
    """The rows below a header, if there is one, as alias, name and type."""
    try:
        text = read_text(path, megabytes=_MOST_MEGABYTES)
        lines = ["" if line.lstrip().startswith("#") else line for line in tables.lines_of(text)]
        rows = tables.split_rows(lines, tables.usual_delimiter(lines))
    except ValueError as error:
        raise UsageError(f"--aliases {path}: {error}") from None
    skipped, columns = tables.find_header(rows, _HEADINGS)
    if "name" not in columns and columns.get("alias"):
        where = f"--aliases {path}, line {rows[skipped - 1][0]}"
        raise UsageError(f"{where}: no column has the heading `name`; {_FORM}")
    for line, cells in rows[skipped:]:
        if "name" in columns:
            alias, name, kind = (tables.cell_at(cells, columns.get(role)) for role in _HEADINGS)
            cells = [alias, name, kind] if kind else [alias, name]
        if any(cells):
            yield line, cells
