"""Who a role and a surname mean in a given month, by the terms of office of known people."""

import re
from collections import defaultdict
from functools import cache, lru_cache
from typing import NamedTuple

from gazetteers.things import Thing
from ner.entities.bulk.lookup import Lookup
from ner.entities.linking.roles import HEADS, WORDS
from ner.entities.linking.things import shipped_things
from ner.entities.names.keys import surname_key
from ner.entities.places.table import Places, Rank
from ner.text.casing import fold

_WORD = re.compile(r"(?<!')\b\w+")
_FORMER, _NATIONAL = ({fold(word) for word in WORDS[group]} for group in ("former", "national"))
_LONGEST_COUNTRY = 4


class _Term(NamedTuple):
    holder: Thing
    office: list[str]
    first: str  # months, as 2024-09
    last: str


def _words(role: str) -> list[str]:
    *words, last = _WORD.findall(fold(role))
    head = HEADS.get(last, last)
    return [*words, "baskan" if head == "lider" and words else head]


@cache
def terms_by_surname() -> dict[str, list[_Term]]:
    terms = defaultdict(list)
    for thing in shipped_things().written:
        for entry in filter(None, thing.offices.split("|")):
            office, _, months = entry.rpartition(" ")
            first, _, last = months.partition("..")
            term = _Term(thing, _words(office), first, last or "9999")
            terms[surname_key(thing.name)].append(term)
    return dict(terms)


@cache
def holders_surnames() -> Lookup:
    return Lookup(terms_by_surname())


def _split_country(words: list[str], places: Places) -> tuple[str, list[str]]:
    for cut in range(min(_LONGEST_COUNTRY, len(words) - 1), 0, -1):
        rows = places.find(" ".join(words[:cut]))
        if rows and places.rows["rank"][rows[0]] == Rank.COUNTRY:
            return places.country(rows[0]), words[cut:]
    return "", words


def _shortens(role: list[str], office: list[str], has_country: bool) -> bool:
    """Whether a role is an office with some words left out, but not those that tell it apart."""
    rest = iter(office[:-1])
    if role[-1] != office[-1] or not all(word in rest for word in role[:-1]):
        return False
    return has_country or role[0] == office[0] or role[-1] in _NATIONAL


@lru_cache(maxsize=1 << 12)
def office_holder(role: str, surname: str, month: str | None, places: Places) -> Thing | None:
    """With no month, or for a former holder, the surname must be that of one holder only."""
    words = _words(role)
    is_former = not _FORMER.isdisjoint(words)
    words = [word for word in words if word not in _FORMER and word != "yeni"]
    country, office = _split_country(words, places)
    holders = {
        term.holder
        for term in terms_by_surname().get(surname_key(surname), ())
        if month is None or (term.first <= month and (is_former or month <= term.last))
        if _shortens(words, term.office, False)
        or (country and country == term.holder.country and _shortens(office, term.office, True))
    }
    return holders.pop() if len(holders) == 1 else None
