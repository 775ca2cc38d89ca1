"""The morphological analyser: all analyses of word forms, as rows of codes or as text."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from ner.arrays.hashing import MISSING
from ner.arrays.kernel import Array
from ner.arrays.stored import stored
from ner.arrays.strings import Strings, offsets_of
from ner.morphology import fields, search
from ner.morphology.analysis import Analysis, Morpheme
from ner.morphology.automaton import Graph, GraphBuilder
from ner.morphology.lexicon import LEXICON_PATH, Lexicon
from ner.morphology.phonology import Sound
from ner.text import casing
from ner.text.letters import TO_FOLDED, TO_LOWER
from ner.text.scanner import SUFFIX, WORD
from ner.text.tokenizer import tokenize

_KINDS = ("exact", "respelled", "guessed")
_PATH_BUFFER = 8192
# In the order of the constants in `search`.
_WHOLE_TOKEN_TAGS = (
    "Num+Card",
    "Num+Real",
    "Num+Ord",
    "Noun+Time+A3sg+Pnon+Nom",
    "Punc",
    "Noun+Prop+A3sg+Pnon+Nom",
    "Apost",
)
_SOUNDS = [
    Sound(front, round, ending)
    for round in (False, True)
    for front in (False, True)
    for ending in ("vowel", "voiced", "voiceless")
]


class _Suffixes(NamedTuple):
    graph: Graph
    morphemes: list[Morpheme]  # for each edge
    entrances: Array  # for each paradigm
    special: Array


def _suffixes_for(lexicon: Lexicon) -> _Suffixes:
    builder = GraphBuilder()
    entrances = np.array([builder.entrance(*paradigm) for paradigm in lexicon.paradigms])
    special = [builder.entrance(tags, "END", Sound()) for tags in _WHOLE_TOKEN_TAGS]
    special += [builder.entrance("Noun+Prop", "NAME", sound) for sound in _SOUNDS]
    special += [builder.entrance("Apost", "APOSTROPHE", sound) for sound in _SOUNDS]
    graph, morphemes = builder.build(), list(zip(builder.letters, builder.tags, strict=True))
    return _Suffixes(graph, morphemes, entrances, np.array(special))


class Analyzer:
    def __init__(self, lexicon: Lexicon, suffixes: _Suffixes | None = None) -> None:
        self.lexicon = lexicon
        self._graph, self._morphemes, entrances, special = suffixes or _suffixes_for(lexicon)
        is_proper = np.array(["Prop" in tags for tags, _, _ in lexicon.paradigms])
        self._stems = search.Stems.new(
            lexicon.letters,
            entrances[lexicon.paradigm],
            is_proper[lexicon.paradigm],
            special,
        )
        codes = [lexicon.roots.translate(letters).codes() for letters in (TO_LOWER, TO_FOLDED)]
        usage = np.column_stack([lexicon.frequency, lexicon.bareness]).astype(np.int8)
        self._roots = fields.Roots(np.column_stack(codes), usage)

    def _chunks(self, forms: Strings, kinds: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
        """For some forms at a time: rows, their counts, all paths and their counts."""
        size = min(_PATH_BUFFER, search.MOST_ANALYSES * (len(kinds) + 1))
        paths, scratch = np.empty((size, search.PATH_WIDTH), np.int64), search.Scratch.new()
        counts, first = np.empty(len(kinds), np.int64), 0
        while first < len(kinds):
            last = search.find_paths(
                self._stems, self._graph, scratch, forms, kinds, first, paths, counts
            )
            kept = counts[first:last].copy()
            rows = np.empty((kept.sum(), fields.FIELD_COUNT), np.int64)
            some = Strings(forms.chars, forms.offsets[first : last + 1])
            tables = self._stems, self._roots, self._graph
            own = paths[: len(rows)]
            used = fields.describe_paths(*tables, some, kinds[first:last], own, kept, rows)
            yield rows[:used], kept, paths, counts[first:last]
            first = last

    def rows(self, forms: Strings, kinds: Array) -> tuple[Array, Array]:
        """A row of `fields` for each analysis, and how many each form has: at least one."""
        rows, counts = [np.empty((0, fields.FIELD_COUNT), np.int64)], [np.empty(0, np.int64)]
        for some_rows, some_counts, _, _ in self._chunks(forms, kinds):
            rows.append(some_rows)
            counts.append(some_counts)
        return np.concatenate(rows), np.concatenate(counts)

    def paths(self, forms: Strings, kinds: Array) -> tuple[Array, Array]:
        """The path behind each of those rows, and how many each form has."""
        found, counts = [np.empty((0, search.PATH_WIDTH), np.int32)], [np.empty(0, np.int64)]
        for rows, kept, paths, path_counts in self._chunks(forms, kinds):
            places = np.repeat(offsets_of(path_counts)[:-1], kept) + rows[:, fields.PATH]
            found.append(paths[places].astype(np.int32))
            counts.append(kept)
        return np.concatenate(found), np.concatenate(counts)

    def spell_out(self, word: str, path: list[int]) -> Analysis:
        stem, root_length, origin, edge_count = path[: search.FIRST_EDGE]
        if stem == MISSING:
            root = word[:root_length]
            letters = casing.lower(root)
        else:
            root, letters = self.lexicon.roots.at(stem), self.lexicon.letters.at(stem)
        morphemes = [self._morphemes[edge] for edge in path[search.FIRST_EDGE :][:edge_count]]
        morphemes[0] = (letters, morphemes[0][1])
        tags = tuple(tag for _, own in morphemes for tag in own)
        return Analysis(root, tags, _KINDS[origin], tuple(each for each in morphemes if any(each)))

    def analyses(self, forms: Strings, kinds: Array) -> list[list[Analysis]]:
        paths, counts = self.paths(forms, kinds)
        remaining = iter(paths.tolist())
        return [
            [self.spell_out(word, next(remaining)) for _ in range(count)]
            for word, count in zip(forms.unpack(), counts.tolist(), strict=True)
        ]

    def all_known_analyses(self, words: Strings) -> list[list[Analysis]]:
        """For words of letters alone, the analyses that are no guess."""
        paths, counts = self.paths(words, np.full(words.size, WORD, np.uint8))
        remaining = iter(paths.tolist())
        return [
            [
                self.spell_out(word, path)
                for path in islice(remaining, count)
                if path[search.ORIGIN] != search.GUESSED
            ]
            for word, count in zip(words.unpack(), counts.tolist(), strict=True)
        ]

    def known_analyses(self, word: str) -> list[Analysis]:
        return self.all_known_analyses(Strings.pack([word]))[0]

    def chosen(self, forms: Strings, kinds: Array, choices: Array) -> list[Analysis]:
        """One analysis of each form, by its place among that form's."""
        paths, counts = self.paths(forms, kinds)
        picked = paths[offsets_of(counts)[:-1] + choices].tolist()
        return [self.spell_out(*pair) for pair in zip(forms.unpack(), picked, strict=True)]


@cache
def _shipped_lexicon() -> Lexicon:
    return Lexicon.parse(LEXICON_PATH.read_bytes())


@stored
def _shipped_suffixes() -> _Suffixes:
    return _suffixes_for(_shipped_lexicon())


@cache
def default_analyzer() -> Analyzer:
    return Analyzer(_shipped_lexicon(), _shipped_suffixes())


def analyses(word: str) -> list[Analysis]:
    """Every analysis of one word, which may have an apostrophe suffix. None for several words."""
    tokens = tokenize([word])
    found = default_analyzer().analyses(tokens.forms, tokens.form_kind)
    if len(tokens.form) == 2 and tokens.form_kind[-1] == SUFFIX:
        host = tokens.forms.at(0)
        joined = (first.with_suffix(host, second) for first in found[0] for second in found[1])
        return list({str(analysis): analysis for analysis in joined}.values())
    return found[0] if len(tokens.form) == 1 else []
