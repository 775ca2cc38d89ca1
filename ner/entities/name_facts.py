"""All that each of some names says without its document, as a record that NumPy can gather."""

import re
from typing import NamedTuple

import numpy as np

from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.letters import Traits, fold_all
from ner.entities.bulk.lookup import Lookup, code_of
from ner.entities.bulk.texts import Words, joined, replaced, texts_at
from ner.entities.linking.bodies import SHORT_FORMS, Scope, may_be_body, split_owner
from ner.entities.linking.linker import Linker
from ner.entities.linking.links import Link, Linked
from ner.entities.linking.offices import holders_surnames
from ner.entities.names.aliases import NAME_TYPES
from ner.entities.names.canonical import canonical_names
from ner.entities.names.keys import may_have_legal_form, surname_codes, without_legal_form
from ner.entities.names.kinds import NO_NAME
from ner.entities.places.candidates import CANDIDATES, SHORT_PLACES, find_candidates
from ner.entities.places.table import Places

# Names and words are compared by their codes, and 0 is none.
_CODES = [
    "name",
    "entity",
    "surname",  # these two as they are spelt, for `canonical`
    "first_name",
    "last_word",  # the rest as keys, for `entity`
    "first_word",
    "first_words",
    "whole",
    "body",
]
_FLAGS = [
    "has_alias",
    "is_known",
    "is_foreign",
    "is_lone_name",
    "is_long_name",
    "is_acronym",
    "is_short",  # a surname or first name alone, or a word such as Bakanlık
    "holds_office",
    "is_firm",
]
FACTS = np.dtype(
    [
        *((name, "i8") for name in _CODES),
        ("wikidata", "i4"),
        *CANDIDATES,
        *((name, "?") for name in _FLAGS),
        ("scope", "i1"),  # of a generic body that is named with no owner
    ]
)
_Columns = dict[str, Array]

_ACRONYM = re.compile(r"[A-ZÇĞİÖŞÜ]{2}[\w&-]{0,10}|[A-ZÇĞİÖŞÜ]\w*-[\w-]+")
_PARTICLES = {"de", "la", "da", "di", "del", "van", "von", "der", "bin", "el", "al", "le", "dos"}
_PARTICLE_LOOKUP = Lookup(_PARTICLES)
_SHORT_PLACES, _SHORT_BODIES = Lookup(SHORT_PLACES), Lookup(SHORT_FORMS)
_LONGEST_MENTION = 300
_is_visible = Traits(lambda char: not char.isspace())


class _Names(NamedTuple):
    """Some names of one type."""

    kind: str
    surfaces: Strings
    is_bare: Array
    spelt: Words  # the canonical names by our own rules
    folded: Words
    canonical: Strings  # those, or the user's aliases
    has_alias: Array


def read_facts(
    linker: Linker, places: Places, surfaces: Strings, kind: Array, is_bare: Array
) -> tuple[Array, Strings]:
    """The FACTS of each mention, and its canonical name and its entity in turn.

    A mention that is no name has zeros, its surface and no entity.
    """
    is_name = (surfaces.lengths <= _LONGEST_MENTION) & (_is_visible.of_texts(surfaces) != 0)
    named = np.flatnonzero(is_name & (kind != NO_NAME))
    spelt = canonical_names(surfaces.take(named), kind[named], is_bare[named], places)
    facts, parts, order = np.zeros(len(kind), FACTS), [], []
    for own_kind, read in enumerate((_read_people, _read_places, _read_organizations)):
        if len(own := np.flatnonzero(kind[named] == own_kind)):
            rows = named[own]
            sighting = surfaces.take(rows), is_bare[rows], spelt.take(own)
            names = _with_aliases(linker, NAME_TYPES[own_kind], *sighting)
            links, columns = read(names, linker, places)
            for name, column in (_common_columns(names, links) | columns).items():
                facts[name][rows] = column
            parts += [names.canonical, links.entity]
            order += [2 * rows, 2 * rows + 1]
    rows = np.flatnonzero(~is_name | (kind == NO_NAME))
    texts = [" ".join(text.split()) or text for text in texts_at(surfaces, rows)]
    parts.append(Strings.pack(texts + [""] * len(texts)))
    places_in_parts = np.empty(2 * len(kind), np.int64)
    places_in_parts[np.concatenate([*order, 2 * rows, 2 * rows + 1])] = np.arange(2 * len(kind))
    return facts, joined(*parts).take(places_in_parts)


def _with_aliases(
    linker: Linker, kind: str, surfaces: Strings, is_bare: Array, spelt: Strings
) -> _Names:
    aliases, has_alias, found = linker.aliases, np.zeros(spelt.size, bool), []
    rows = np.flatnonzero(aliases.may_have(surfaces) | aliases.may_have(spelt))
    texts = texts_at(surfaces, rows), texts_at(spelt, rows)
    for row, surface, name in zip(rows, *texts, strict=True):
        if alias := aliases.find(surface, kind) or aliases.find(name, kind, not is_bare[row]):
            has_alias[row] = True
            found.append(alias)
    canonical, words = replaced(spelt, np.flatnonzero(has_alias), found), Words(spelt)
    return _Names(kind, surfaces, is_bare, words, words.over(fold_all(spelt)), canonical, has_alias)


