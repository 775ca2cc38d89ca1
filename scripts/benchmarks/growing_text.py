"""Writes any amount of news whose vocabulary of forms, and of names, grows as a real corpus's does.

python -m scripts.benchmarks.growing_text FOLDER [--tokens N]

By Heaps' law, n tokens have K * n^b distinct forms. The exponent b is fitted on the shuffled
documents of news/ and recent/, once for forms and once for the names that the model finds.

The text is news/ over and over. In each copy but the first, a form that occurs c times gives way
to its variant number floor(scale * r^-b), where r is drawn from Gamma(c - b): under that law, the
true rate of such a form. Number 0 is the form itself. So common words stay, rare ones change, and
new ones come back with a long tail of frequencies, as caches meet them in real text.

A form's variant has the first half of another form, which ends in the same two letters and has the
same last vowel. Likewise, a name's variant has the first word of another name of its type.
Each copy is tokenised and counted, and the two scales are steered to keep the counts on the law.
"""

import json
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from random import Random

import msgspec
import numpy as np
from zlib_ng import gzip_ng

from gazetteers.collection import load_gazetteers
from ner import stages
from ner.arrays.hashing import SEED, mix_arrays
from ner.arrays.kernel import Array
from ner.arrays.strings import expand_ranges, offsets_of
from ner.entities.names.aliases import NAME_TYPES
from ner.models.store import load_model
from ner.text.tokenizer import Tokens
from scripts.benchmarks.figures import Figures
from scripts.data import raw_text
from scripts.data.corpora import script_parser

BILLION = 10**9
_RARE = 8  # what occurs more often would hardly ever change
_SHORTEST = 5
_FILES_IN_A_COPY, _GZIP_LEVEL = 8, 4
_TOLERANCE = 0.1
_NUMBER = re.compile(r"[0-9]+([.,:/][0-9]+)*")
_LAST_VOWEL = re.compile(r"(?i).*([aeıioöuü])")


@dataclass(frozen=True)
class _Names:
    """Each mention of a name, by its tokens."""

    start: Array
    stop: Array
    type: Array

    def codes(self, form_code: Array, form: Array) -> Array:
        """Equal for equal runs of forms."""
        tokens, _ = expand_ranges(self.start, self.stop)
        lengths = self.stop - self.start
        places = tokens - np.repeat(self.start, lengths)
        words = mix_arrays(mix_arrays(form_code[form[tokens]], SEED), places)
        return np.add.reduceat(words, offsets_of(lengths)[:-1])


def _annotated(texts: list[str]) -> Iterator[tuple[Tokens, _Names]]:
    model, gazetteers = load_model(), load_gazetteers()
    kinds = [model.types.index(name) for name in NAME_TYPES]
    for some in raw_text.in_batches(texts):
        batch = stages.annotate(some, model, gazetteers)
        found = batch.mentions
        assert found is not None
        kept = np.isin(found.type, kinds)
        columns = (found.start, found.stop, found.type)
        yield batch.tokens, _Names(*(column[kept].astype(np.int64) for column in columns))


def exponents(texts: list[str]) -> tuple[float, float]:
    """Heaps' exponents for forms and names, over the last three doublings of the shuffled texts."""
    forms: set[int] = set()
    names: set[int] = set()
    points, total = [], 0
    for tokens, found in _annotated(Random(0).sample(texts, len(texts))):
        forms.update(tokens.form_code.tolist())
        names.update(found.codes(tokens.form_code, tokens.form).tolist())
        points.append((total := total + len(tokens.form), len(forms), len(names)))
    logs = np.log([point for point in points if 8 * point[0] >= total])
    for_forms, for_names = np.polyfit(logs[:, 0], logs[:, 1:], 1)[0].tolist()
    return for_forms, for_names


