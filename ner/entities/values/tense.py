"""Whether the verbs after a date put it in the past or in the future."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ner.arrays.cache import RowCache
from ner.arrays.hashing import hash_spans, hash_text, number_distinct
from ner.arrays.kernel import Array
from ner.arrays.strings import expand_ranges
from ner.morphology import fields
from ner.morphology.analysis import Analysis
from ner.morphology.disambiguator import Readings
from ner.text.scanner import STOP
from ner.text.tokenizer import Tokens

PAST, NEITHER, FUTURE = -1, 0, 1
_NO_VERB, _PARTICIPLE, _FINITE = range(3)
_PARTICIPLES = {"PastPart": PAST, "PresPart": PAST, "NarrPart": PAST, "FutPart": FUTURE}
_FARTHEST_VERB, _FARTHEST_OWN_PARTICIPLE = 60, 4  # in tokens
_VERB = hash_text("Verb")
_FUTURE_ENDINGS = [hash_text(each) for each in ("acak", "ecek", "ACAK", "ECEK")]
_known = RowCache((2,), np.int8, megabytes=1)


class Tenses(NamedTuple):
    side: Array  # PAST, NEITHER or FUTURE
    is_firm: Array  # whether it is the tense of a finite verb with no other verb before it


def _verb_of(analysis: Analysis) -> tuple[int, int]:
    """The kind of verb and its side."""
    if analysis.part_of_speech == "Verb":
        tags = {*analysis.last_group}
        is_past, is_future = bool(tags & {"Past", "Narr"}), "Fut" in tags
        return _FINITE, is_future - is_past  # yapılacaktı is neither
    for tag in reversed(analysis.tags):
        if tag in _PARTICIPLES:
            return _PARTICIPLE, _PARTICIPLES[tag]
        # An infinitive has no time, and hides that of the main verb: 5 Mart'ta yapılması istendi.
        if tag == "Inf1" or (tag.startswith("Inf") and "P3sg" in analysis.last_group):
            return _PARTICIPLE, NEITHER
    return _NO_VERB, NEITHER


def _verbs(tokens: Tokens, readings: Readings, reading: Array) -> Array:
    """`_verb_of` each reading. It depends on the tags alone, so few are ever analysed."""
    rows = readings.rows
    tags = rows.store[rows.places[reading], fields.TAGS]
    distinct, firsts = number_distinct(tags)

    def analyse(new: Array) -> tuple[Array, None]:
        own = reading[firsts[new]]
        few = replace(readings, form=readings.form[own], choice=readings.choice[own])
        return np.array([_verb_of(each) for each in few.analyses(tokens)], np.int8), None

    known, places, _ = _known.fetch(tags[firsts], analyse)
    return known[places[distinct]]


def _is_final_future(tokens: Tokens, token: Array) -> Array:
    """A last word in -acak is a verb, though the analyser may take gelecek for a noun."""
    ends = tokens.forms.offsets[tokens.form[token] + 1]
    endings = hash_spans(tokens.forms.chars, np.maximum(ends - 4, 0), ends)
    found = np.logical_or.reduce([endings == each for each in _FUTURE_ENDINGS])
    after = token[found] + 1
    is_stop = tokens.form_kind[tokens.form.take(after, mode="clip")] == STOP
    sentences = tokens.sentence_offsets
    found[found] = is_stop | (sentences[sentences.searchsorted(after)] == after)
    return found


def tenses_after(tokens: Tokens, readings: Readings, stop: Array, is_wanted: Array) -> Tenses:
    """What the rest of its sentence says of each wanted span, which ends before `stop`."""
    ends = tokens.sentence_offsets[np.searchsorted(tokens.sentence_offsets, stop)]
    token, offsets = expand_ranges(stop, np.minimum(ends, stop + _FARTHEST_VERB * is_wanted))
    rows, reading = readings.rows, readings.of_token[token]
    parts_of_speech = [fields.PART_OF_SPEECH, fields.ROOT_PART_OF_SPEECH]
    is_verbal = (rows.store[rows.places[reading, None], parts_of_speech] == _VERB).any(axis=1)
    is_future = _is_final_future(tokens, token)
    verbal = np.flatnonzero(is_verbal | is_future)
    kind, side = _verbs(tokens, readings, reading[verbal]).T
    kind[is_future[verbal]], side[is_future[verbal]] = _FINITE, FUTURE

    def first(chosen: Array) -> tuple[Array, Array]:
        """The distance to each span's first chosen verb, and its side."""
        places, sides = np.append(verbal[chosen], len(token)), np.append(side[chosen], NEITHER)
        nearest = np.searchsorted(places, offsets[:-1])
        is_own = places[nearest] < offsets[1:]
        return np.where(is_own, places[nearest] - offsets[:-1], -1), sides[nearest] * is_own

    (distance, nearest), (main_distance, main) = first(kind != _NO_VERB), first(kind == _FINITE)
    # A participle far from the date may belong to another phrase, unless the main verb agrees.
    counts = (nearest == main) | (nearest == FUTURE) | (distance <= _FARTHEST_OWN_PARTICIPLE)
    return Tenses(nearest * counts, (distance == main_distance) & (main != NEITHER))
