"""NumPy's searches, for cases where its own are slow."""

from functools import reduce

import numpy as np

from ner.arrays.kernel import Array, kernel


def is_among(values: Array, *members: int) -> Array:
    """As `np.isin`, whose preparations take longer than comparing with a few members."""
    return reduce(np.logical_or, (values == member for member in members))


@kernel
def _count_up_to(bounds: Array, values: Array, counts: Array) -> None:
    count = 0
    for each in range(len(values)):
        while count and bounds[count - 1] > values[each]:
            count -= 1
        while count < len(bounds) and bounds[count] <= values[each]:
            count += 1
        counts[each] = count


def count_up_to(bounds: Array, values: Array) -> Array:
    """As `np.searchsorted(bounds, values, "right")`, for values that mostly rise."""
    counts = np.empty(len(values), np.int64)
    bounds, values = (np.ascontiguousarray(each, np.int64) for each in (bounds, values))
    _count_up_to(bounds, values, counts)
    return counts
