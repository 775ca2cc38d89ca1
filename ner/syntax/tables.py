"""Phrases and parses as Arrow tables."""

import numpy as np
import pyarrow as pa

from ner.arrays.arrow import from_numpy, from_strings
from ner.arrays.strings import Strings
from ner.stages import Batch
from ner.syntax.chunkers import find_phrases
from ner.syntax.lemmas import lemmas
from ner.syntax.store import default_parser
from ner.syntax.words import Words
from ner.text.spans import locate, stored_text

SUFFIX_RELATION = "dep:suffix"


def phrase_table(batch: Batch) -> pa.Table:
    """A row for each noun phrase: document, sentence, start, end, text, head and head_lemma."""
    words, tokens = Words.of(batch), batch.tokens
    first, stop = find_phrases(words)
    head = stop - 1
    places = locate(tokens, words.first[first], words.stop[head])
    head_places = locate(tokens, words.first[head], words.stop[head])
    return pa.table(
        {name: from_numpy(values.astype(np.int32)) for name, values in places._asdict().items()}
        | {
            "text": from_strings(stored_text(tokens, places)),
            "head": from_strings(stored_text(tokens, head_places)),
            "head_lemma": from_strings(lemmas(words, head)),
        }
    )


def parse_columns(batch: Batch) -> pa.Table:
    """Each token's relation and head: a token of its sentence, from 1, or 0 for the root."""
    words, offsets = Words.of(batch), batch.tokens.sentence_offsets
    trees, count = default_parser()(words), len(batch.tokens.form)
    heads, relations = np.arange(count) - 1, np.full(count, len(trees.names))
    heads[words.first], relations[words.first] = words.first[trees.heads], trees.relations
    numbers = heads + 1 - np.repeat(offsets[:-1], np.diff(offsets))
    numbers[words.first[trees.heads < 0]] = 0
    names = from_strings(Strings.pack([*trees.names, SUFFIX_RELATION]))
    return pa.table(
        {
            "head": from_numpy(numbers.astype(np.int32)),
            "relation": names.take(from_numpy(relations)),
        }
    )
