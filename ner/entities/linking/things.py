"""Finds a name in the table of known things, as it is spelt or as it sounds."""

import re
from functools import cache

import numpy as np

from gazetteers.things import WRITTEN, Thing, read_lines
from ner.arrays.hashing import MISSING, build_table, find_all, hash_spans, hash_text
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.letters import Traits
from ner.entities.bulk.lookup import Lookup
from ner.entities.bulk.memo import WordMemory, remembered
from ner.entities.bulk.texts import Words, integers, joined, texts_at
from ner.entities.endings import possible_stems
from ner.entities.names.aliases import NAME_TYPES
from ner.entities.names.keys import name_key, name_keys, sound_codes
from ner.entities.names.slips import Slips, SlipSieve
from ner.entities.names.spellings import could_be, known_words, usual_spelling
from ner.text.casing import fold, lower

# Up to this length a mark or a capital makes another name: MIT is not MİT, nor Yaş YAŞ.
_LONGEST_EXACT = 4
_SHORTEST_WITH_SLIP = 8
_LETTERS = re.compile(r"[^\W_]")
# One wrong letter such as ß is two in a key.
_is_two = Traits(lambda letter: len(name_key(letter)) > 1)


class Things:
    """A thing is known by its row. Where none is found, the row is MISSING."""

    def __init__(self, lines: str) -> None:
        chars = Strings.pack([lines]).chars
        stops = np.flatnonzero(chars <= ord("\n"))
        spans = np.append(0, stops[:-1] + 1), stops
        width = len(Thing._fields)
        cells = {
            field: (spans[0][place::width].copy(), spans[1][place::width].copy())
            for place, field in enumerate(Thing._fields)
        }

        def says(field: str, text: str) -> Array:
            return hash_spans(chars, *cells[field]) == hash_text(text)

        self._lines, self._bounds = lines, np.append(cells["type"][0], len(lines)).data
        self.names = Strings.cut(chars, *cells["name"])
        self.wikidata = integers(chars, cells["wikidata"][0] + len("Q"), cells["wikidata"][1])
        self.is_foreign = ~says("country", "") & ~says("country", "TR")
        self._is_written = says("source", WRITTEN)
        self.written = [self[row] for row in np.flatnonzero(self._is_written).tolist()]

        # The main names, then the others.
        rows = np.flatnonzero(~says("other_names", "")).tolist()
        others = [(row, name) for row in rows for name in self[row].names[1:]]
        self._thing_of_name = np.append(np.arange(self.names.size), [row for row, _ in others])
        names = joined(self.names, Strings.pack([name for _, name in others]))
        self._name_codes, keys = names.codes(), name_keys(names)
        self._by_key, self._may_be_slip = {}, {}
        is_written = self._is_written[self._thing_of_name]
        for kind in NAME_TYPES:
            own = np.flatnonzero(says("type", kind)[self._thing_of_name])
            self._by_key[kind] = Lookup(keys.take(own).codes(), own)
            targets = own[is_written[own] & (keys.lengths[own] >= _SHORTEST_WITH_SLIP)]
            self._may_be_slip[kind] = SlipSieve(keys.take(targets))
        words = fold(" ".join(texts_at(names, np.flatnonzero(is_written)))).split()
        self._corrections = remembered(Slips(set(words)).corrections)
        is_foreigner = self._is_written & says("type", "PERSON") & ~says("country", "TR")
        own = np.flatnonzero(is_foreigner[self._thing_of_name])
        self._by_sound = _Sounds(names.take(own), self._thing_of_name[own])

    def __getitem__(self, row: int) -> Thing:
        return Thing._make(self._lines[self._bounds[row] : self._bounds[row + 1] - 1].split("\t"))

    def find(self, name: str, kind: str) -> Thing | None:
        row = self.row_of(name, kind)
        return None if row == MISSING else self[row]

    def row_of(self, name: str, kind: str) -> int:
        """The thing of this name, whatever its capitals and the marks that were left off."""
        key = name_key(name)
        row = self._row_of_key(key, kind)
        if row == MISSING or (len(key) > _LONGEST_EXACT and self._is_written[row]):
            return row
        spellings = (each for each in self[row].names if name_key(each) == key)
        return row if any(_is_typed_as(each, name) for each in spellings) else MISSING

    def _row_of_key(self, key: str, kind: str) -> int:
        listed = self._by_key[kind].find(key)
        return MISSING if listed == MISSING else self._thing_of_name.item(listed)

    def rows_of(self, names: Strings, kind: str) -> Array:
        """`row_of` each name. Only one that is not spelt as it is listed needs a closer look."""
        listed = self._by_key[kind].find_all(name_keys(names).codes())
        rows = np.where(listed == MISSING, MISSING, self._thing_of_name[listed])
        doubtful = np.flatnonzero((listed != MISSING) & (self._name_codes[listed] != names.codes()))
        rows[doubtful] = [self.row_of(name, kind) for name in texts_at(names, doubtful)]
        return rows

    def may_have_stem(self, names: Strings, kind: str) -> Array:
        """Whether each name, less an ending, has the key of a thing."""
        found, stems = np.zeros(names.size, bool), possible_stems(name_keys(names))
        found[stems.row[self._by_key[kind].has(stems.code)]] = True
        return found

    def rows_near(self, names: Strings, kind: str) -> Array:
        """The one well-known thing whose name each transliterates, or misses by one letter."""
        rows = self._by_sound(names) if kind == "PERSON" else np.full(names.size, MISSING)
        may_be_slip = self._may_be_slip[kind](name_keys(names)) | (_is_two.of_texts(names) != 0)
        doubtful = np.flatnonzero(may_be_slip & (rows == MISSING))
        rows[doubtful] = [self._row_of_slip(name, kind) for name in texts_at(names, doubtful)]
        return rows

    def _row_of_slip(self, name: str, kind: str) -> int:
        words, found = name.split(), set()
        for place, word in enumerate(words):
            for right in self._corrections(word):
                key = name_key(" ".join([*words[:place], right, *words[place + 1 :]]))
                row = self._row_of_key(key, kind)
                if row != MISSING and self._is_written[row] and len(key) >= _SHORTEST_WITH_SLIP:
                    found.add(row)
        return found.pop() if len(found) == 1 else MISSING


