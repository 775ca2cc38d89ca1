"""Look-ups among the mentions of one document. `Context.keys` makes their keys."""

import numpy as np

from ner.arrays.hashing import new_table, slot_of
from ner.arrays.kernel import Array, kernel

# In the table, beside each wanted key: one of these, or its owner plus _FIRST_ROW.
_SEVERAL, _NOBODY, _FIRST_ROW = 1, 2, 3


@kernel
def _find_owners(
    table: Array, keys: Array, owners: Array, names: Array, wanted: Array, found: Array
) -> None:
    """Few keys are wanted and many offered, so the table holds the wanted ones."""
    for place, key in enumerate(wanted):
        found[place] = slot = slot_of(table, key)
        table[slot, 0], table[slot, 1] = key, _NOBODY
    for place, key in enumerate(keys):
        slot, owner = slot_of(table, key), owners[place]
        state = table[slot, 1]
        if state == _NOBODY:
            table[slot, 1] = owner + _FIRST_ROW
        elif state >= _FIRST_ROW and len(names) and names[state - _FIRST_ROW] != names[owner]:
            table[slot, 1] = _SEVERAL
    for place, slot in enumerate(found):
        found[place] = max(table[slot, 1] - _FIRST_ROW, -1)


def sole_owner(keys: Array, owners: Array, names: Array, wanted: Array) -> Array:
    """For each wanted key, the first owner that offers it; -1 if none does, or different names."""
    if not len(keys) or not len(wanted):
        return np.full(len(wanted), -1)
    found, names = np.empty(len(wanted), np.int64), names.astype(np.int64, copy=False)
    _find_owners(new_table(2 * len(wanted)), keys, owners, names, wanted, found)
    return found


def first_owner(keys: Array, owners: Array, wanted: Array) -> Array:
    """For each wanted key, the first owner that offers it, or -1."""
    return sole_owner(keys, owners, np.empty(0, np.int64), wanted)


def is_among(wanted: Array, keys: Array) -> Array:
    return first_owner(keys, np.zeros(len(keys), np.int64), wanted) >= 0
