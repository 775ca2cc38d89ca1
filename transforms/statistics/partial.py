"""A part's partial sums: all that the statistics need of it, so its rows are never read again."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from transforms.bundles import Bundle
from transforms.statistics.catalog import STATISTICS
from transforms.statistics.counting import PartRows, count_totals
from transforms.statistics.declaration import Crossed, Summed

HASH = "hash"


def count_part(tables: Mapping[str, pa.Table]) -> Bundle:
    """A table for each statistic, and the part's totals as facts."""
    rows, sums = PartRows(tables), {}
    for statistic in STATISTICS:
        if statistic.needs in tables and isinstance(statistic, Summed | Crossed):
            counted = statistic.count(rows)
            keys = statistic.keys if isinstance(statistic, Summed) else {}
            types = {name: keys.get(name, pa.int32()) for name in counted.column_names}
            counted = counted.cast(pa.schema(types))
            if isinstance(statistic, Summed):
                counted = counted.append_column(HASH, [_hashes(counted[statistic.spread_by])])
            sums[statistic.name] = counted
    return Bundle(dict(count_totals(rows)), sums)


def _hashes(keys: pa.ChunkedArray) -> np.ndarray:
    """A hash of each string, date or whole number that is the same in every process."""
    if keys.type != pa.string():
        return np.asarray(keys.to_numpy().astype(np.uint16))
    from ner.arrays.arrow import codes_of  # planning must not wait for Numba

    return codes_of(keys.combine_chunks()).astype(np.uint16)