class _Sounds:
    """Finds the one thing whose full name sounds like a name, in its first word and as a whole."""

    def __init__(self, names: Strings, things: Array) -> None:
        full, first_words = _full_names(names)
        codes, things = sound_codes(names.take(full)), things[full]
        is_shared = np.isin(codes, codes[find_all(build_table(codes, things), codes) != things])
        self._things = build_table(codes[~is_shared], things[~is_shared])
        openings = build_table(sound_codes(first_words))
        self._may_open = WordMemory(lambda words: find_all(openings, sound_codes(words)) != MISSING)

    def __call__(self, names: Strings) -> Array:
        found, (rows, first_words) = np.full(names.size, MISSING), _full_names(names)
        rows = rows[self._may_open(first_words) != 0]
        found[rows] = find_all(self._things, sound_codes(names.take(rows)))
        return found


def _full_names(names: Strings) -> tuple[Array, Strings]:
    """The rows of the names that have several words, and their first words."""
    words = Words(names)
    rows, (starts, stops) = np.flatnonzero(words.count > 1), words.first()
    return rows, Strings.cut(names.chars, starts[rows], stops[rows])


def _is_typed_as(spelling: str, typed: str) -> bool:
    mine, theirs = ("".join(_LETTERS.findall(text)) for text in (typed, spelling))
    is_acronym = theirs.isupper() and not mine.isupper()
    if is_acronym and fold(mine) in known_words() and not usual_spelling(mine).isupper():
        return False
    if lower(mine) == lower(theirs) or mine.lower() == theirs.lower():
        return True
    if len(mine) <= _LONGEST_EXACT:
        return len(mine) == _LONGEST_EXACT and mine.isascii()
    # Whoever types one Turkish letter has them all: Ali Şen is not Ali Sen.
    return mine.isascii() or (could_be(mine, theirs) and fold(mine) != fold(theirs))


@cache
def shipped_things() -> Things:
    return Things(read_lines())
