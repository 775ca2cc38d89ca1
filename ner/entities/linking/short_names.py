"""Short names that take the `canonical` of a full name in the same document."""

from collections.abc import Callable

import numpy as np

from ner.arrays.hashing import mix_arrays
from ner.arrays.kernel import Array
from ner.entities.bulk.gathered import Gathered
from ner.entities.bulk.memo import CodeMemory
from ner.entities.context import Context
from ner.entities.document_keys import is_among, sole_owner
from ner.entities.names.canonical import could_abbreviate

# Between a name and its acronym stand a space and a bracket.
_WIDEST_GAP = 3
_abbreviations = CodeMemory()


def join_surnames(context: Context, facts: Gathered, source: Array) -> None:
    """Points `source` of a lone surname at the one full name that ends with it."""
    full = np.flatnonzero(facts["surname"])
    lone = np.flatnonzero(facts["is_lone_name"])
    wanted = context.keys(lone, facts["name"])
    owner = sole_owner(context.keys(full, facts["surname"]), full, facts["name"], wanted)
    # Beside Ali Kaya and Kaya Demir, Kaya may be either.
    joins = (owner >= 0) & ~is_among(wanted, context.keys(full, facts["first_name"]))
    source[lone[joins]] = owner[joins]


def join_acronyms(
    context: Context, facts: Gathered, spell: Callable[[int], str], source: Array
) -> None:
    """Points `source` of an acronym at the name that it stood beside and abbreviates."""
    short, long = facts["is_acronym"], facts["is_long_name"]
    beside = context.gap[1:] <= _WIDEST_GAP
    after = np.flatnonzero(beside & long[:-1] & short[1:])
    before = np.flatnonzero(beside & short[:-1] & long[1:])
    acronyms, owners = np.append(after + 1, before), np.append(after, before + 1)

    def abbreviate(pairs: Array) -> list[int]:
        spellings = map(spell, acronyms[pairs].tolist()), map(spell, owners[pairs].tolist())
        return list(map(could_abbreviate, *spellings))

    pairs = mix_arrays(mix_arrays(facts["name"][acronyms], 1), facts["name"][owners])
    fits = _abbreviations(pairs, abbreviate) != 0
    acronyms, owners = acronyms[fits], owners[fits]
    rows = np.flatnonzero(short & ~facts["has_alias"])
    introduced, wanted = context.keys(acronyms, facts["name"]), context.keys(rows, facts["name"])
    owner = sole_owner(introduced, owners, facts["name"], wanted)
    source[rows[owner >= 0]] = owner[owner >= 0]
