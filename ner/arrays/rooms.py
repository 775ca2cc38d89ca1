"""How much room to give a kernel, which cannot allocate."""

from ner.arrays.kernel import Array


def rooms(most: Array, share: float) -> tuple[int, int]:
    """What nearly always suffices, then what always does, from the most that each document needs.

    Memory is used again by the next batch, so even room that is never written ends up resident.
    """
    total = int(most.sum())
    return min(int(share * total) + int(most.max(initial=0)), total), total
