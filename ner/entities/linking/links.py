"""The thing that each mention of a batch refers to, as the rules of its document refine it."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from ner.arrays import utf8
from ner.arrays.arrow import from_utf8
from ner.arrays.hashing import number_distinct
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of
from ner.entities.bulk.texts import joined, replaced


class Link(NamedTuple):
    entity: str
    wikidata: int = 0  # the number after the Q
    is_known: bool = False
    is_foreign: bool = False


class Linked(NamedTuple):
    """A `Link` for each of some names."""

    entity: Strings
    wikidata: Array
    is_known: Array
    is_foreign: Array

    @classmethod
    def unknown(cls, names: Strings) -> Self:
        return cls(names, np.zeros(names.size, np.int64), *np.zeros((2, names.size), bool))

    def at(self, row: int) -> Link:
        return Link(self.entity.at(row), *(column.item(row) for column in self[1:]))

    def with_links(self, rows: Array, links: list[Link]) -> Self:
        if not links:
            return self
        entities, *others = zip(*links, strict=True)
        columns = [self.wikidata.copy(), self.is_known.copy(), self.is_foreign.copy()]
        for column, values in zip(columns, others, strict=True):
            column[rows] = values
        return type(self)(replaced(self.entity, rows, list(entities)), *columns)


class Links:
    def __init__(self, entities: Strings, row: Array, wikidata: Array, key: Array) -> None:
        """Each mention has its `row` of `entities`, which are in UTF-8."""
        self._entities, self._size = [entities], entities.size
        self._row, self._wikidata = row.astype(np.int64), wikidata.copy()
        self.key = key.copy()  # equal where the entities are

    def follow(self, rows: Array, leaders: Array) -> None:
        """Gives each mention the thing of its leader, unless that is -1."""
        is_led = leaders >= 0
        rows, leaders = rows[is_led], leaders[is_led]
        for column in (self._row, self._wikidata, self.key):
            column[rows] = column[leaders]

    def give(self, rows: Array, numbers: Array, entities: Strings, wikidata: Array) -> None:
        """Gives each mention the thing that has its number."""
        self._row[rows], self._wikidata[rows] = self._size + numbers, wikidata[numbers]
        self.key[rows] = entities.codes()[numbers]
        self._entities.append(Strings(*utf8.encode(entities)))
        self._size += entities.size

    def assign(self, rows: Array, keys: Array, link_of: Callable[[int], Link | None]) -> Array:
        """Asks `link_of` about one mention for each distinct key. Returns those that got a link."""
        if not len(rows):
            return rows
        numbers, firsts = number_distinct(keys.astype(np.int64))
        links = list(map(link_of, rows[firsts].tolist()))
        found = np.array([link is not None for link in links], bool)[numbers]
        filled = [link or Link("") for link in links]
        entities = Strings.pack([link.entity for link in filled])
        self.give(rows[found], numbers[found], entities, np.array([x.wikidata for x in filled]))
        return rows[found]

    def columns(self, canonical: Array) -> dict[str, pa.Array]:
        """`canonical` has each mention's row of the first entities, for where it has no thing."""
        entities = joined(*self._entities).take(np.where(self.key != 0, self._row, canonical))
        return {"entity": from_utf8(*entities), "wikidata": _items(self._wikidata)}


def _items(numbers: Array) -> pa.Array:
    """Wikidata's ids, or null for 0."""
    has_id = numbers != 0
    numbers = numbers[has_id].astype(np.int64)
    distinct, firsts = number_distinct(numbers)
    texts = Strings.pack([f"Q{number}" for number in numbers[firsts].tolist()])
    data, offsets = Strings(*utf8.encode(texts)).take(distinct)
    return from_utf8(data, offsets[offsets_of(has_id)], has_id)
