"""Where the mentions of a batch stand, and what the words between two of them say."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np

from ner.arrays.hashing import SEED, mix_arrays
from ner.arrays.kernel import Array
from ner.entities.bulk.letters import fold_all
from ner.entities.bulk.lookup import Lookup
from ner.entities.names.aliases import NAME_TYPES
from ner.entities.names.kinds import NO_NAME
from ner.mentions import Mentions
from ner.text.scanner import SUFFIX
from ner.text.spans import Places
from ner.text.tokenizer import Tokens

_FAR = 1 << 30


class Suffix(IntEnum):
    NONE = 0
    GENITIVE = 1  # İran'ın
    RELATIVE = 2  # İran'daki
    DATIVE = 3  # Konya'ya
    OTHER = 4


_SUFFIXES = dict.fromkeys(("in", "un", "nin", "nun"), Suffix.GENITIVE)
_SUFFIXES |= dict.fromkeys(("daki", "deki", "taki", "teki", "ndaki", "ndeki"), Suffix.RELATIVE)
_SUFFIXES |= dict.fromkeys(("a", "e", "ya", "ye", "na", "ne"), Suffix.DATIVE)
_SUFFIX_LOOKUP = Lookup(f"'{suffix}" for suffix in _SUFFIXES)
_SUFFIX_KINDS = np.array([*_SUFFIXES.values(), Suffix.OTHER], np.int8)


@dataclass(frozen=True)
class Context:
    """Each array has a row for each mention."""

    tokens: Tokens
    start: Array  # tokens
    stop: Array
    document: Array
    document_code: Array
    kind: Array
    suffix: Array
    gap: Array  # characters since the mention before and its suffix
    words_between: Array  # tokens since then
    follows: Array  # whether the mention before is in the same sentence

    @classmethod
    def of(cls, tokens: Tokens, mentions: Mentions, places: Places, suffixes: Array) -> Self:
        """`suffixes` has the form of each mention's suffix, or -1."""
        kinds = [
            NAME_TYPES.index(each) if each in NAME_TYPES else NO_NAME for each in mentions.types
        ]
        # These have a row for each form, and a last one for no suffix.
        kind_of, length_of = np.zeros((2, tokens.forms.size + 1), np.int32)
        forms = np.flatnonzero(tokens.form_kind == SUFFIX)
        folded = fold_all(tokens.forms.take(forms))
        kind_of[forms] = _SUFFIX_KINDS[_SUFFIX_LOOKUP.find_all(folded.codes())]
        length_of[forms] = folded.lengths
        start, stop = mentions.start.astype(np.int64), mentions.stop.astype(np.int64)
        end, after = places.end + length_of[suffixes], stop + (suffixes >= 0)
        same_document = places.document[1:] == places.document[:-1]
        return cls(
            tokens,
            start,
            stop,
            places.document,
            mix_arrays(np.arange(tokens.text.size), SEED)[places.document],
            np.array(kinds, np.int8)[mentions.type],
            kind_of[suffixes],
            np.append(_FAR, np.where(same_document, places.start[1:] - end[:-1], _FAR)),
            np.append(0, start[1:] - after[:-1]),
            np.append(False, same_document & (places.sentence[1:] == places.sentence[:-1])),
        )

    def take(self, rows: Array) -> Self:
        """Some mentions. One that comes after a mention that is left out comes after none."""
        is_next = np.diff(rows, prepend=-2) == 1
        own = {name: column[rows] for name, column in vars(self).items() if name != "tokens"}
        own["gap"][~is_next], own["follows"][~is_next] = _FAR, False
        return replace(self, **own)

    def keys(self, rows: Array, values: Array) -> Array:
        """For some mentions, a code of their document and their row of `values`."""
        return self.document_code[rows] + values[rows]

    def documents_of(self, rows: Array) -> Array:
        """For each mention, whether its document has one of these."""
        has_one = np.zeros(self.tokens.text.size, bool)
        has_one[self.document[rows]] = True
        return has_one[self.document]
