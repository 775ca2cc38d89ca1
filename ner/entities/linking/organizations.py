"""Links the names of organisations that only their document can explain."""

from collections.abc import Callable

import numpy as np

from ner.arrays.hashing import hash_text, mix_arrays
from ner.arrays.kernel import Array
from ner.entities.bulk.gathered import Gathered
from ner.entities.context import Context, Suffix
from ner.entities.document_keys import first_owner, is_among, sole_owner
from ner.entities.linking.bodies import MINISTRY, Scope
from ner.entities.linking.links import Link, Links
from ner.entities.linking.roles import Roles
from ner.entities.names.kinds import ORGANIZATION
from ner.entities.places.table import HOME_COUNTRY, Rank

HOME_OWNER = -1
_BRACKET = "("
_MINISTRY = hash_text(MINISTRY)


def link_bodies(
    context: Context,
    facts: Gathered,
    place: Gathered,
    owned: Callable[[int, int], Link | None],
    links: Links,
) -> None:
    """Gives a generic body its owner. `owned` links a mention, given the owner's or HOME_OWNER."""
    scope, body = facts["scope"], facts["body"]
    rows = np.flatnonzero((scope != Scope.NONE) & ~facts["has_alias"])
    leaders = np.flatnonzero((body != 0) & (scope == Scope.NONE))
    is_home, documents = place["country"] == HOME_COUNTRY, context.document_code
    is_abroad = (place["country"] != 0) & ~is_home
    if not len(rows):
        return

    def give(rows: Array, owners: Array) -> Array:
        owner_of = dict(zip(rows.tolist(), owners.tolist(), strict=True))
        keys = mix_arrays(facts["name"][rows], np.where(owners >= 0, links.key[owners], 0))
        return links.assign(rows, keys, lambda row: owned(row, owner_of[row]))

    # The place just before it: İran'ın Dışişleri Bakanlığı.
    before, is_national = rows - 1, scope[rows] <= Scope.FOREIGN
    is_country = place["rank"][before] == Rank.COUNTRY
    is_owned = (
        context.follows[rows]
        & (context.words_between[rows] == 0)
        & (context.suffix[before] <= Suffix.RELATIVE)
        & np.where(is_national, is_abroad[before] | is_country, is_home[before] & ~is_country)
    )
    leaders, rows = np.append(leaders, give(rows[is_owned], before[is_owned])), rows[~is_owned]

    # Turkish text leaves out the owner of Türkiye's own bodies, until it has turned abroad.
    abroad = np.flatnonzero(is_abroad | facts["is_foreign"])
    turn = first_owner(documents[abroad], abroad, documents[rows])
    earliest = np.sort(leaders)
    owned_at = first_owner(context.keys(earliest, body), earliest, context.keys(rows, body))
    is_own = (scope[rows] == Scope.NATIONAL) & ~_is_before(turn, rows) & ~_is_before(owned_at, rows)
    leaders = np.append(leaders, give(rows[is_own], np.full(is_own.sum(), HOME_OWNER)))
    rows = rows[~is_own]

    # The owner that the document gave it earlier, unless it gave two.
    keys, wanted = context.keys(leaders, body), context.keys(rows, body)
    leader = sole_owner(keys, leaders, links.key, wanted)
    links.follow(rows, np.where(leader < rows, leader, -1))

    # The one province of the document.
    rows = rows[(scope[rows] == Scope.PROVINCIAL) & ~is_among(wanted, keys)]
    local = np.flatnonzero(is_home & (place["region"] != 0))
    one = sole_owner(documents[local], local, place["region"], documents[rows]) >= 0
    provinces = local[place["rank"][local] == Rank.PROVINCE]
    owner = sole_owner(documents[provinces], provinces, place["region"], documents[rows])
    give(rows[one & (owner >= 0)], owner[one & (owner >= 0)])


def _is_before(owners: Array, rows: Array) -> Array:
    return (owners >= 0) & (owners < rows)


def link_short_names(context: Context, facts: Gathered, source: Array, links: Links) -> None:
    """Links acronyms, words such as `Bakanlık` and the openings of firms' names to full names."""
    is_body = context.kind == ORGANIZATION
    is_open = is_body & ~facts["is_known"]
    defined = np.flatnonzero(is_body & (source != np.arange(len(source))))
    links.follow(defined, source[defined])
    is_open[defined] = False

    def follow(rows: Array, leaders: Array, offered: Array, wanted: Array) -> None:
        keys, asked = context.keys(leaders, offered), context.keys(rows, wanted)
        links.follow(rows, sole_owner(keys, leaders, links.key, asked))

    # In brackets, an acronym from another language or a ticker need not have the name's letters.
    acronyms = np.flatnonzero(is_open & facts["is_acronym"])
    after = acronyms[context.follows[acronyms] & (context.words_between[acronyms] == 1)]
    tokens = context.tokens
    marks = tokens.forms.chars[tokens.forms.offsets[tokens.form[context.start[after] - 1]]]
    after = after[(marks == ord(_BRACKET)) & is_body[after - 1] & facts["is_long_name"][after - 1]]
    follow(acronyms, after - 1, np.roll(facts["name"], -1), facts["name"])

    firms = np.flatnonzero(facts["is_firm"])
    rows = np.flatnonzero(is_open & ~facts["is_firm"] & ~facts["is_short"])
    for opening in ("first_word", "first_words"):
        follow(rows, firms, facts[opening], facts["whole"])

    full = np.flatnonzero(is_body & ~facts["is_short"])
    short = np.flatnonzero(is_open & facts["is_short"])
    follow(short, full, facts["last_word"], facts["last_word"])


def link_by_ministers(
    context: Context,
    facts: Gathered,
    roles: Roles,
    ministry: Callable[[int], Link | None],
    links: Links,
) -> None:
    """Where a document names no ministry, `Bakanlık` is that of its one minister."""
    is_ministry = (context.kind == ORGANIZATION) & (facts["last_word"] == _MINISTRY)
    is_named = context.documents_of(np.flatnonzero(is_ministry & ~facts["is_short"]))
    rows = np.flatnonzero(is_ministry & facts["is_short"] & ~facts["has_alias"] & ~is_named)
    titled = np.flatnonzero((roles.head != 0) & context.documents_of(rows))
    found = {row: link for row in titled.tolist() if (link := ministry(row))}
    ministers, names = np.array(list(found), np.int64), np.zeros(len(is_named), np.int64)
    names[ministers] = [hash(link.entity) for link in found.values()]
    documents, minister = context.document_code, np.full(len(names), -1)
    minister[rows] = sole_owner(documents[ministers], ministers, names, documents[rows])
    links.assign(rows, minister[rows], lambda row: found.get(minister[row]))
