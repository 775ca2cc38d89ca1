"""What gets a label: tokens, Yeniterzi's morphemes, Tür's boundaries or Sağcan's words."""

from typing import NamedTuple

import numpy as np

from ner.arrays.cache import Rows
from ner.arrays.hashing import hash_text, mix_arrays
from ner.arrays.kernel import Array
from ner.arrays.strings import expand_ranges, offsets_of
from ner.features.keys import Features
from ner.features.templates import Layout
from ner.morphology.analysis import Analysis
from ner.text.scanner import PUNCTUATION, STOP, SUFFIX

_BOUNDARY, _MORPHEME = hash_text("<boundary>"), 2


class States(NamedTuple):
    """For each state, the token where an entity starts if it starts there, and where it stops."""

    start: Array
    stop: Array


def _with_rows(features: Features, rows: Array, codes: Array) -> Features:
    words = Rows.of(np.concatenate([features.words.copied(), rows]))
    return features._replace(words=words, word_code=np.append(features.word_code, codes))


def _regrouped(features: Features, row: Array, token: Array, sentence_offsets: Array) -> Features:
    """The features of new states, each of which has a `row` and belongs to a `token`."""
    own = features.own_names[token] if len(features.own_names) else features.own_names
    return features._replace(
        word=row,
        context_row=features.context_row[token],
        sentence_offsets=sentence_offsets,
        own_names=own,
    )


def _with_extra_states(
    features: Features, rows: Array, codes: Array, starts: Array, ends: Array
) -> tuple[Features, States]:
    """After each token comes its run of the new `rows`."""
    offsets = offsets_of(1 + ends - starts)
    token = np.repeat(np.arange(len(starts)), np.diff(offsets))
    is_extra = np.ones(offsets[-1], np.bool_)
    is_extra[offsets[:-1]] = False
    row = features.word[token]
    row[is_extra] = len(features.word_code) + expand_ranges(starts, ends)[0]
    expanded = _regrouped(
        _with_rows(features, rows, codes), row, token, offsets[features.sentence_offsets]
    )
    return expanded, States(token + is_extra, token + 1)


def as_tokens(features: Features) -> tuple[Features, States]:
    bounds = np.arange(len(features.word) + 1)
    return features, States(bounds[:-1], bounds[1:])


def with_boundaries(features: Features) -> tuple[Features, States]:
    rows = np.full((1, features.words.store.shape[1]), _BOUNDARY)
    starts = np.zeros(len(features.word), np.int64)
    return _with_extra_states(features, rows, np.array([_BOUNDARY]), starts, starts + 1)


def with_morphemes(
    features: Features, layout: Layout, analyses: list[Analysis]
) -> tuple[Features, States]:
    """A state for each tag after the root's. It has the word's columns, with the tag as its POS."""
    tags = [[hash_text(tag) for tag in each.tags[1:] if tag != "^DB"] for each in analyses]
    offsets = offsets_of(np.array([len(own) for own in tags], np.int64))
    owner = np.repeat(np.arange(len(tags)), np.diff(offsets))
    tag_codes = np.array([tag for own in tags for tag in own], np.int64)
    rows = features.words.take(owner)
    for column, value in (("root_part_of_speech", tag_codes), ("root_or_morpheme", _MORPHEME)):
        if column in layout.start:
            rows[:, layout.start[column]] = value
    codes = mix_arrays(features.word_code[owner], tag_codes)
    starts, ends = offsets[features.word], offsets[features.word + 1]
    return _with_extra_states(features, rows, codes, starts, ends)


def as_words(features: Features, layout: Layout, kinds: Array) -> tuple[Features, States]:
    """No punctuation, and a name is one state with its suffix, whose endings and tags it takes."""
    token = np.flatnonzero(~np.isin(kinds, (PUNCTUATION, STOP, SUFFIX)))
    row = features.word[token]
    suffixed = np.flatnonzero(np.append(kinds, 0)[token + 1] == SUFFIX)
    hosts, suffixes = row[suffixed], features.word[token[suffixed] + 1]
    rows, suffix_rows = features.words.take(hosts), features.words.take(suffixes)
    for name in layout.word_columns:
        if "ending" in name or "tags" in name:
            own = suffix_rows[:, layout.places(name)]
            rows[:, layout.places(name)] = np.where(own, own, rows[:, layout.places(name)])
    codes = mix_arrays(mix_arrays(features.word_code[hosts], SUFFIX), features.word_code[suffixes])
    row[suffixed] = len(features.word_code) + np.arange(len(suffixed))
    sentence_offsets = np.unique(np.searchsorted(token, features.sentence_offsets))
    words = _regrouped(_with_rows(features, rows, codes), row, token, sentence_offsets)
    return words, States(token, token + 1)
