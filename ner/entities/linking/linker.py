"""What a name means when it is taken alone, by the user's aliases and the known things."""

import re
from functools import cached_property, lru_cache

import numpy as np

from gazetteers.things import Thing
from ner.arrays.hashing import MISSING
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.letters import CASE, SMALL, classes
from ner.entities.bulk.lookup import Lookup
from ner.entities.bulk.texts import Words, replaced, texts_at
from ner.entities.endings import split_endings
from ner.entities.linking.bodies import HOME, HOME_BODIES, Body, Scope
from ner.entities.linking.links import Link, Linked
from ner.entities.linking.things import Things, shipped_things
from ner.entities.names.aliases import Aliases
from ner.entities.names.keys import may_have_legal_form, without_legal_form
from ner.text.casing import fold

_ORGANIZATION = "ORGANIZATION"
_STATE = re.compile(r"^(?:T\.? ?C\.?|Türkiye Cumhuriyeti) ")
_KINDS_OF_BODY = ("Kulübü", "Gazetesi", "Dergisi", "Televizyonu", "Haber Ajansı", "Genel Merkezi")
_KIND_OF_BODY = re.compile(f" (?:{'|'.join(_KINDS_OF_BODY)})$")
# Before `Başkanı` a municipality's name has no possessive.
_MUNICIPALITIES = ("Belediye", "Belediye Başkanlığı")
_MUNICIPALITY = re.compile(f"(?<=. )(?:{'|'.join(_MUNICIPALITIES)})$")
_LAST_WORDS = Lookup(_KINDS_OF_BODY + _MUNICIPALITIES)
_FIRST_WORDS = Lookup(["T", "T.", "TC", "T.C", "TC.", "T.C.", "Türkiye Cumhuriyeti"])
_SHORTEST_STEM, _SAFE_STEM = 3, 7


