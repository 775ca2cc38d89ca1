"""The shipped table of known people and organisations. docs/names.md describes its format."""

import gzip
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from gazetteers.errors import GazetteerError

SHIPPED = Path(__file__).with_name("things.tsv.gz")
WRITTEN = "written"
_HEADER = "varlik things\t1\ntype\tname\tcountry\twikidata\tsource\tother_names\toffices\n"


class Thing(NamedTuple):
    """A row of the table. A cell with nothing to say is empty, and `|` parts the items of one."""

    type: str
    name: str
    country: str = ""
    wikidata: str = ""
    source: str = ""
    other_names: str = ""
    offices: str = ""  # each as `Adalet Bakanı 2009-05..2013-12`, or with no end

    @property
    def names(self) -> list[str]:
        return [self.name, *self.other_names.split("|")] if self.other_names else [self.name]


def read_lines() -> str:
    """The rows as they are stored, each with its line feed."""
    text = gzip.decompress(SHIPPED.read_bytes()).decode()
    if not text.startswith(_HEADER):
        raise GazetteerError("the table of known things is from another release; reinstall varlik")
    return text[len(_HEADER) :]


def read_things() -> list[Thing]:
    return [Thing._make(line.split("\t")) for line in read_lines()[:-1].split("\n")]


def write_things(things: Iterable[Thing]) -> None:
    lines = ("\t".join(thing) + "\n" for thing in sorted(things))
    SHIPPED.write_bytes(gzip.compress("".join([_HEADER, *lines]).encode(), mtime=0))
