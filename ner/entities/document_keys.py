"""Look-ups among the mentions of one document. `Context.keys` makes their keys."""

import numpy as np

from ner.arrays.hashing import new_table, slot_of
from ner.arrays.kernel import Array, kernel

_SEVERAL = -2


@kernel
def _find_owners(
    table: Array, keys: Array, owners: Array, names: Array, wanted: Array, found: Array
) -> None:
    for place in range(len(keys)):
        slot, owner = slot_of(table, keys[place]), owners[place]
        earlier = table[slot, 1] - 1
        if earlier == -1:
            table[slot, 0], table[slot, 1] = keys[place], owner + 1
        elif earlier != _SEVERAL and len(names) and names[earlier] != names[owner]:
            table[slot, 1] = _SEVERAL + 1
    for place in range(len(wanted)):
        found[place] = max(table[slot_of(table, wanted[place]), 1] - 1, -1)


def sole_owner(keys: Array, owners: Array, names: Array, wanted: Array) -> Array:
    """For each wanted key, the first owner that offers it; -1 if none does, or different names."""
    if not len(keys) or not len(wanted):
        return np.full(len(wanted), -1)
    found, names = np.empty(len(wanted), np.int64), names.astype(np.int64, copy=False)
    _find_owners(new_table(len(keys)), keys, owners, names, wanted, found)
    return found


def first_owner(keys: Array, owners: Array, wanted: Array) -> Array:
    """For each wanted key, the first owner that offers it, or -1."""
    return sole_owner(keys, owners, np.empty(0, np.int64), wanted)


def is_among(wanted: Array, keys: Array) -> Array:
    return first_owner(keys, np.zeros(len(keys), np.int64), wanted) >= 0
