"""Some rows of a table, of which only the columns that are used get copied."""

from collections.abc import Mapping

from ner.arrays.kernel import Array


class Gathered(dict[str, Array]):
    def __init__(self, table: Mapping[str, Array] | Array, rows: Array) -> None:
        self._table, self.rows = table, rows

    def __missing__(self, name: str) -> Array:
        self[name] = column = self._table[name].take(self.rows)
        return column

    def take(self, rows: Array) -> "Gathered":
        return Gathered(self._table, self.rows[rows])
