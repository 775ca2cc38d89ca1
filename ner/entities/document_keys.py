"""Look-ups among the mentions of one document. `Context.keys` makes their keys."""

import numpy as np

from ner.arrays.hashing import place_of, slot_count
from ner.arrays.kernel import Array, integer, kernel

_NOBODY, _SEVERAL = -1, -2


@kernel
def _find_owners(
    keys: Array, owners: Array, names: Array, wanted: Array, slots: Array, room: Array
) -> None:
    """Few keys are wanted and many offered, so `slots` holds the wanted ones."""
    found, distinct, owner_of, count, mask = room[0], room[1], room[2], integer(0), len(slots) - 1
    for row, key in enumerate(wanted):
        found[row], owner_of[count] = place_of(slots, distinct, count, key), _NOBODY
        count += found[row] == count
    for row, key in enumerate(keys):
        slot = key & mask
        while slots[slot] and distinct[slots[slot] - 1] != key:
            slot = (slot + 1) & mask
        if slots[slot]:
            place = slots[slot] - 1
            earlier = owner_of[place]
            if earlier == _NOBODY:
                owner_of[place] = owners[row]
            elif earlier != _SEVERAL and len(names) and names[earlier] != names[owners[row]]:
                owner_of[place] = _SEVERAL
    for row in range(len(wanted)):
        found[row] = max(owner_of[found[row]], _NOBODY)


def sole_owner(keys: Array, owners: Array, names: Array, wanted: Array) -> Array:
    """For each wanted key, the first owner that offers it; -1 if none does, or different names."""
    if not len(keys) or not len(wanted):
        return np.full(len(wanted), -1)
    # With so many empty slots, most keys that nobody wants meet one at once.
    slots, room = (
        np.zeros(slot_count(8 * len(wanted)), np.int32),
        np.empty((3, len(wanted)), np.int64),
    )
    _find_owners(keys, owners, names.astype(np.int64, copy=False), wanted, slots, room)
    return room[0]


def first_owner(keys: Array, owners: Array, wanted: Array) -> Array:
    """For each wanted key, the first owner that offers it, or -1."""
    return sole_owner(keys, owners, np.empty(0, np.int64), wanted)


def is_among(wanted: Array, keys: Array) -> Array:
    return first_owner(keys, np.zeros(len(keys), np.int64), wanted) >= 0
