"""The user's own names for entities: rows of `alias, name` and, if wanted, a type."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator

from ner.entities.endings import split_endings
from ner.entities.files import open_option_file
from ner.errors import UsageError
from ner.text.casing import fold

NAME_TYPES = ("PERSON", "LOCATION", "ORGANIZATION")
MOST_BYTES = 32 << 20
_FORM = "write `alias,name` or `alias,name,TYPE`"
_NOT_SPELLING = re.compile(r"[\s.'’‘`´\u00ad\u200b\ufeff]+")
_HEADINGS = {"alias", "aliases", "takmaad", "takmaadi"}


def alias_key(name: str, kind: str) -> str:
    return f"{kind} {_NOT_SPELLING.sub('', fold(name))}"


def find_alias(aliases: dict[str, str], name: str, kind: str, may_have_ending: bool) -> str | None:
    key = alias_key(name, kind)
    if key in aliases or not may_have_ending:
        return aliases.get(key)
    # One vowel is too little to go by: Kamile is not Kamil.
    stems = (stem for stem, ending in split_endings(key) if len(ending) > 1)
    return next((aliases[stem] for stem in stems if stem in aliases), None)


def read_aliases(path: str) -> dict[str, str]:
    """From `alias_key` to the name. An alias of an alias leads to the last name of the chain."""
    names: dict[str, tuple[str, int]] = {}
    for line, cells in _rows(path):
        where = f"--aliases {path}, line {line}"
        if len(cells) not in (2, 3) or not all(cells[:2]):
            raise UsageError(f"{where}: expected two or three cells; {_FORM}")
        kinds = [kind for kind in NAME_TYPES if cells[2:] == [] or fold(kind) == fold(cells[2])]
        if not kinds:
            raise UsageError(
                f"{where}: {cells[2]!r} is not one of {', '.join(NAME_TYPES)};"
                " put quotes around a name that has a comma"
            )
        for kind in kinds:
            earlier, earlier_line = names.setdefault(alias_key(cells[0], kind), (cells[1], line))
            if earlier != cells[1]:
                raise UsageError(
                    f"{where}: {cells[0]!r} is {earlier!r} on line {earlier_line}; keep one"
                )
    aliases = {}
    for key, (name, line) in names.items():
        kind, passed = key.split()[0], {key}
        while (step := alias_key(name, kind)) in names and names[step][0] != name:
            if step in passed:
                raise UsageError(f"--aliases {path}, line {line}: {name!r} leads back to itself")
            passed.add(step)
            name = names[step][0]
        aliases[key] = name
        # The name itself, however it is typed, gets the user's spelling too.
        aliases.setdefault(step, name)
    return aliases


def _rows(path: str) -> Iterator[tuple[int, list[str]]]:
    from gazetteers.decoding import decode_text

    with open_option_file("--aliases", path) as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise UsageError(f"--aliases {path}: larger than {MOST_BYTES >> 20} MB; shorten it")
    try:
        text = unicodedata.normalize("NFC", decode_text(data))
    except ValueError:
        raise UsageError(f"--aliases {path}: not a text file; save it as CSV") from None
    lines = [
        "" if line.lstrip().startswith(("#", "sep=")) else line
        for line in io.StringIO(text, newline=None)
    ]
    delimiter = max("\t;,|", key=lambda mark: sum(mark in line for line in lines))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [" ".join(cell.split()) for cell in row]) for row in reader]
    except csv.Error as error:
        raise UsageError(f"--aliases {path}, line {reader.line_num}: {error}; {_FORM}") from None
    headings = (n for n, (_, cells) in enumerate(rows[:5]) if _is_heading(cells))
    for line, cells in rows[next(headings, -1) + 1 :]:
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _is_heading(cells: list[str]) -> bool:
    return bool(cells) and _NOT_SPELLING.sub("", fold(cells[0])) in _HEADINGS
