"""The table of places: one row for each name of a place, sorted so that namesakes are together."""

import math
import re
import zlib
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from ner.arrays import utf8
from ner.arrays.hashing import mix_arrays
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.letters import Letterwise
from ner.entities.bulk.lookup import Lookup, code_of
from ner.entities.endings import possible_stems
from ner.entities.names.keys import sound_codes, sound_key
from ner.errors import VarlikError
from ner.text.casing import fold

FORMAT_VERSION = 3
SHIPPED = Path(__file__).parent / "places.npz"
DEGREE = 100_000
HOME_COUNTRY = int.from_bytes(b"TR", "little")
# A place's weight is the logarithm of its population plus a bonus for its rank. One that weighs
# SURE is believed with no other evidence; a country or province has no rivals.
SURE, BEYOND_DOUBT = 4.5, 8.0


class Rank(IntEnum):
    COUNTRY = 1
    PROVINCE = 2
    FEATURE = 3  # a region, sea, river or mountain
    LANDMARK = 4  # an airport, a building or a quarter
    CAPITAL = 5
    DISTRICT = 6
    LARGE_CITY = 7
    TURKISH = 8
    OTHER = 9
    HOMONYM = 10  # a town abroad whose name is also a Turkish word or name: Kent, Galata


_BONUS = {Rank.COUNTRY: 5.0, Rank.PROVINCE: 4.0, Rank.CAPITAL: 2.0, Rank.DISTRICT: 1.3}
_BONUS |= {Rank.LARGE_CITY: 1.0, Rank.TURKISH: 0.3, Rank.OTHER: 0.0, Rank.HOMONYM: -1.3}
_FIXED_WEIGHTS = {Rank.FEATURE: 8.6, Rank.LANDMARK: 5.4}
_SMALLEST_POPULATION = 500
_OTHER_NAME_PENALTY = 0.5
ROW = np.dtype(
    [
        ("key", "<i8"),
        ("geoname_id", "<i4"),
        ("wikidata", "<i4"),
        ("latitude", "<i4"),
        ("longitude", "<i4"),
        ("region", "<u4"),
        ("district", "<i4"),
        ("weight", "<f4"),
        ("country", "<u2"),  # the two letters of its code
        ("rank", "u1"),
        ("spells", "?"),
        ("supplied", "?"),
    ]
)
_COLUMNS = ROW.names or ()
# These follow the letters in the key of a minor place.
_VILLAGE, _ABROAD = "~", "≈"
_NOT_SPELLING = re.compile(r"[\s.'’-]+")


class Place(NamedTuple):
    name: str
    geoname_id: int  # 0 if it has none
    latitude: float
    longitude: float
    country: str
    admin1: str
    population: int
    rank: Rank
    is_main_name: bool = True
    title: str = ""  # its `entity`
    wikidata: int = 0
    district: int = 0  # of a village in Türkiye: the `geoname_id` of its district
    spells: bool = True  # whether `canonical` may take this spelling
    is_minor: bool = False  # found by sound, and only where the document names its surroundings

    @property
    def weight(self) -> float:
        if self.rank in _FIXED_WEIGHTS:
            return _FIXED_WEIGHTS[self.rank]
        weight = math.log10(max(self.population, _SMALLEST_POPULATION)) + _BONUS[self.rank]
        if self.rank <= Rank.PROVINCE:
            return max(weight, BEYOND_DOUBT)
        weight = min(weight, BEYOND_DOUBT - 0.1)
        if self.rank == Rank.DISTRICT:
            weight = max(weight, SURE + weight / 100)
        return weight - _OTHER_NAME_PENALTY * (not self.is_main_name)


def _letters(name: str) -> str:
    """The same for `Bosna-Hersek` and `bosna hersek`."""
    letters = fold(name).replace(" ", "")
    return letters if letters.isalpha() else _NOT_SPELLING.sub("", letters)


_all_letters = Letterwise(_letters)


def _key(place: Place) -> int:
    if not place.is_minor:
        return code_of(_letters(place.name))
    # Turkish is written as it sounds, and Kaleköy is not Kalaköy.
    is_village = place.country == "TR"
    return code_of(
        _letters(place.name) + _VILLAGE if is_village else sound_key(place.name) + _ABROAD
    )


