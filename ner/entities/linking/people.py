"""Links a surname or first name that stands alone, by its document, its role and the date."""

from collections.abc import Callable

import numpy as np

from ner.arrays.hashing import mix_arrays
from ner.arrays.kernel import Array
from ner.entities.bulk.gathered import Gathered
from ner.entities.context import Context, Suffix
from ner.entities.document_keys import is_among, sole_owner
from ner.entities.linking.links import Link, Links
from ner.entities.linking.roles import Roles
from ner.entities.names.kinds import PERSON


def link_people(
    context: Context,
    facts: Gathered,
    roles: Roles,
    months: Array,
    holder: Callable[[int], Link | None],
    links: Links,
) -> None:
    """`holder` says who held the role of a mention in its month."""
    is_person = context.kind == PERSON
    full = np.flatnonzero(is_person & ~facts["is_short"])
    short = np.flatnonzero(is_person & facts["is_short"] & ~facts["has_alias"])
    surname, with_role = facts["last_word"], mix_arrays(facts["last_word"], roles.head)

    def follow(rows: Array, leaders: Array, offered: Array, wanted: Array) -> Array:
        """Links each row that one thing among `leaders` fits, and returns the others."""
        keys = context.keys(leaders, offered)
        leader = sole_owner(keys, leaders, links.key, context.keys(rows, wanted))
        links.follow(rows, leader)
        return rows[leader < 0]

    # `Bakan Kaya` is the Kaya whom the document calls a minister, or else the one who is.
    titled = short[roles.head[short] != 0]
    rest = follow(titled, full, with_role, with_role)
    rest = rest[facts["holds_office"][rest]]
    question = mix_arrays(mix_arrays(roles.text.take(rest).codes(), surname[rest]), months[rest])
    is_open = np.zeros(len(is_person), bool)
    is_open[short] = True
    is_open[links.assign(rest, question, holder)] = False
    is_open[titled[is_among(context.keys(titled, with_role), context.keys(full, with_role))]] = (
        False
    )
    settled, rows = short[~is_open[short]], short[is_open[short]]

    # Beside Ali Kaya and Kaya Demir, Kaya may be either.
    wanted, leaders = context.keys(rows, surname), np.append(full, settled)
    is_first_name = is_among(wanted, context.keys(full, facts["first_word"]))
    is_surname = is_among(wanted, context.keys(leaders, surname))
    first_names = rows[is_first_name & ~is_surname & ~facts["is_known"][rows]]
    follow(first_names[roles.head[first_names] == 0], full, facts["first_word"], surname)
    rows = follow(rows[is_surname & ~is_first_name], leaders, surname, surname)
    # Of two with one surname, it means the one whom the document has already called by it. That
    # is not so in `Bakan Kaya'nın eşi Ayşe Kaya`, where he is only spoken of.
    follow(rows, settled[context.suffix[settled] == Suffix.NONE], surname, surname)


def agree_with_canonical(context: Context, facts: Gathered, source: Array, links: Links) -> None:
    """Where a lone surname took a full name but not its thing, it takes both or neither.

    In a text that names only Emine Erdoğan in full, `Başbakan Erdoğan` shows a second bearer.
    """
    is_person, surname = context.kind == PERSON, facts["last_word"]
    rows = np.flatnonzero(is_person & (links.key != links.key[source]))
    if not len(rows):
        return
    wanted, bearers = (
        context.keys(rows, surname),
        np.flatnonzero(is_person & ~facts["is_lone_name"]),
    )
    is_another = facts["is_known"][rows] | (links.key[rows] != facts["entity"][rows])
    # Milos Krasic and Miloş Krasiç are one bearer.
    agrees = sole_owner(context.keys(bearers, surname), bearers, facts["whole"], wanted) >= 0
    agrees &= ~is_among(wanted, wanted[is_another])
    agrees &= ~is_among(wanted, context.keys(bearers, facts["first_word"]))
    links.follow(rows[agrees], source[rows[agrees]])
    source[rows[~agrees]] = rows[~agrees]
