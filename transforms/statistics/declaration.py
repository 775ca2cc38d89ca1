"""What a table of `stats/` declares. Summing, its files and the manifest follow from that."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pyarrow as pa

from transforms.statistics.counting import PartRows, Totals

STATS_FILE = re.compile(r"part-\d{5}\.parquet")


@dataclass(frozen=True, kw_only=True)
class Statistic:
    """One row for each distinct `keys`, sorted by the first of `counts`, the greatest first."""

    name: str  # its folder under `stats/`, such as "entities" or "linked/entities"
    keys: Mapping[str, pa.DataType]
    counts: tuple[str, ...]
    needs: str = "entities"  # a run without this table of rows has no such statistic

    @property
    def folder(self) -> str:
        return f"stats/{self.name}"

    @property
    def schema(self) -> pa.Schema:
        return pa.schema({**self.keys, **dict.fromkeys(self.counts, pa.int64())})


@dataclass(frozen=True, kw_only=True)
class Summed(Statistic):
    """Counted in each part, then summed by key."""

    # A part's partial sums: the keys, none of them null, and counts. Undeclared counts are summed
    # but not written.
    count: Callable[[PartRows], pa.Table]
    # The key whose hash chooses a row's partition. It should have many distinct values.
    spread_by: str
    least: int = 1  # a summed row is written if the first of its `counts` reaches this
    totals: Callable[[pa.Table], Totals] = lambda _: Counter()  # what summed rows add to totals


@dataclass(frozen=True, kw_only=True)
class Crossed(Statistic):
    """Keyed by a day and a row of `of`. It is summed as numbers, and spelled out last."""

    of: Summed
    # A part's `counts` for each `first`, a day's number, and `second`, a row of its sums of `of`.
    count: Callable[[PartRows], pa.Table]


@dataclass(frozen=True, kw_only=True)
class Pairs(Crossed):
    """Here `first` is a row of `of` too, whose count of `sentences` gives each pair its `pmi`."""

    @property
    def schema(self) -> pa.Schema:
        return super().schema.append(pa.field("pmi", pa.float64()))


@dataclass(frozen=True, kw_only=True)
class Summary(Statistic):
    """A few rows, made from the run's totals."""

    rows: Callable[[Totals], list[dict[str, object]]]
