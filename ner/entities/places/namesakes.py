"""Chooses among the places of one name: by its owner, the document's other places, then size."""

from collections.abc import Mapping

import numpy as np

from ner.arrays.kernel import Array
from ner.arrays.strings import expand_ranges
from ner.entities.bulk.gathered import Gathered
from ner.entities.context import Context
from ner.entities.document_keys import is_among, sole_owner
from ner.entities.places.owners import Wording, read_wording
from ner.entities.places.table import HOME_COUNTRY, SURE, Rank

# Evidence adds to a place's weight, a logarithm: 1 makes up for a rival ten times as large.
_COUNTRY_IN_DOCUMENT = 2.1
_REGION_IN_DOCUMENT = 2.0
# Abroad, the country has counted already, and a region may be as large as England.
_REGION_ABROAD = 0.3
_REGION_NEXT_TO_IT = 2.5
_INSIDE_ITS_OWNER = 10.0
# A lead of half as many people again decides; a name that leads this much is evidence for others.
_DECISIVE_LEAD, _CLEAR_LEAD = 0.17, 1.0
# A country's name beside that of a city this great says nothing: ABD'nin Paris Büyükelçisi.
_WORLD_CITY = 7.5
# As in `Konya'nın Ereğli` and `Ereğli (Konya)`, counted from the end of the suffix.
_NEXT_TO = 2
# With only its province to go by, a village's name must be this rare in the country.
_MOST_NAMESAKES_OF_A_VILLAGE = 2
Table = Mapping[str, Array]


def resolve(places: Table, context: Context, facts: Gathered) -> Array:
    """For each mention, all of which are locations, a row of `places` or -1."""
    wording = read_wording(context, facts["has_class_word"])
    row = _among_major(places, context, facts, wording)
    _among_minor(places, context, facts, wording, row)

    def follow(rows: Array, leaders: Array, key: Array) -> None:
        names = places["latitude"][row]
        leader = sole_owner(context.keys(leaders, key), leaders, names, context.keys(rows, key))
        row[rows[leader >= 0]] = row[leader[leader >= 0]]

    # A name that the document has placed once means the same where it stands alone.
    is_owned, region = wording.is_owned, places["region"][row]
    is_paired = (context.gap <= _NEXT_TO) & (region != 0) & (region == np.roll(region, 1))
    alone = np.flatnonzero(~is_owned & ~is_paired & ~np.roll(is_paired, -1))
    follow(alone, np.flatnonzero(is_owned & (row >= 0)), facts["name"])
    is_short = facts["is_short"] & ~wording.is_town
    full = np.flatnonzero((row >= 0) & ~facts["is_short"] & ~facts["is_facility"])
    follow(np.flatnonzero(is_short), full, facts["last_word"])
    return row


def _candidates(mentions: Array, first: Array, count: Array) -> tuple[Array, Array]:
    """For each candidate of some mentions, its mention and its row."""
    rows, _ = expand_ranges(first[mentions], first[mentions] + count[mentions])
    return np.repeat(mentions, count[mentions]), rows


def _leaders(mention: Array, score: Array, lead: float) -> Array:
    """The candidates that outscore the others of their mention by `lead`."""
    order = np.lexsort((-score, mention))
    has_rival = np.append(mention[order][1:] == mention[order][:-1], False)[: len(order)]
    is_best = ~np.roll(has_rival, 1)
    rival = np.where(has_rival, np.roll(score[order], -1), -np.inf)
    return order[is_best & (score[order] - rival >= lead)]


def _lies_in(places: Gathered, owners: Gathered) -> Array:
    """In Türkiye the province must agree. Abroad, the lists draw regions too differently."""
    is_local = (owners["country"] == HOME_COUNTRY) & (owners["region"] != 0)
    same_region = places["region"] == owners["region"]
    return np.where(is_local, same_region, places["country"] == owners["country"])