def _overruled(links: Linked, names: _Names, linker: Linker) -> Linked:
    rows = np.flatnonzero(names.has_alias)
    aliases = texts_at(names.canonical, rows)
    return links.with_links(rows, [linker.of_alias(alias, names.kind) for alias in aliases])


def _links(names: _Names, linker: Linker) -> Linked:
    links = linker.of_names(names.spelt.texts, names.surfaces, names.kind, names.is_bare)
    return _overruled(links, names, linker)


def _common_columns(names: _Names, links: Linked) -> _Columns:
    return {
        "name": names.canonical.codes(),
        "has_alias": names.has_alias,
        "entity": links.entity.codes(),
        "wikidata": links.wikidata,
        "is_known": links.is_known,
        "is_foreign": links.is_foreign,
    }


def _read_people(names: _Names, linker: Linker, _: Places) -> tuple[Linked, _Columns]:
    words, folded = names.spelt, names.folded
    is_long, first, last = words.count > 1, words.first(), words.last()
    first_name, surname = words.codes(first), words.codes(last)
    has_first_name, is_short = is_long & (first_name != surname), ~is_long
    rows = np.flatnonzero(is_long & _PARTICLE_LOOKUP.has(folded.codes(first)))
    is_short[rows] = [
        _PARTICLES.issuperset(name.lower().split()[:-1]) for name in texts_at(words.texts, rows)
    ]
    first_key, last_key = (surname_codes(words.cut(span)) for span in (first, last))
    return _links(names, linker), {
        "surname": surname * is_long,
        "first_name": first_name * has_first_name,
        "is_lone_name": ~is_long & ~names.has_alias,
        "is_short": is_short,
        "last_word": last_key,
        "first_word": first_key * (has_first_name & ~is_short),
        "whole": folded.texts.codes(),
        "holds_office": is_short & holders_surnames().has(last_key),
    }


def _read_places(names: _Names, linker: Linker, places: Places) -> tuple[Linked, _Columns]:
    spelt, last_word = names.spelt.texts, names.folded.codes(names.folded.last())
    return _overruled(linker.of_areas(spelt), names, linker), (
        find_candidates(places, spelt, names.folded, names.canonical)
        | _name_shapes(names, last_word, _SHORT_PLACES, SHORT_PLACES)
    )


def _name_shapes(
    names: _Names, last_word: Array, lookup: Lookup, heads: dict[str, str]
) -> _Columns:
    """For places and bodies. A short form, such as Bakanlık, gets the word that it stands for."""
    is_long, is_acronym = names.spelt.count > 1, np.zeros(len(last_word), bool)
    rows = np.flatnonzero(~is_long)
    is_acronym[rows] = [
        bool(_ACRONYM.fullmatch(name)) for name in texts_at(names.spelt.texts, rows)
    ]
    is_short = lookup.has(names.folded.texts.codes())
    rows = np.flatnonzero(is_short)
    last_word[rows] = [code_of(heads[word]) for word in texts_at(names.folded.texts, rows)]
    return {
        "is_long_name": is_long,
        "is_acronym": is_acronym,
        "is_short": is_short,
        "last_word": last_word,
    }


def _read_organizations(names: _Names, linker: Linker, places: Places) -> tuple[Linked, _Columns]:
    links, columns = _read_bodies(names, _links(names, linker), linker, places)
    entities, folded = Words(fold_all(links.entity)), names.folded
    is_firm = (folded.count > 2) & may_have_legal_form(folded)
    is_firm[is_firm] = [
        without_legal_form(name) != name
        for name in texts_at(names.spelt.texts, np.flatnonzero(is_firm))
    ]
    first_word, rows = folded.codes(folded.first()) * is_firm, np.flatnonzero(is_firm)
    # Ege Seramik AŞ is not what a lone Ege means.
    first_word[rows] *= ~places.are_well_known(folded.cut(folded.first()).take(rows))
    columns |= _name_shapes(names, entities.codes(entities.last()), _SHORT_BODIES, SHORT_FORMS)
    return links, columns | {
        "is_firm": is_firm,
        "first_word": first_word,
        "first_words": folded.codes(folded.first(2)),
        "whole": folded.texts.codes(),
    }


def _read_bodies(
    names: _Names, links: Linked, linker: Linker, places: Places
) -> tuple[Linked, _Columns]:
    """Finds the generic bodies, and links those that no table knows."""
    code, scope, changed = linker.home_bodies(links.entity), np.zeros(len(names.is_bare)), {}
    rows = np.flatnonzero(may_be_body(names.folded))
    for row, name in zip(rows.tolist(), texts_at(names.spelt.texts, rows), strict=True):
        if body := split_owner(name, places):
            code[row] = code_of(body.after_owner)
            scope[row] = Scope.NONE if body.owner else body.scope
            if body.owner and not links.is_known[row]:
                changed[row] = linker.of_body(body)
            elif not links.is_known[row]:
                changed[row] = linker.renamed(Link(body.name), names.kind)
    links = links.with_links(np.array(list(changed), np.int64), list(changed.values()))
    return links, {"body": code, "scope": scope}
