"""One spelling for a word of a name, whatever its capitals and however it was typed."""

import gzip
import re
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from ner.arrays.hashing import MISSING, hash_spans
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.letters import CAPITAL, CASE, VOWEL, classes
from ner.entities.bulk.lookup import Lookup
from ner.entities.bulk.texts import Words, integers, rows_of
from ner.errors import VarlikError
from ner.text.casing import capitalize, fold, lower, upper

SHIPPED = Path(__file__).parent / "spellings.tsv.gz"
HEADER = "varlik spellings\t1\n"
CIRCUMFLEXES = "âîûÂÎÛ"
_NO_CIRCUMFLEX = str.maketrans(CIRCUMFLEXES, "aiuAİU")
_CIRCUMFLEX = re.compile(f"[{CIRCUMFLEXES}]")
_REPEATED = re.compile(r"(.)\1(?:\1|(?![^\W\d_]))")
_STRETCHED = re.compile(r"([^\W\d_])\1{2,}")
_DOUBLED_END = re.compile(r"([^\W\d_])\1+$")
ROMAN = re.compile(r"X{0,3}(?:IX|IV|V?I{0,3})")
_VOWEL = re.compile("[aeiou]")
_FOREIGN = re.compile("[EQWX]|[CPST]H|I[AO]|[AOU]I")
_LONGEST_ACRONYM = 5
_LONGEST_AMBIGUOUS = 4
_COMMON = 15


class KnownWords:
    """For a folded word: how often it ended a name, then its spellings, with spaces between."""

    def __init__(self, lines: str) -> None:
        chars = Strings.pack([lines]).chars
        breaks = np.flatnonzero(chars <= ord(" "))
        tab, ends = np.flatnonzero(chars[breaks] == ord("\t")), breaks[chars[breaks] == ord("\n")]
        keys = Strings.cut(chars, np.append(0, ends[:-1] + 1), breaks[tab])
        self._lines, self._starts, self._ends = lines, (breaks[tab] + 1).data, ends.data
        self.rows = Lookup(keys.codes())
        # Each has a last entry for a word that is MISSING.
        self.times_final = np.append(integers(chars, breaks[tab] + 1, breaks[tab + 1]), 0)
        self.commonest = np.append(hash_spans(chars, breaks[tab + 1] + 1, breaks[tab + 2]), 0)
        # The rows for `respace` have capitalised keys.
        is_capital = classes.of_letters(keys.chars[keys.offsets[:-1]]) & CAPITAL
        self.compounds = Lookup(keys.take(np.flatnonzero(is_capital)).codes())

    def __contains__(self, key: str) -> bool:
        return self.rows.find(key) != MISSING

    def get(self, key: str, default: str = "") -> str:
        row = self.rows.find(key)
        return default if row == MISSING else self._lines[self._starts[row] : self._ends[row]]


@cache
def known_words() -> KnownWords:
    text = gzip.decompress(SHIPPED.read_bytes()).decode()
    if not text.startswith(HEADER):
        raise VarlikError("the table of spellings is from another release; reinstall varlik")
    return KnownWords(text[len(HEADER) :])


def without_circumflex(text: str) -> str:
    return text.translate(_NO_CIRCUMFLEX) if _CIRCUMFLEX.search(text) else text


def times_final(folded: str) -> int:
    """How often news ends a name with this word. Above 0, the word carries no case ending."""
    table = known_words()
    return table.times_final.item(table.rows.find(folded))


def all_times_final(folded_codes: Array) -> Array:
    table = known_words()
    return table.times_final[table.rows.find_all(folded_codes)]


def usual_spelling(word: str) -> str:
    return spell(word, may_add_marks=True, may_be_acronym=True, among_capitals=False)


def spell_out(shortened: str) -> str:
    """`G. Saray` as `Galatasaray`, where that is a known way to shorten it."""
    entry = known_words().get(fold(shortened).replace(" ", ""))
    return entry.split()[1] if entry else shortened


def respace(name: str) -> str:
    """Compounds joined or apart as is usual: `İdman Yurdu` and `İdmanyurdu` are one."""
    table, words = known_words(), name.split()
    for position in range(len(words) - 1, -1, -1):
        if words[position][0].isupper():
            for end in (position + 2, position + 1):
                if entry := table.get(" ".join(words[position:end])):
                    words[position:end] = entry.split()[1:]
                    break
    return " ".join(words)


