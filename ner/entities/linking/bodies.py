"""Generic bodies: names such as `Dışişleri Bakanlığı`, which need an owner to mean one thing."""

import re
import tomllib
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from ner.arrays.kernel import Array
from ner.entities.bulk.lookup import Lookup
from ner.entities.bulk.texts import Words
from ner.entities.places.table import Places
from ner.text.casing import fold

_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
HOME = "Türkiye"
SHORT_FORMS = {fold(word): fold(head) for word, head in _DATA["short_forms"].items()}
_PORTFOLIOS = frozenset(fold(_DATA["national"]["portfolios"]).split())
MINISTRY = "bakanligi"
_MINISTRY_NAME = re.compile(rf"(?:(?!bakan)\w+,? ){{1,7}}{MINISTRY}")
_OWNERS = {fold(name): owner for name, owner in _DATA["owners"].items()}
_LONGEST_OWNER = 4


class Scope(IntEnum):
    """Who may own a body."""

    NONE = 0
    NATIONAL = 1
    FOREIGN = 2  # any country but Türkiye
    PROVINCIAL = 3
    LOCAL = 4


class Body(NamedTuple):
    name: str
    scope: Scope
    owner: str = ""

    @property
    def after_owner(self) -> str:
        return str(_DATA["owned"].get(self.name, self.name))


def _listed_bodies() -> dict[str, Body]:
    groups = (
        (Scope.NATIONAL, _DATA["national"]["names"]),
        (Scope.FOREIGN, _DATA["national"]["foreign"]),
        (Scope.PROVINCIAL, _DATA["local"]["provincial"]),
        (Scope.LOCAL, _DATA["local"]["names"]),
    )
    bodies = {fold(name): Body(name, scope) for scope, names in groups for name in names}
    for variant, name in _DATA["variants"].items():
        bodies[fold(variant)] = bodies.get(fold(name), Body(name, Scope.NATIONAL))
    return {fold(body.after_owner): body for body in bodies.values()} | bodies


_BODIES = _listed_bodies()
HOME_BODIES = [
    body._replace(owner=HOME) for body in _BODIES.values() if body.scope == Scope.NATIONAL
]
_LAST_WORDS = Lookup({MINISTRY, *(" ".join(name.split()[-2:]) for name in _BODIES)})


def generic_body(name: str) -> Body | None:
    folded = fold(name)
    if body := _BODIES.get(folded):
        return body
    has_portfolio = folded.partition(" ")[0].rstrip(",") in _PORTFOLIOS
    is_ministry = has_portfolio and _MINISTRY_NAME.fullmatch(folded)
    return Body(name, Scope.NATIONAL) if is_ministry else None


def ministry_of(role: str, places: Places) -> Body | None:
    """The ministry that a role such as `İran Sağlık Bakanı` heads."""
    return split_owner(role[:-1] + "lığı", places) if role.endswith(" Bakanı") else None


def owner_name(title: str) -> str:
    """A place's name as it stands before a body's: ABD, not Amerika Birleşik Devletleri."""
    return str(_OWNERS.get(fold(title), title))


def may_be_body(folded: Words) -> Array:
    """The sieve for `split_owner`."""
    one, two = (_LAST_WORDS.has(folded.codes(folded.last(count))) for count in (1, 2))
    return one | two


def split_owner(name: str, places: Places) -> Body | None:
    """The generic body that a name is, with the place that opens the name, if one does."""
    words = name.split()
    for cut in range(min(_LONGEST_OWNER, len(words) - 1), 0, -1):
        if body := generic_body(" ".join(words[cut:])):
            opening = " ".join(words[:cut]).partition("'")[0]
            if places.is_well_known(owner_name(opening)):
                rows = places.find(owner_name(opening))
                # Only the document could choose among namesakes.
                owner = places.title(rows[0]) if len(rows) == 1 else opening
                return body._replace(owner=owner_name(owner))
    return generic_body(name)
