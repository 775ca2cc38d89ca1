"""Models whose states are not just the tokens: Yeniterzi's morphemes and Tür's boundaries."""

import numpy as np

from ner.arrays.hashing import hash_text, mix_arrays
from ner.arrays.kernel import Array
from ner.arrays.strings import expand_ranges, offsets_of
from ner.features.keys import Features
from ner.features.templates import Layout
from ner.morphology.analysis import Analysis

_BOUNDARY, _MORPHEME = hash_text("<boundary>"), 2


def _with_extra_states(
    features: Features, rows: Array, codes: Array, starts: Array, ends: Array
) -> tuple[Features, Array]:
    """After each token come its run of the new `rows`. Also gives each token's first state."""
    offsets = offsets_of(1 + ends - starts)
    token = np.repeat(np.arange(len(starts)), np.diff(offsets))
    is_extra = np.ones(offsets[-1], np.bool_)
    is_extra[offsets[:-1]] = False
    row, known = features.row[token], len(features.table) - 1
    row[is_extra] = known + expand_ranges(starts, ends)[0]
    table = np.insert(features.table, known, rows, axis=0)
    row_code = np.insert(features.row_code, known, codes)
    sentence_offsets = offsets[features.sentence_offsets]
    return Features(table, row_code, row, features.context[token], sentence_offsets), offsets


def with_boundaries(features: Features) -> tuple[Features, Array]:
    rows = np.full((1, features.table.shape[1]), _BOUNDARY)
    starts = np.zeros(len(features.row), np.int64)
    return _with_extra_states(features, rows, np.array([_BOUNDARY]), starts, starts + 1)


def with_morphemes(
    features: Features, layout: Layout, analyses: list[Analysis]
) -> tuple[Features, Array]:
    """A state for each tag after the root's. It has the word's columns, with the tag as its POS."""
    tags = [[hash_text(tag) for tag in each.tags[1:] if tag != "^DB"] for each in analyses]
    offsets = offsets_of(np.array([len(own) for own in tags], np.int64))
    owner = np.repeat(np.arange(len(tags)), np.diff(offsets))
    tag_codes = np.array([tag for own in tags for tag in own], np.int64)
    rows = features.table[owner]
    for column, value in (("root_part_of_speech", tag_codes), ("root_or_morpheme", _MORPHEME)):
        if column in layout.start:
            rows[:, layout.start[column]] = value
    codes = mix_arrays(features.row_code[owner], tag_codes)
    return _with_extra_states(
        features, rows, codes, offsets[features.row], offsets[features.row + 1]
    )