class Growth:
    """Draws the variants of some items, and keeps the number of distinct ones on Heaps' law."""

    def __init__(self, counts: Array, exponent: float, seed: int) -> None:
        self.exponent, self.seen = exponent, set[int]()
        self._counts, self._random = counts, np.random.default_rng(seed)
        self._scale, self._copies, self._first = 1.0, 0, 0

    def wanted(self, copies: int) -> float:
        return float(self._first * copies**self.exponent)

    def draw(self) -> Array:
        rates = self._random.gamma(self._counts - self.exponent).clip(1e-15)
        return (self._scale * bool(self._copies) * rates**-self.exponent).astype(np.int64)

    def count(self, codes: Array) -> None:
        """Takes all that a copy turned out to hold."""
        before, self._copies = len(self.seen), self._copies + 1
        self.seen.update(codes.tolist())
        self._first = self._first or len(self.seen)
        if self._copies > 1:
            last, now, then = (self.wanted(self._copies + step) for step in (-1, 0, 1))
            expected = max(len(self.seen) - before, 1) * (then - now) / (now - last)
            self._scale *= float(np.clip((then - len(self.seen)) / expected, 0.5, 2)) ** 0.7


class _Swaps:
    """For each of some items, a choice among the distinct parts that items of its kind have."""

    def __init__(self, kinds: Sequence[Hashable], parts: Sequence[Hashable]) -> None:
        pools: dict[Hashable, dict[Hashable, None]] = defaultdict(dict)
        for kind, part in zip(kinds, parts, strict=True):
            pools[kind][part] = None
        self._parts = np.array([part for pool in pools.values() for part in pool], object)
        bounds = offsets_of(np.array([len(pool) for pool in pools.values()])).tolist()
        spans = dict(zip(pools, pairwise(bounds), strict=True))
        self._start, self._stop = np.array([spans[kind] for kind in kinds]).T

    def choose(self, variants: Array) -> tuple[Array, Array]:
        """The items that change, and the part of each: always the same for the same variant."""
        items = np.flatnonzero(variants)
        codes = mix_arrays(mix_arrays(items, SEED), variants[items])
        return items, self._parts[self._start[items] + codes % (self._stop - self._start)[items]]


def _halves(form: str) -> tuple[Hashable, str, str] | None:
    """What another first half must share with this form's, and the two halves."""
    cut = (len(form) + 1) // 2
    head, tail = form[:cut], form[cut:]
    if _NUMBER.fullmatch(form):
        return re.sub("[0-9]", "0", form), head, tail
    if not form.isalpha() or len(form) < _SHORTEST:
        return None
    vowel = _LAST_VOWEL.match(head)
    return (head[0].isupper(), head[-2:], vowel and vowel[1]), head, tail


class Copier:
    """Makes one copy of the texts after another."""

    def __init__(self, texts: list[str], form_exponent: float, name_exponent: float) -> None:
        start, end, first_tokens = self._read(texts)
        counts = np.bincount(self._form)
        split = {at: _halves(self._forms[at]) for at in np.flatnonzero(counts <= _RARE).tolist()}
        halves = {at: own for at, own in split.items() if own}
        kinds, heads, tails = zip(*halves.values(), strict=True)
        self._rare, self._tails = np.array(list(halves)), np.array(tails, object)
        self._heads = _Swaps(kinds, heads)
        self.forms = Growth(counts[self._rare], form_exponent, seed=1)

        names = self._names
        codes = names.codes(np.arange(len(self._forms)), self._form)
        _, firsts, name, counts = np.unique(codes, True, True, True)
        varies = (counts <= _RARE) & ((names.stop - names.start)[firsts] > 1)
        self._opening = names.start[varies[name]]
        self._name_opened = (np.cumsum(varies) - 1)[name[varies[name]]]
        first_words = self._form[names.start[firsts[varies]]]
        self._first_words = _Swaps(names.type[firsts[varies]].tolist(), first_words.tolist())
        self.names = Growth(counts[varies], name_exponent, seed=2)

        may_change = np.isin(self._form, self._rare)
        may_change[self._opening] = True
        self._slots = np.flatnonzero(may_change)
        self._bounds = list(pairwise(np.searchsorted(self._slots, first_tokens).tolist()))
        starts, ends = start[self._slots].tolist(), end[self._slots].tolist()
        # What lies between the slots of each text.
        self._gaps = [
            [text[a:b] for a, b in zip([0, *ends[i:j]], [*starts[i:j], None], strict=True)]
            for text, (i, j) in zip(texts, self._bounds, strict=True)
        ]
        self.tokens = 0

    def _read(self, texts: list[str]) -> tuple[Array, Array, Array]:
        """Gives the start and the end of each token, and the first token of each text."""
        numbers: dict[str, int] = {}
        batches, total = [], 0
        for tokens, found in _annotated(texts):
            own = [numbers.setdefault(form, len(numbers)) for form in tokens.forms.unpack()]
            places = found.start + total, found.stop + total, found.type
            firsts = tokens.document_token_offsets[:-1] + total
            batches.append((np.array(own)[tokens.form], tokens.start, tokens.end, firsts, *places))
            total += len(tokens.form)
        self._form, start, end, firsts, *names = map(np.concatenate, zip(*batches, strict=True))
        self._forms, self._names = np.array(list(numbers), object), _Names(*names)
        return start, end, np.append(firsts, total)

    def copy(self) -> list[str]:
        forms, form = self._forms.copy(), self._form.copy()
        changed, heads = self._heads.choose(self.forms.draw())
        forms[self._rare[changed]] = heads + self._tails[changed]
        changed, words = self._first_words.choose(variants := self.names.draw())
        first_word = np.full(len(variants), -1)
        first_word[changed] = words
        swapped = first_word[self._name_opened]
        form[self._opening[swapped >= 0]] = swapped[swapped >= 0]

        fillings, texts = forms[form[self._slots]].tolist(), []
        for gaps, (first, last) in zip(self._gaps, self._bounds, strict=True):
            pieces = [""] * (2 * len(gaps) - 1)
            pieces[::2], pieces[1::2] = gaps, fillings[first:last]
            texts.append("".join(pieces))

        codes = []
        for tokens in raw_text.tokenized(texts):
            codes.append(tokens.form_code)
            self.tokens += len(tokens.form)
        self.forms.count(np.concatenate(codes))
        self.names.count(self._names.codes(np.fromiter(map(hash, forms), np.int64), form))
        return texts


