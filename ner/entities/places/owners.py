"""Finds the places that the text puts inside the place before them: `Konya'nın Ereğli ilçesi`."""

from typing import NamedTuple

import numpy as np

from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, expand_ranges
from ner.entities.bulk.letters import fold_all
from ner.entities.bulk.lookup import Lookup
from ner.entities.bulk.memo import WordMemory
from ner.entities.context import Context, Suffix
from ner.entities.places.candidates import WORDS

_CASES = ["", "na", "ne", "ni", "nu", "nin", "nun", "nda", "nde", "ndan", "nden", "ndaki", "ndeki"]
_CASES += ["yla", "yle"]
_TOWNS, _AREAS = (
    Lookup(word + case for word in words for case in _CASES)
    for words in (WORDS["towns"] + WORDS["villages"], WORDS["areas"])
)
_OTHER, _BETWEEN, _ATTACHED = range(3)
_OPENINGS = tuple(WORDS["between"])
_MOST_BETWEEN = 4


class Wording(NamedTuple):
    """Each has a row for each mention."""

    is_town: Array  # a word such as `ilçesi` follows
    is_classed: Array  # that or another word for a kind of place follows, or ends the name
    is_owned: Array


@WordMemory
def _word_classes(words: Strings) -> list[int]:
    return [
        _ATTACHED if word == "bagli" else _BETWEEN if word.startswith(_OPENINGS) else _OTHER
        for word in fold_all(words).unpack()
    ]


def read_wording(context: Context, has_class_word: Array) -> Wording:
    """All the mentions are locations."""
    tokens, sentences = context.tokens, context.tokens.sentence_offsets
    goes_on = sentences[sentences.searchsorted(context.stop)] != context.stop
    following = fold_all(tokens.forms.take(tokens.form.take(context.stop, mode="clip"))).codes()
    is_town = _TOWNS.has(following) & goes_on
    is_classed = has_class_word | is_town | (_AREAS.has(following) & goes_on)

    count = np.maximum(context.words_between, 0)
    after_genitive = np.roll(context.suffix, 1) == Suffix.GENITIVE
    rows = np.flatnonzero(context.follows & (count <= _MOST_BETWEEN))
    between, _ = expand_ranges(context.start[rows] - count[rows], context.start[rows])
    classes, mention = (
        _word_classes(tokens.forms.take(tokens.form[between])),
        rows.repeat(count[rows]),
    )
    is_owned = np.zeros(len(count), bool)
    # In `ABD'nin Paris Büyükelçisi` no word says that Paris is the owner's.
    is_owned[rows] = (after_genitive & (is_classed | (count > 0)))[rows]
    is_owned[mention[classes == _ATTACHED]] = True
    is_owned[mention[classes == _OTHER]] = False
    return Wording(is_town, is_classed, is_owned)
