"""Chooses one analysis for each token, in its sentence."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ner.arrays.cache import RowCache, Rows
from ner.arrays.hashing import mix_arrays
from ner.arrays.kernel import Array, kernel
from ner.arrays.strings import offsets_of
from ner.morphology import fields, scoring
from ner.morphology.analysis import Analysis
from ner.morphology.analyzer import default_analyzer
from ner.text.scanner import SUFFIX
from ner.text.tokenizer import Tokens

WEIGHTS_PATH = Path(__file__).with_name("disambiguator.npz")
_CACHE_MEGABYTES = 115
_HOPELESS_MARGIN = 4 * scoring.UNIT << scoring.VOICE_BITS  # odds of 1 in 55


@dataclass(frozen=True)
class Readings:
    """The distinct pairs of a form and its chosen analysis among some tokens."""

    of_token: Array
    form: Array
    choice: Array  # the analysis's place among its form's
    rows: Rows  # see `fields`
    code: Array  # the same in every batch

    def analyses(self, tokens: Tokens) -> list[Analysis]:
        forms, kinds = tokens.forms.take(self.form), tokens.form_kind[self.form]
        return default_analyzer().chosen(forms, kinds, self.choice)


def _contenders(rows: Array, counts: Array) -> tuple[Array, Array]:
    """Drops the analyses that score so far below their form's best that no context saves them."""
    starts, scores = offsets_of(counts)[:-1], rows[:, fields.SCORE]
    kept = scores >= np.repeat(np.maximum.reduceat(scores, starts), counts) - _HOPELESS_MARGIN
    return rows.compress(kept, 0)[:, : fields.LASTING_FIELDS], np.add.reduceat(
        kept, starts, dtype=np.int64
    )


@kernel
def _number_readings(
    lattice: scoring.Lattice, firsts: Array, numbers: Array, of_token: Array, found: Array
) -> int:
    """Turns each token's choice into its reading, whose form and row are written to `found`.

    The analyses of each form have places in `numbers`, from `firsts` on.
    """
    count = 0
    for token in range(len(of_token)):
        form, choice = lattice.token_form[token], of_token[token]
        place = firsts[form] + choice
        found[0, count], found[1, count] = form, lattice.starts[form] + choice
        of_token[token] = numbers[place] = min(numbers[place], count)
        count += numbers[place] == count
    return count


class Disambiguator:
    def __init__(self, weights: Array) -> None:
        self._weights = weights.clip(-127, 127).astype(
            np.int8
        )  # bytes fit in the processor's cache
        self._analyzer = default_analyzer()
        self._cache = RowCache((fields.LASTING_FIELDS,), np.int64, megabytes=_CACHE_MEGABYTES)

    def __call__(self, tokens: Tokens) -> Readings:
        def analyze(new: Array) -> tuple[Array, Array]:
            rows, counts = self._analyzer.rows(tokens.forms.take(new), tokens.form_kind[new])
            codes, cases = tokens.form_code[new], tokens.form_case[new]
            scoring.score_forms(self._weights, rows, offsets_of(counts), codes, cases)
            return _contenders(rows, counts)

        rows, starts, ends = self._cache.fetch(tokens.form_code, analyze)
        lattice = scoring.Lattice.new(tokens, rows, starts, ends)
        of_token, firsts = np.zeros(len(tokens.form), np.int32), offsets_of(ends - starts)
        scoring.choose(self._weights, lattice, scoring.Trellis.new(), of_token)
        numbers = np.full(firsts[-1], firsts[-1], np.int32)
        found = np.empty((2, len(numbers) + 1), np.int64)
        form, places = found[:, : _number_readings(lattice, firsts, numbers, of_token, found)]
        own = Rows(rows, places)
        choice = own.column(fields.CHOICE)
        return Readings(of_token, form, choice, own, mix_arrays(tokens.form_code[form], choice))


@cache
def default_disambiguator() -> Disambiguator:
    with np.load(WEIGHTS_PATH, allow_pickle=False) as arrays:
        return Disambiguator(arrays["weights"])


def word_analyses(tokens: Tokens, readings: Readings) -> list[tuple[int, int, Analysis]]:
    """Each word's first token, its last and its analysis: a name and its suffix are one word."""
    analyses, forms = readings.analyses(tokens), tokens.forms.unpack()
    is_suffix = (tokens.form_kind[tokens.form] == SUFFIX).tolist()
    words: list[tuple[int, int, Analysis]] = []
    for token, reading in enumerate(readings.of_token.tolist()):
        if is_suffix[token] and words and not is_suffix[token - 1]:
            host = forms[tokens.form[token - 1]]
            words[-1] = (token - 1, token, words[-1][2].with_suffix(host, analyses[reading]))
        else:
            words.append((token, token, analyses[reading]))
    return words