class Places:
    def __init__(self, rows: Mapping[str, Array], names: Array) -> None:
        """`rows` has the columns of ROW. Their last row is blank, for -1 to point at.

        `names` has a line of UTF-8 for each place: its spelling, a tab and its title.
        """
        self.rows, self.size = rows, len(rows["key"]) - 1
        keys = rows["key"][:-1]
        firsts = np.flatnonzero(_starts_run(keys))
        self._first_row = Lookup(keys[firsts], firsts)
        self._namesakes = np.zeros(len(keys) + 1, np.int32)  # at the first row of each name
        self._namesakes[firsts] = np.diff(firsts, append=len(keys))
        self._names = names
        self._cell_bounds = np.append(
            -1, np.flatnonzero((names == ord("\t")) | (names == ord("\n")))
        )

    @classmethod
    def build(cls, places: Iterable[Place], *, supplied: bool = False) -> Self:
        lines: list[str] = []

        def row(place: Place) -> tuple[object, ...]:
            spells = place.spells and not place.is_minor
            lines.append(
                "\t".join(" ".join(text.split()) for text in (place.name * spells, place.title))
            )
            region = zlib.crc32(f"{place.country}.{place.admin1}".encode()) if place.admin1 else 0
            position = round(place.latitude * DEGREE), round(place.longitude * DEGREE)
            country = int.from_bytes(place.country.encode(), "little")
            where = *position, region, place.district, place.weight, country
            ids = _key(place), place.geoname_id, place.wikidata
            return *ids, *where, place.rank, spells, supplied

        return cls._arrange(np.fromiter(map(row, places), ROW), lines)

    @classmethod
    def _arrange(cls, rows: np.ndarray, lines: list[str]) -> Self:
        # Namesakes in one region, such as a district and its town, cannot be told apart: keep one.
        area = rows["district"], rows["region"], rows["country"], rows["key"]
        order = np.lexsort((-rows["weight"], ~rows["spells"], rows["supplied"], *area))
        order = order[np.any([_starts_run(column[order]) for column in area], axis=0)]
        is_rivalled = rows["rank"] > Rank.PROVINCE
        order = order[np.lexsort((-rows["weight"][order], is_rivalled[order], rows["key"][order]))]
        is_best = _starts_run(rows["key"][order])
        order = order[is_best | is_rivalled[order][is_best][np.cumsum(is_best) - 1]]
        text = "".join(lines[row] + "\n" for row in order.tolist()).encode()
        rows = np.append(rows[order], np.zeros(1, ROW))
        return cls({name: rows[name].copy() for name in _COLUMNS}, np.frombuffer(text, np.uint8))

    def _records(self) -> Array:
        records = np.empty(self.size, ROW)
        for name in _COLUMNS:
            records[name] = self.rows[name][:-1]
        return records

    def merged(self, supplied: "Places") -> Self:
        """With a user's places. Each keeps our title for it, or gets its id if it has namesakes."""
        lines, rows = self._names.tobytes().decode().split("\n")[:-1], supplied._records()
        own = dict(zip(self.rows["geoname_id"][:-1].tolist(), range(len(lines)), strict=True))
        for row, geoname_id in enumerate(rows["geoname_id"].tolist()):
            spelling, title = supplied._cell(2 * row), supplied.title(row)
            if geoname_id in own:
                title = self.title(own[geoname_id])
                rows["wikidata"][row] = self.rows["wikidata"][own[geoname_id]]
            elif self.find(title) or len(supplied.find(title)) > 1:
                title = f"{title} ({geoname_id})"
            lines.append(f"{spelling}\t{title}")
        return self._arrange(np.concatenate([self._records(), rows]), lines)

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {**self.rows, "names": self._names, "format_version": np.array(FORMAT_VERSION)}

    @classmethod
    def from_arrays(cls, arrays: np.lib.npyio.NpzFile) -> Self:
        if arrays["format_version"] != FORMAT_VERSION:
            raise VarlikError("the table of places is from another release; reinstall varlik")
        return cls({name: arrays[name] for name in _COLUMNS}, arrays["names"])

    def find(self, name: str) -> range:
        """The rows of the places of this name, the weightiest first."""
        first = self._first_row.find(_letters(name))
        return range(first, first + self._namesakes.item(first))

    def find_all(self, names: Strings) -> tuple[Array, Array]:
        """For each name, its first row and the number of its rows."""
        return self._rows_of(_all_letters(names).codes())

    def find_villages(self, names: Strings) -> tuple[Array, Array]:
        return self._rows_of(mix_arrays(_all_letters(names).codes(), ord(_VILLAGE)))

    def find_abroad(self, names: Strings) -> tuple[Array, Array]:
        """The minor places abroad that sound like each name."""
        return self._rows_of(mix_arrays(sound_codes(names), ord(_ABROAD)))

    def _rows_of(self, keys: Array) -> tuple[Array, Array]:
        first = self._first_row.find_all(keys)
        return first, self._namesakes[first]

    def has(self, names: Strings) -> Array:
        return self.find_all(names)[1] > 0

    def may_have_stem(self, names: Strings) -> Array:
        """Whether each name, less an ending, has the key of a place."""
        found, stems = np.zeros(names.size, bool), possible_stems(_all_letters(names))
        found[stems.row[self._rows_of(stems.code)[1] > 0]] = True
        return found

    def is_well_known(self, name: str) -> bool:
        rows = self.find(name)
        return bool(rows and self.rows["weight"][rows[0]] >= SURE)

    def are_well_known(self, names: Strings) -> Array:
        first, count = self.find_all(names)
        return (count > 0) & (self.rows["weight"][first] >= SURE)

    def usual_spelling(self, name: str) -> str | None:
        columns = self.rows
        for row in self.find(name):
            if columns["spells"][row]:
                # A far village says little about how to spell a namesake.
                is_home = columns["country"].item(row) == HOME_COUNTRY
                is_prominent = is_home or columns["weight"].item(row) >= SURE + 1
                return self._cell(2 * row) if is_prominent else None
        return None

    def country(self, row: int) -> str:
        return self.rows["country"][row].tobytes().rstrip(b"\0").decode()

    def title(self, row: int) -> str:
        return self._cell(2 * row + 1)

    def titles(self, rows: Array) -> Strings:
        starts, stops = self._cell_bounds[2 * rows + 1] + 1, self._cell_bounds[2 * rows + 2]
        return utf8.decode(*Strings.cut(self._names, starts, stops))

    def _cell(self, number: int) -> str:
        bounds = self._cell_bounds
        return self._names[bounds.item(number) + 1 : bounds.item(number + 1)].tobytes().decode()


def _starts_run(values: np.ndarray) -> np.ndarray:
    return np.append(True, values[1:] != values[:-1])[: len(values)]


@cache
def shipped_places() -> Places:
    with np.load(SHIPPED) as arrays:
        return Places.from_arrays(arrays)
