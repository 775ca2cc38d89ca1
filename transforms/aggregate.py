"""The transform that writes `stats/` from the partial sums of the published parts."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import apache_beam as beam
from apache_beam.pvalue import TaggedOutput

from ner.arrays.cache import forget_everything
from transforms.bundles import Share
from transforms.shuffle import Shuffle, as_shares
from transforms.statistics import summing
from transforms.statistics.counting import Totals
from transforms.write.publish import Destination

# Totals pass through both shuffles under this key, so that the last step waits for all others.
_TOTALS = -1


def _share(totals: Totals) -> Share:
    return _TOTALS, json.dumps(totals).encode()


def _added(shares: Iterable[bytes]) -> Totals:
    return summing.add_totals(map(json.loads, shares))


def _deal(lot: summing.Lot, destination: Destination) -> Iterator[Any]:
    forget_everything()  # annotation is over, and the sums need the memory
    destination.renew()
    rows, cells, totals = summing.deal(lot, destination.folder)
    yield from rows
    yield from (TaggedOutput("cells", share) for share in (*cells, _share(totals)))


def _sum_rows(group: Any, destination: Destination) -> Share:
    forget_everything()
    key, shares = group
    return _share(summing.sum_rows(key, shares, destination.checked()))


def _sum_cell(group: Any, destination: Destination) -> Share:
    key, shares = group
    if key == _TOTALS:
        return _share(_added(shares))
    summing.sum_cell(key, shares, destination.checked())
    return _share(Totals())


def _finish(group: Any, destination: Destination, tables: Any) -> Any:
    summing.write_totals(totals := _added(group[1]), destination.checked(), tables)
    return totals


class Aggregate(beam.PTransform):
    """Lots to one element, the run's totals, given once every table of `stats/` is written."""

    def __init__(self, destination: Destination, scratch: str | None, tables: list[str]) -> None:
        super().__init__()
        self._destination = destination
        self._scratch = scratch
        self._tables = tables

    def expand(self, lots: beam.PCollection) -> beam.PCollection:
        destination = self._destination
        dealt = lots | "Deal" >> beam.FlatMap(_deal, destination).with_outputs("cells", main="rows")
        summed = (
            (dealt.rows,)
            | "GroupRows" >> Shuffle(self._scratch)
            | "SumRows" >> beam.Map(_sum_rows, destination)
        )
        written = (
            (dealt.cells, summed)
            | "GroupCells" >> Shuffle(self._scratch)
            | "SumCell" >> beam.Map(_sum_cell, destination)
        )
        return (
            as_shares(written)
            | "GroupTotals" >> beam.GroupByKey()
            | "WriteTypes" >> beam.Map(_finish, destination, self._tables)
        )
