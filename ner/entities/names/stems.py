"""Takes a case ending off the last word of a name that was written with no apostrophe.

Morphology alone would read Kanada as `kana` with a locative, so the words that news ends names
with come first, and the analyser settles the rest.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ner.arrays.hashing import hash_spans, hash_text
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.entities.bulk.analyses import TagBits
from ner.entities.bulk.letters import CAPITAL, CASE, SMALL, classes, fold_all
from ner.entities.bulk.memo import WordMemory
from ner.entities.bulk.texts import replaced, texts_at
from ner.entities.endings import SHORTEST_STEM, can_follow, possible_stems, split_endings
from ner.entities.names.kinds import PERSON
from ner.entities.names.spellings import all_times_final, times_final, usual_spelling
from ner.morphology.analysis import Analysis
from ner.morphology.analyzer import default_analyzer
from ner.text.casing import fold, lower

# Edited text puts an apostrophe after a name, so there a stem must be seen this often as one.
# A lone vowel also ends many names (Kamil, Kamile) and needs more.
_KNOWN, _WELL_KNOWN, _FAMOUS = 3, 20, 100
_SAFE_STEM = 5
_LONGEST_ACRONYM = 5
_POSSESSIVE = {"P3sg", "P3pl"}
_SON = "oglu"
# The kinds of noun that a word may be. The first three have no case ending.
_POSSESSED, _PROPER, _UNPOSSESSED, _INFLECTED = 1, 2, 4, 8


def without_endings(
    words: Strings,
    kind: Array,
    is_alone: Array,
    may_be_place: Array,
    is_place: Callable[[int, str], bool],
) -> Strings:
    """`is_alone` marks a word that is its whole name. `is_place` judges a row with another stem."""
    case = classes.of_texts(words) & CASE
    has_ending, may_be_known = _sieve(words, case, may_be_place)
    rows = np.flatnonzero(has_ending & may_be_known)
    tests = (partial(is_place, row) if may_be_place[row] else None for row in rows.tolist())
    stems = replaced(
        words, rows, list(map(_known_stem, texts_at(words, rows), kind[rows].tolist(), tests))
    )
    is_known = stems.lengths < words.lengths
    rows = np.flatnonzero(is_known | (has_ending & (kind != PERSON) & ~is_alone))
    nouns, alone = _nouns_of(words.take(rows)), is_alone[rows]
    # In `vana gittik`, a place, the common noun is no rival to Van.
    rivals = _PROPER | _POSSESSED * ~alone | _UNPOSSESSED * ~(alone & (case[rows] == SMALL))
    is_whole = nouns & rivals != 0
    is_inflected = ~is_whole & ~is_known[rows] & (nouns & _INFLECTED != 0)
    cut = np.zeros(words.size, np.int64)
    cut[rows[is_inflected]] = _case_lengths(words.take(rows[is_inflected]))
    rows = rows[(is_whole & is_known[rows]) | is_inflected]
    kept = Strings.cut(words.chars, words.offsets[rows], words.offsets[rows + 1] - cut[rows])
    return replaced(stems, rows, kept)


def _sieve(words: Strings, case: Array, may_be_place: Array) -> tuple[Array, Array]:
    """The words that may have an ending, and those for which `_known_stem` may find a stem."""
    folded = fold_all(words)
    is_acronym = (case == CAPITAL) & (words.lengths <= _LONGEST_ACRONYM)
    rows = np.flatnonzero((all_times_final(folded.codes()) == 0) & ~is_acronym)
    folded = folded.take(rows)
    stems = possible_stems(folded)
    word, start = rows[stems.row], folded.offsets[stems.row]
    tails = hash_spans(folded.chars, np.maximum(stems.stop - len(_SON), start), stems.stop)
    is_used = all_times_final(stems.code) >= np.where(case[word] == SMALL, 1, _KNOWN)
    has_ending, may_be_known = np.zeros(words.size, bool), may_be_place.copy()
    has_ending[word[stems.stop - start >= SHORTEST_STEM]] = True
    may_be_known[word[is_used | (tails == hash_text(_SON))]] = True
    return has_ending, may_be_known


def _known_stem(word: str, kind: int, is_place: Callable[[str], bool] | None) -> str:
    """The likely stem that ends most names, or else the word."""
    folded, best, best_count = fold(word), word, 0
    for key, ending in split_endings(folded):
        stem = word[: len(key)]
        if not folded.startswith(key):
            stem = stem[:-1] + (key[-1].upper() if word.isupper() else key[-1])
        count = times_final(key)
        if kind == PERSON and key.endswith(_SON):
            count = max(count, _WELL_KNOWN)
        elif is_place and count < _FAMOUS and is_place(stem):
            count = max(count, _KNOWN) if len(ending) == 1 else _FAMOUS
        if count > best_count and _is_likely(word, stem, ending, count, kind):
            best, best_count = stem, count
    return best


def _is_likely(word: str, stem: str, ending: str, count: int, kind: int) -> bool:
    usual = usual_spelling(stem)
    is_informal = word.islower()
    if len(stem) < 3 and not (usual.isupper() and len(ending) > 1):
        return False
    if not is_informal and count < (_KNOWN if len(ending) > 1 else _WELL_KNOWN):
        return False
    # Short stems begin many other names: Bay and Baytan, Alex and Alexe.
    is_short = len(stem) < _SAFE_STEM and not usual.isupper()
    if is_short and not is_informal and (count < _FAMOUS or (len(ending), kind) == (1, PERSON)):
        return False
    if kind == PERSON:
        # A person's name has no possessive of its own for an n to follow, except in -oğlu.
        after_possessive = ending[0] == "n" and ending[-1] != "n" and not fold(stem).endswith(_SON)
        if usual.isupper() or after_possessive or (not is_informal and ending[-1] in "mrz"):
            return False
    return can_follow(lower(usual), ending)


@WordMemory
@TagBits
def _nouns_of(tags: tuple[str, ...]) -> int:
    if not _is_noun(tags):
        return 0
    if tags[-1] != "Nom":
        return _INFLECTED
    unpossessed = (_PROPER if "Prop" in tags else _UNPOSSESSED) * ("Pnon" in tags)
    return unpossessed | _POSSESSED * (not _POSSESSIVE.isdisjoint(tags))


def _is_noun(tags: tuple[str, ...]) -> bool:
    return tags[0] == "Noun" and "^DB" not in tags


@WordMemory
def _case_lengths(words: Strings) -> list[int]:
    return list(map(_case_length, words.unpack(), default_analyzer().all_known_analyses(words)))


def _case_length(word: str, analyses: list[Analysis]) -> int:
    """The head of a compound keeps its possessive: Kooperatif-i-ne is Kooperatifi."""
    inflected = [each for each in analyses if _is_noun(each.tags) and each.tags[-1] != "Nom"]
    for wanted in (_POSSESSIVE, {"Pnon"}):
        for reading in inflected:
            length = len(reading.morphemes[-1][0])
            is_likely = length > 1 and wanted.intersection(reading.tags)
            if is_likely and (wanted is _POSSESSIVE or fold(word[:-length]) == fold(reading.root)):
                return length
    return 0
