"""Feature templates, and the slots of a weight table that they choose.

A template joins up to four atoms with `+`. An atom is a column of some word, as in `s0.tag`, or
a measure of the whole state, such as `distance`.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ner.arrays.hashing import hash_text, mix, plus
from ner.arrays.kernel import Array, inline_step
from ner.syntax.columns import AT, NO_WORD

_MOST_ATOMS = 4


class Templates(NamedTuple):
    """The templates as arrays, with room to work in: one thread's own."""

    # For each atom that reads a word: which word, and which column.
    place: Array
    column: Array
    atom_salt: Array  # those atoms, then the measures
    members: Array  # each template's atoms, padded with one that is always zero
    salt: Array
    # The caller fills these two.
    words: Array
    measures: Array
    atoms: Array
    slots: Array

    @classmethod
    def parse(cls, text: str, places: Sequence[str], measures: Sequence[str]) -> Self:
        names = text.split()
        used = dict.fromkeys(atom for name in names for atom in name.split("+"))
        cells = [atom.split(".") for atom in used if atom not in measures]
        atoms = [*(".".join(cell) for cell in cells), *measures]
        members = np.full((len(names), _MOST_ATOMS), len(atoms), np.uint32)
        for row, name in zip(members, names, strict=True):
            row[: name.count("+") + 1] = [atoms.index(atom) for atom in name.split("+")]
        return cls(
            place=np.array([places.index(place) for place, _ in cells], np.uint32),
            column=np.array([AT[column] for _, column in cells], np.uint32),
            atom_salt=np.array([hash_text(atom) for atom in atoms]),
            members=members,
            salt=np.array([hash_text(name) for name in names]),
            words=np.zeros(len(places), np.int64),
            measures=np.zeros(len(measures), np.int64),
            atoms=np.zeros(len(atoms) + 1, np.int64),
            slots=np.zeros(len(names), np.uint32),
        )


@inline_step
def fill_slots(templates: Templates, table: Array, slot_count: int) -> None:
    """Atoms are hashed once, so that a feature costs only their sum."""
    atoms, cells = templates.atoms, len(templates.place)
    for atom in range(cells):
        word = templates.words[templates.place[atom]]
        code = table[len(table) - 1 if word == NO_WORD else word, templates.column[atom]]
        atoms[atom] = mix(templates.atom_salt[atom], code)
    for measure in range(len(templates.measures)):
        atom = cells + measure
        atoms[atom] = mix(templates.atom_salt[atom], templates.measures[measure])
    members = templates.members
    for each in range(len(members)):
        key = templates.salt[each]
        for member in range(4):
            key = plus(key, atoms[members[each, member]])
        templates.slots[each] = key & (slot_count - 1)


@inline_step
def distance_class(distance: int) -> int:
    return distance if distance < 5 else 5 if distance < 8 else 6 if distance < 13 else 7