def may_be_respaced(names: Strings) -> Array:
    """The sieve for `respace`. One word is a name of its own, such as the newspaper Birgün."""
    words, compounds, found = Words(names), known_words().compounds, np.zeros(names.size, bool)
    for starts, stops in ((words.starts, words.stops), (words.starts[:-1], words.stops[1:])):
        found[rows_of(names, starts[compounds.has(words.codes((starts, stops)))])] = True
    return found & (words.count > 1)


def may_be_stretched(text: str) -> bool:
    """Whether any word has a letter three times in a row, or its last one twice."""
    return _REPEATED.search(text) is not None


def unstretch(word: str) -> str:
    """`istanbuuuul` as `istanbul`, when that makes it a known word."""
    if not _REPEATED.search(word) or ROMAN.fullmatch(word):
        return word
    single, double = _STRETCHED.sub(r"\1", word), _STRETCHED.sub(r"\1\1", word)
    options = [word, single, double] if single != word else [word]
    # A doubled last letter is ordinary in a capitalised name: Matt, Ann.
    options += [_DOUBLED_END.sub(r"\1", single)] if word.islower() else []
    known = [option for option in options if fold(option) in known_words()]
    if not known:
        return word if word.isupper() and len(word) <= _LONGEST_ACRONYM else single
    return max(known, key=lambda option: (times_final(fold(option)), option == word))


def could_be(typed: str, spelling: str) -> bool:
    """Whether a text of the same folded form may be `spelling` with some marks left off."""
    return typed.isascii() or all(
        mine.isascii() or lower(mine) == lower(theirs) or (mine, theirs) == ("İ", "I")
        for mine, theirs in zip(typed, spelling, strict=False)
    )


def may_be_respelt(
    codes: Array, folded_codes: Array, bits: Array, lengths: Array, may_be_acronym: Array
) -> Array:
    """The sieve for `spell`. `bits` has the `classes` of each word's letters."""
    table, is_capitals = known_words(), bits & CASE == CAPITAL
    rows = table.rows.find_all(folded_codes)
    is_usual = (table.commonest[rows] == codes) & (may_be_acronym | ~is_capitals)
    is_ordinary = (bits & (CASE | VOWEL) == CASE | VOWEL) | (is_capitals & (lengths == 1))
    return ~is_usual & ((rows != MISSING) | ~is_ordinary)


@lru_cache(maxsize=1 << 14)
def spell(word: str, *, may_add_marks: bool, may_be_acronym: bool, among_capitals: bool) -> str:
    """The usual spelling of a word.

    `may_add_marks` is false when the writer evidently had Turkish letters and chose not to use one.
    `among_capitals` is true when the words around it are in capitals too, so its own say nothing.
    """
    capitals = word.isupper()
    if entry := known_words().get(fold(word)):
        count, *spellings = entry.split()
        if word in spellings and (may_be_acronym or not capitals):
            return word
        is_common = int(count) >= _COMMON
        # DİE is no misspelt Die, nor Boyle a Böyle: a capitalised word is a slip only for a name.
        is_long = len(word) > _LONGEST_AMBIGUOUS and (capitals or count != "0")
        may_be_slip = is_common or is_long or word.islower()
        known = _choose(word, spellings, may_add_marks and may_be_slip)
        if known and known.isupper() and not ROMAN.fullmatch(known):
            return known if may_be_acronym else _title(known)
        if known and (may_be_slip or among_capitals or not (capitals and may_be_acronym)):
            return known
    if capitals and ROMAN.fullmatch(word):
        return word
    if not _VOWEL.search(fold(word)) and (may_be_acronym or capitals):
        return upper(word)
    if capitals:
        return word if may_be_acronym and not among_capitals else _title(word)
    return capitalize(word) if word.islower() else word


def _choose(word: str, spellings: list[str], may_add_marks: bool) -> str | None:
    small = lower(word)
    for spelling in spellings:
        if lower(spelling) == small:
            return spelling
    for spelling in spellings:
        # Any writer may mix up the capitals I and İ: Istanbul, FİFA.
        same = upper(spelling).replace("İ", "I") == upper(word).replace("İ", "I")
        if same and len(word) > 2 and (word.isupper() or lower(spelling[1:]) == small[1:]):
            return spelling
    if may_add_marks or (not word.isascii() and len(word) > _LONGEST_AMBIGUOUS + 2):
        return next((spelling for spelling in spellings if could_be(word, spelling)), None)
    return None


def _title(capitals: str) -> str:
    if capitals.isascii() and _FOREIGN.search(capitals):
        return capitals[0] + lower(capitals[1:].replace("I", "İ"))
    return capitalize(capitals)
