"""The rows of the table of places that a name may mean, before its document is read."""

import re
import tomllib
from pathlib import Path

import numpy as np

from ner.arrays.hashing import MISSING
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.lookup import Lookup
from ner.entities.bulk.texts import Words
from ner.entities.places.table import Places, Rank
from ner.text.casing import fold

WORDS = tomllib.loads(fold(Path(__file__).with_name("words.toml").read_text("utf-8")))
SHORT_PLACES: dict[str, str] = WORDS["short_forms"]
_GROUPS = ("facilities", "villages", "towns", "areas")
_FACILITY, _VILLAGE = range(2)
_GROUP_OF = {words: place for place, group in enumerate(_GROUPS) for words in WORDS[group]}
_CLASS_WORDS = Lookup(_GROUP_OF, np.array(list(_GROUP_OF.values())))
_MOST_CLASS_WORDS = max(len(words.split()) for words in _GROUP_OF)
_SHORTEST_BY_SOUND = 4
_TURKISH_COMPOUND = re.compile(r" \w+(?:ı|ü|[ae]si|l[ae]ri)$")  # Ordu Caddesi

CANDIDATES = [
    *((name, "i4") for name in ("first_place", "first_village", "first_abroad")),
    *((name, "i4") for name in ("place_count", "village_count", "abroad_count")),
    ("has_class_word", "?"),
    ("is_facility", "?"),  # then the rows are of the place that it lies in
]


def find_candidates(
    places: Places, names: Strings, folded: Words, preferred: Strings
) -> dict[str, Array]:
    """The CANDIDATES of each name. Its `preferred` spelling, the user's, is tried first."""
    first, count = places.find_all(names)
    if preferred is not names:
        first_preferred, preferred_count = places.find_all(preferred)
        first = np.where(preferred_count > 0, first_preferred, first)
        count = np.where(preferred_count > 0, preferred_count, count)

    group, stops = np.full(names.size, MISSING), names.offsets[1:].copy()
    for words in range(1, _MOST_CLASS_WORDS + 1):
        starts, _ = last = folded.last(words)
        found = _CLASS_WORDS.find_all(folded.codes(last))
        rows = np.flatnonzero((found != MISSING) & (folded.count > words) & (count == 0))
        group[rows], stops[rows] = found[rows], starts[rows] - len(" ")
    names = Strings.cut(names.chars, names.offsets[:-1], stops)
    # Fatih Mahallesi is not the district of Fatih.
    rows = np.flatnonzero((group != MISSING) & (group != _VILLAGE))
    first[rows], count[rows] = places.find_all(names.take(rows))

    villages, abroad = np.zeros((2, 2, names.size), np.int64)
    rows = np.flatnonzero((count == 0) | (places.rows["rank"][first] > Rank.FEATURE))
    names = names.take(rows)
    villages[:, rows] = places.find_villages(names)
    is_foreign = np.array([not _TURKISH_COMPOUND.search(name) for name in names.unpack()], bool)
    foreign = np.flatnonzero(is_foreign & (names.lengths >= _SHORTEST_BY_SOUND))
    abroad[:, rows[foreign]] = places.find_abroad(names.take(foreign))
    return {
        "first_place": first,
        "place_count": count,
        "first_village": villages[0],
        "village_count": villages[1],
        "first_abroad": abroad[0],
        "abroad_count": abroad[1],
        "has_class_word": group != MISSING,
        "is_facility": group == _FACILITY,
    }
