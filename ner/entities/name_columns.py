"""The columns of PERSON, LOCATION and ORGANIZATION mentions."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from ner.arrays.arrow import from_numpy, from_strings, from_utf8
from ner.arrays.hashing import number_distinct
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of
from ner.entities.bulk.gathered import Gathered
from ner.entities.bulk.texts import joined
from ner.entities.context import Context, Suffix
from ner.entities.knowledge import Knowledge
from ner.entities.linking.bodies import HOME, generic_body, ministry_of, owner_name
from ner.entities.linking.links import Link, Links
from ner.entities.linking.offices import office_holder
from ner.entities.linking.organizations import (
    HOME_OWNER,
    link_bodies,
    link_by_ministers,
    link_short_names,
)
from ner.entities.linking.people import agree_with_canonical, link_people
from ner.entities.linking.roles import find_roles
from ner.entities.linking.short_names import join_acronyms, join_surnames
from ner.entities.linking.things import shipped_things
from ner.entities.memory import Read, surface_codes
from ner.entities.name_facts import read_facts
from ner.entities.names.kinds import LOCATION
from ner.entities.places.namesakes import resolve
from ner.entities.places.table import DEGREE
from ner.text.spans import surface_text

Spell = Callable[[int], str]


def name_columns(
    context: Context, knowledge: Knowledge, days: Array, values: Strings
) -> dict[str, pa.Array]:
    """A row for each mention. `values` has the canonical text of each value, in UTF-8."""
    is_value = values.lengths > 0
    distinct, records, texts = _read(context, knowledge, is_value)
    own_text = np.where(is_value, texts.size + np.arange(values.size), 2 * distinct)
    facts, texts = Gathered(records, distinct), joined(texts, values)
    links = Links(texts, 2 * distinct + 1, facts["wikidata"], facts["entity"])
    data, bounds, text_of = texts.chars.data, texts.offsets.data, own_text.data

    def spell(row: int) -> str:
        return str(data[bounds[text_of[row]] : bounds[text_of[row] + 1]], "utf-8")

    source = np.arange(len(distinct))
    join_surnames(context, facts, source)
    join_acronyms(context, facts, spell, source)
    columns = _places_and_bodies(context, facts, source, knowledge, spell, links)
    link_short_names(context, facts, source, links)
    columns["role"] = _people(context, facts, days, knowledge, spell, links)
    agree_with_canonical(context, facts, source, links)
    canonical = own_text[source]
    return columns | links.columns(canonical) | {"canonical": from_utf8(*texts.take(canonical))}


def _read(context: Context, knowledge: Knowledge, is_value: Array) -> Read:
    """The facts of each mention. Values have none, so they all share one row."""
    tokens, start, stop = context.tokens, context.start, context.stop
    is_bare = context.suffix != Suffix.NONE
    keys = 2 * context.kind.astype(np.int64) + is_bare
    surface_codes(tokens.form, tokens.form_code, tokens.spaced, start, stop, keys)

    def read(rows: Array) -> tuple[Array, Strings]:
        sighting = surface_text(tokens, start[rows], stop[rows]), context.kind[rows], is_bare[rows]
        return read_facts(knowledge.linker, knowledge.places, *sighting)

    return knowledge.memory.fetch(keys * ~is_value, read)


def _places_and_bodies(
    context: Context,
    facts: Gathered,
    source: Array,
    knowledge: Knowledge,
    spell: Spell,
    links: Links,
) -> dict[str, pa.Array]:
    places, linker = knowledge.places, knowledge.linker
    locations, row = np.flatnonzero(context.kind == LOCATION), np.full(len(source), -1)
    # An acronym is the place that its name is, or else the one that it is itself.
    named_by = source[locations]
    located = facts.take(np.where(facts.take(named_by)["place_count"] > 0, named_by, locations))
    if len(locations):
        row[locations] = resolve(places.rows, context.take(locations), located)
    place, found = Gathered(places.rows, row), row >= 0
    is_itself = found.copy()
    is_itself[locations] &= ~located["is_facility"]

    def of_body(mention: int, owner: int) -> Link | None:
        body = generic_body(spell(mention))
        name = HOME if owner == HOME_OWNER else owner_name(places.title(row[owner]))
        return linker.of_body(body._replace(owner=name)) if body else None

    defined = locations[~found[locations]]
    links.follow(defined, source[defined])
    named = np.flatnonzero(is_itself & ~facts["has_alias"])
    numbers, firsts = number_distinct(row[named])
    links.give(named, numbers, *knowledge.links_of_places(row[named[firsts]])[:2])
    link_bodies(context, facts, place, of_body, links)
    has_id = is_itself & (place["geoname_id"] != 0)
    has_country = place["country"] != 0
    countries = place["country"][has_country]
    return {
        "geoname_id": from_numpy(place["geoname_id"].astype(np.int64), has_id),
        "country": from_utf8(countries.view(np.uint8), offsets_of(2 * has_country), has_country),
        "latitude": from_numpy(place["latitude"] / DEGREE, found),
        "longitude": from_numpy(place["longitude"] / DEGREE, found),
    }


def _people(
    context: Context, facts: Gathered, days: Array, knowledge: Knowledge, spell: Spell, links: Links
) -> pa.Array:
    """Links the people and their ministries, and returns their roles."""
    roles = find_roles(context)
    months = days.astype("datetime64[M]")[context.document]

    def holder(mention: int) -> Link | None:
        month = None if np.isnat(months[mention]) else str(months[mention])
        thing = office_holder(roles.text.at(mention), spell(mention), month, knowledge.places)
        return knowledge.linker.of_thing(thing) if thing else None

    def ministry(mention: int) -> Link | None:
        body = ministry_of(roles.text.at(mention), knowledge.places)
        if body is None:
            return None
        # A well-known Turkish minister's role names no country.
        thing = shipped_things().find(spell(mention), "PERSON")
        if body.owner or (thing and thing.country == "TR"):
            return knowledge.linker.of_body(body._replace(owner=body.owner or HOME))
        return knowledge.linker.of_organization(body.name)

    link_by_ministers(context, facts, roles, ministry, links)
    link_people(context, facts, roles, months.view(np.int64), holder, links)
    return from_strings(roles.text, roles.head != 0)
