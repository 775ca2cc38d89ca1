"""Short names that stand for a full name of the same document."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ner.entities.names import could_abbreviate

_MIX = np.int64(-0x61C8864680B583EB)
# Between a name and its acronym stand a space and a bracket.
_WIDEST_GAP = 3
_could_abbreviate = lru_cache(maxsize=1 << 14)(could_abbreviate)


def in_document(document: np.ndarray, key: np.ndarray) -> np.ndarray:
    """One 64-bit code for a hash and the document that it occurs in."""
    return key.astype(np.int64) + document.astype(np.int64) * _MIX


def look_up(keys: np.ndarray, values: np.ndarray, wanted: np.ndarray, missing: int) -> np.ndarray:
    """The value of each wanted key. `keys` are sorted and distinct."""
    if not len(keys):
        return np.full(len(wanted), missing)
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[found] == wanted, values[found], missing)


def _sole_owner(
    keys: np.ndarray, owners: np.ndarray, names: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """For each wanted key, a row that offers it; -1 if none does, or rows of different names."""
    distinct, first, group = np.unique(keys, return_index=True, return_inverse=True)
    owner = owners[first]
    owner[group[names[owners] != names[owner][group]]] = -1
    return look_up(distinct, owner, wanted, -1)


def join_surnames(document: np.ndarray, facts: np.ndarray, source: np.ndarray) -> None:
    """Points `source` of a lone surname at the one full name that ends with it."""
    full = np.flatnonzero(facts["surname"])
    lone = np.flatnonzero(facts["is_lone_name"])
    wanted = in_document(document[lone], facts["name"][lone])
    surnames = in_document(document[full], facts["surname"][full])
    owner = _sole_owner(surnames, full, facts["name"], wanted)
    # Beside Ali Kaya and Kaya Demir, Kaya may be either.
    is_first_name = np.isin(wanted, in_document(document[full], facts["first_name"][full]))
    joins = (owner >= 0) & ~is_first_name
    source[lone[joins]] = owner[joins]


def join_acronyms(
    document: np.ndarray,
    gaps: np.ndarray,
    facts: np.ndarray,
    names: Sequence[bytes],
    source: np.ndarray,
) -> None:
    """Points `source` of an acronym at the name that it stood beside and abbreviates.

    `gaps[n]` counts the characters between mentions n and n + 1; `names[facts["form"]]` spell them.
    """
    short, long = facts["is_acronym"], facts["is_long_name"]
    beside = (document[1:] == document[:-1]) & (gaps <= _WIDEST_GAP)
    after = np.flatnonzero(beside & long[:-1] & short[1:])
    before = np.flatnonzero(beside & short[:-1] & long[1:])
    acronyms, owners = np.append(after + 1, before), np.append(after, before + 1)
    pairs = zip(facts["form"][acronyms].tolist(), facts["form"][owners].tolist(), strict=True)
    fits = np.array(
        [_could_abbreviate(names[a].decode(), names[b].decode()) for a, b in pairs], bool
    )
    acronyms, owners = acronyms[fits], owners[fits]
    rows = np.flatnonzero(short & ~facts["has_alias"])
    introduced = in_document(document[acronyms], facts["name"][acronyms])
    wanted = in_document(document[rows], facts["name"][rows])
    owner = _sole_owner(introduced, owners, facts["name"], wanted)
    source[rows[owner >= 0]] = owner[owner >= 0]