def _among_major(places: Table, context: Context, facts: Gathered, wording: Wording) -> Array:
    first, count = facts["first_place"].astype(np.int64), facts["place_count"]
    # Akdeniz ilçesi is not the sea.
    skips = wording.is_town & (count > 1) & (places["rank"][first] == Rank.FEATURE)
    first, count = first + skips, count - skips
    top = Gathered(places, np.where(count > 0, first, -1))
    runner_up = places["weight"][first + (count > 1)] * (count > 1)
    believed = (top["weight"] >= SURE) | ((count == 1) & top["supplied"])
    is_clear = believed & (top["weight"] - runner_up >= _CLEAR_LEAD)
    clear = Gathered(places, np.where(is_clear, first, -1))
    is_settled = (count == 1) & believed
    is_owned = wording.is_owned & (np.roll(clear["country"], 1) != 0)
    is_open = (count > 0) & (~is_settled | (is_owned & (top["rank"] > Rank.FEATURE)))
    result = np.where(is_settled & ~is_open, first, -1)

    mention, rows = _candidates(np.flatnonzero(is_open), first, count)
    candidates = Gathered(places, rows)
    witnesses = np.flatnonzero(is_clear)

    def support(column: str) -> Array:
        """Whether a clear place of another name in the document has the candidate's value."""
        keys, value = context.keys(witnesses, clear[column]), candidates[column]
        wanted = context.document_code[mention] + value
        is_only_itself = (clear[column][mention] == value) & (
            sole_owner(keys, witnesses, first, wanted) >= 0
        )
        return is_among(wanted, keys) & ~is_only_itself & (value != 0)

    # Turkish text names Türkiye all the time, and the weights allow for that already.
    is_home = candidates["country"] == HOME_COUNTRY
    in_country = support("country") & ~is_home
    score = candidates["weight"] + _COUNTRY_IN_DOCUMENT * in_country
    in_region = support("region")
    score += np.where(is_home, _REGION_IN_DOCUMENT, _REGION_ABROAD) * in_region
    may_be_in_country = ~is_home & (top["weight"][mention] < _WORLD_CITY)
    score += _REGION_NEXT_TO_IT * _beside(mention, candidates, clear, context, may_be_in_country)
    is_inside = is_owned[mention] & _lies_in(candidates, clear.take(mention - 1))
    score += _INSIDE_ITS_OWNER * is_inside + SURE * (is_settled[mention] & candidates["supplied"])
    # A place outside its owner is ruled out, but for the likes of `Rusya'nın Harkiv kentine
    # saldırısı`, where the document names its true country too.
    is_outside = is_owned[mention] & wording.is_classed[mention] & ~is_inside & ~in_country
    score[is_outside & (candidates["rank"] != Rank.FEATURE)] = 0
    best = _leaders(mention, score, _DECISIVE_LEAD)
    best = best[score[best] >= SURE]
    result[mention[best]] = rows[best]
    return result


def _beside(
    mention: Array,
    candidates: Gathered,
    clear: Gathered,
    context: Context,
    may_be_in_country: Array,
) -> Array:
    """Whether the mention before or after names the candidate's region or its country."""
    is_near = np.append(context.gap <= _NEXT_TO, False)
    found = np.zeros(len(mention), bool)
    for step, near in ((-1, is_near[mention]), (1, is_near[mention + 1])):
        neighbour = clear.take((mention + step) % len(context.gap))
        in_region = (neighbour["region"] == candidates["region"]) & (neighbour["region"] != 0)
        in_country = (neighbour["rank"] == Rank.COUNTRY) & _lies_in(candidates, neighbour)
        found |= near & (in_region | (in_country & may_be_in_country))
    return found


def _among_minor(
    places: Table, context: Context, facts: Gathered, wording: Wording, result: Array
) -> None:
    """Fills in the villages whose district, and the towns whose country, the document names."""
    known, placed = Gathered(places, result), np.flatnonzero(result >= 0)
    open_rows = np.flatnonzero(result < 0)
    villages = _candidates(open_rows, facts["first_village"], facts["village_count"])
    abroad = _candidates(open_rows, facts["first_abroad"], facts["abroad_count"])
    mention, rows = np.append(villages[0], abroad[0]), np.append(villages[1], abroad[1])
    candidates, document = Gathered(places, rows), context.document_code[mention]

    def is_named(of_mentions: Array, of_candidates: Array) -> Array:
        return is_among(document + of_candidates, context.keys(placed, of_mentions))

    is_home = candidates["country"] == HOME_COUNTRY
    in_district = is_home & is_named(known["geoname_id"], candidates["district"])
    in_region = is_named(known["region"], candidates["region"]) & (candidates["region"] != 0)
    is_rare = facts["village_count"][mention] <= _MOST_NAMESAKES_OF_A_VILLAGE
    in_country = is_named(known["country"], candidates["country"])
    fits = np.where(is_home, in_district | (in_region & is_rare), in_country)
    owner = known.take(mention - 1)
    is_owned = wording.is_owned[mention] & (owner["country"] != 0)
    fits &= ~is_owned | _lies_in(candidates, owner)
    score = candidates["weight"] + _REGION_IN_DOCUMENT * in_region
    score += _INSIDE_ITS_OWNER * in_district
    score += _INSIDE_ITS_OWNER * (
        is_owned & in_district & (candidates["district"] == owner["geoname_id"])
    )
    best = _leaders(mention[fits], score[fits], _CLEAR_LEAD)
    result[mention[fits][best]] = rows[fits][best]
