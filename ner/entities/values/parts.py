"""A match as its parts: the folded words that play each role of its rule."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from ner.arrays.hashing import SEED, mix_arrays
from ner.arrays.kernel import Array
from ner.arrays.strings import expand_ranges, offsets_of
from ner.grammar.matching import MOST_PIECES, Matches
from ner.grammar.pieces import Pieces
from ner.grammar.shipped import default_grammar
from ner.grammar.vocabulary import STYLES
from ner.text.tokenizer import Tokens

Parts = dict[str, list[str]]
_SEPARATOR = re.compile(r"\D")


@cache
def _tables() -> tuple[Array, Array, list[str]]:
    """Which roles have a name; which entries are words; and the text of each entry that is."""
    grammar = default_grammar()
    words = [""] * grammar.vocabulary.size
    for word, entry in grammar.vocabulary.entries.items():
        words[entry] = word
    return np.array(list(map(bool, grammar.roles))), np.array(list(map(bool, words))), words


class AllParts:
    """The pieces of some matches that play a role."""

    def __init__(self, tokens: Tokens, pieces: Pieces, matches: Matches) -> None:
        piece, offsets = expand_ranges(matches.first_piece, matches.stop_piece)
        match, every = np.arange(len(offsets) - 1).repeat(np.diff(offsets)), np.arange(len(piece))
        role, token = matches.roles[match, every - offsets[match]], pieces.token[piece]
        place = every - np.maximum.accumulate(every * (token != pieces.token[piece - 1]))
        kept = np.flatnonzero(_tables()[0][role])
        self._tokens, self._match, self._offsets = tokens, match[kept], kept.searchsorted(offsets)
        self._role, self._entry = role[kept], pieces.symbol[piece[kept]] // STYLES
        self._form, self._place = tokens.form[token[kept]], place[kept]

    def codes(self) -> Array:
        """Equal for matches with equal parts, whatever their capitals and endings."""
        numeral = self._tokens.form_code[self._form] + self._place
        text = np.where(_tables()[1][self._entry], self._entry, numeral)
        order = np.arange(len(text)) - self._offsets[self._match]
        codes = mix_arrays(
            mix_arrays(text, SEED), MOST_PIECES * self._role.astype(np.int64) + order
        )
        return np.diff(offsets_of(mix_arrays(codes, SEED))[self._offsets])

    def of(self, rows: Array) -> Iterator[Parts]:
        """A role such as `day+month` shares out the numbers of one numeral."""
        grammar, (_, is_word, words) = default_grammar(), _tables()
        own, offsets = expand_ranges(self._offsets[rows], self._offsets[rows + 1])
        others = own[~is_word[self._entry[own]]]
        forms = map(grammar.vocabulary.split, self._tokens.forms.take(self._form[others]).unpack())
        texts = map(tuple.__getitem__, forms, self._place[others].tolist())
        roles, entries = self._role[own].tolist(), self._entry[own].tolist()
        for start, stop in pairwise(offsets.tolist()):
            parts: Parts = {}
            for piece in range(start, stop):
                role, text = grammar.roles[roles[piece]], words[entries[piece]] or next(texts)[1]
                if "+" in role:
                    outer, dot, names = role.rpartition(".")
                    for name, digits in zip(names.split("+"), _SEPARATOR.split(text), strict=True):
                        parts[outer + dot + name] = [digits]
                else:
                    parts.setdefault(role, []).append(text)
            yield parts


def inner(parts: Parts, role: str) -> Parts:
    """The parts inside a role, such as `to`, the far end of a range."""
    prefix = f"{role}."
    return {name[len(prefix) :]: words for name, words in parts.items() if name.startswith(prefix)}