class Linker:
    def __init__(self, aliases: Aliases) -> None:
        self.aliases = aliases
        self.of_body = lru_cache(maxsize=1 << 12)(self._of_body)
        self.of_organization = lru_cache(maxsize=1 << 10)(self._of_organization)

    @cached_property
    def _things(self) -> Things:
        return shipped_things()

    @cached_property
    def _home_bodies(self) -> tuple[Lookup, Array]:
        bodies = HOME_BODIES[::-1]  # so that the first of an entity's bodies wins
        codes = Strings.pack([body.after_owner for body in bodies]).codes()
        return Lookup(self.of_body(body).entity for body in bodies), np.append(codes, 0)

    def home_bodies(self, entities: Strings) -> Array:
        """For one of Türkiye's own bodies, such as TBMM, the code of the generic body; or 0."""
        lookup, codes = self._home_bodies
        return codes[lookup.find_all(entities.codes())]

    def of_alias(self, name: str, kind: str) -> Link:
        thing = self._things.find(name, kind)
        return Link(name, _item(thing) if thing else 0, True)

    def of_thing(self, thing: Thing) -> Link:
        """Where the user's aliases prefer one of a thing's names, all its mentions take that."""
        link = Link(thing.name, _item(thing), True, thing.country not in ("", "TR"))
        for name in thing.names[1:] if self.aliases else ():
            alias = self.aliases.find(name, thing.type)
            if alias and self._things.find(alias, thing.type) == thing:
                return link._replace(entity=alias)
        return self.renamed(link, thing.type)

    def renamed(self, link: Link, kind: str) -> Link:
        """An alias may also be one of our own names for a thing."""
        alias = self.aliases.find(link.entity, kind) if self.aliases else None
        return self.of_alias(alias, kind) if alias and alias != link.entity else link

    def all_renamed(self, links: Linked, kind: str, things: Array | None = None) -> Linked:
        """`renamed` for each link, or `of_thing` for those that have a row in `things`."""
        if not self.aliases:
            return links
        things = np.full(links.entity.size, MISSING) if things is None else things
        rows = np.flatnonzero(self.aliases.may_have(links.entity) | (things != MISSING))
        return links.with_links(
            rows,
            [
                self.renamed(links.at(row), kind)
                if thing == MISSING
                else self.of_thing(self._things[thing])
                for row, thing in zip(rows.tolist(), things[rows].tolist(), strict=True)
            ],
        )

    def _of_body(self, body: Body) -> Link:
        name = f"{body.owner} {body.after_owner}"
        thing = self._things.find(name, _ORGANIZATION)
        if not thing and body.owner == HOME:
            thing = self._things.find(body.name, _ORGANIZATION)
        if thing:
            return self.of_thing(thing)
        is_foreign = body.scope <= Scope.FOREIGN and body.owner != HOME
        return self.renamed(Link(name, 0, True, is_foreign), _ORGANIZATION)

    def _of_organization(self, name: str) -> Link:
        names = Strings.pack([name])
        return self.of_names(names, names, _ORGANIZATION, np.ones(1, bool)).at(0)

    def of_areas(self, names: Strings) -> Linked:
        """A place that the table of places leaves open may be an empire or the like."""
        return self._linked(names, self._things.rows_of(names, "LOCATION"), "LOCATION")

    def of_names(self, canonical: Strings, surfaces: Strings, kind: str, is_bare: Array) -> Linked:
        """`is_bare` says that an apostrophe followed, so that the name has no ending."""
        things, names = self._things, canonical
        found = things.rows_of(names, kind)
        is_respelt = surfaces.codes() != canonical.codes()
        if len(rows := np.flatnonzero((found == MISSING) & is_respelt)):
            found[rows] = things.rows_of(surfaces.take(rows), kind)
        if kind == _ORGANIZATION:
            rows = np.flatnonzero((found == MISSING) & _may_have_label(names))
            plain = [
                _MUNICIPALITY.sub("Belediyesi", without_legal_form(name))
                for name in texts_at(names, rows)
            ]
            found[rows], names = list(map(self._without_label, plain)), replaced(names, rows, plain)
        may_have_ending = kind == _ORGANIZATION or classes.of_texts(surfaces) & CASE == SMALL
        if len(rows := np.flatnonzero((found == MISSING) & ~is_bare & may_have_ending)):
            rows = rows[things.may_have_stem(surfaces.take(rows), kind)]
            found[rows] = [self._without_ending(each, kind) for each in texts_at(surfaces, rows)]
        if len(rows := np.flatnonzero(found == MISSING)):
            found[rows] = things.rows_near(names.take(rows), kind)
        # `canonical` may dot the I of a short acronym, but MIT need not be MİT.
        rows = np.flatnonzero(is_respelt & (surfaces.lengths <= _SHORTEST_STEM))
        pairs = zip(texts_at(surfaces, rows), texts_at(canonical, rows), strict=True)
        rows = rows[np.array(["I" in typed and "İ" in name for typed, name in pairs], bool)]
        found[rows] = MISSING
        return self._linked(replaced(names, rows, texts_at(surfaces, rows)), found, kind)

    def _linked(self, names: Strings, found: Array, kind: str) -> Linked:
        things, is_known = self._things, found != MISSING
        entities = replaced(names, np.flatnonzero(is_known), things.names.take(found[is_known]))
        wikidata, is_foreign = (
            things.wikidata[found] * is_known,
            things.is_foreign[found] & is_known,
        )
        return self.all_renamed(Linked(entities, wikidata, is_known, is_foreign), kind, found)

    def _without_label(self, name: str) -> int:
        """A known name may have the state before it, or the kind of body after it."""
        row = self._things.row_of(name, _ORGANIZATION)
        if row == MISSING and (shorter := _KIND_OF_BODY.sub("", _STATE.sub("", name))) != name:
            return self._things.row_of(shorter, _ORGANIZATION)
        return row

    def _without_ending(self, surface: str, kind: str) -> int:
        """A known name may carry an ending that `canonical` did not dare to take off."""
        for stem, ending in split_endings(fold(surface)):
            # One vowel after a short word is too little: Opele may be a name of its own.
            is_likely = len(stem) >= _SHORTEST_STEM and (len(ending) > 1 or len(stem) >= _SAFE_STEM)
            if is_likely and (row := self._things.row_of(surface[: len(stem)], kind)) != MISSING:
                return row
        return MISSING


def _item(thing: Thing) -> int:
    return int(thing.wikidata[1:] or 0)


def _may_have_label(names: Strings) -> Array:
    """The sieve for a legal form, a municipality, the state and a kind of body."""
    words = Words(names)
    found = may_have_legal_form(words)
    for count in (1, 2):
        found |= _FIRST_WORDS.has(words.codes(words.first(count)))
        found |= _LAST_WORDS.has(words.codes(words.last(count)))
    return found & (words.count > 1)