def _write_copy(folder: Path, number: int, texts: list[str]) -> None:
    order = Random(number).sample(range(len(texts)), len(texts))
    for file in range(_FILES_IN_A_COPY):
        own = order[file::_FILES_IN_A_COPY]
        lines = msgspec.json.Encoder().encode_lines(
            [{"id": f"{number}/{at}", "text": texts[at]} for at in own]
        )
        path = folder / f"part-{number:04}-{file}.jsonl.gz"
        path.write_bytes(gzip_ng.compress(lines, _GZIP_LEVEL, mtime=0))


def _generate(folder: Path, tokens: int) -> Figures:
    news = raw_text.training_news()
    recent = list(dict.fromkeys(record["text"] for record in raw_text.training_recent()))
    copier = Copier(news, *exponents(news + recent))
    growths, copies = {"forms": copier.forms, "names": copier.names}, 0
    while copier.tokens < tokens:
        _write_copy(folder, copies := copies + 1, copier.copy())
        if copies.bit_count() == 1 or copier.tokens >= tokens:
            counts = (
                f"{len(own.seen):,} {name} (the law: {own.wanted(copies):,.0f})"
                for name, own in growths.items()
            )
            print(f"{copier.tokens:,} tokens:", ", ".join(counts), flush=True)
    figures: Figures = {}
    for name, own in growths.items():
        if len(own.seen) < (1 - _TOLERANCE) * own.wanted(copies):
            raise SystemExit(f"the text has too few distinct {name}")
        achieved = np.log(len(own.seen) / own.wanted(1)) / np.log(max(copies, 2))
        figures |= {
            f"distinct_{name}": float(len(own.seen)),
            f"{name}_exponent_measured": own.exponent,
            f"{name}_exponent_achieved": float(achieved),
        }
    return figures


def growing_text(folder: Path, tokens: int) -> tuple[Path, Figures]:
    """The folder of the text, in whole copies, and its growth. Finished text is used again."""
    text, record = folder / f"{tokens}-tokens", folder / f"{tokens}-tokens.json"
    if not record.exists():
        text.mkdir(parents=True, exist_ok=True)
        record.write_text(json.dumps(_generate(text, tokens), indent=2))
    return text, json.loads(record.read_text())


if __name__ == "__main__":
    parser = script_parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tokens", type=int, default=BILLION)
    args = parser.parse_args()
    print(*growing_text(args.folder, args.tokens), sep="\n")
