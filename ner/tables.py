"""A decoded batch as Arrow tables."""

import numpy as np
import pyarrow as pa

from ner.arrays import utf8
from ner.arrays.arrow import from_numpy, from_strings, from_utf8
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings
from ner.crf.schemes import labels_of
from ner.mentions import Mentions
from ner.stages import Batch
from ner.text.scanner import SUFFIX
from ner.text.spans import Places, locate, stored_text, surface_text
from ner.text.tokenizer import Tokens


def _placed(tokens: Tokens, places: Places) -> dict[str, pa.Array]:
    columns = {
        name: from_numpy(values.astype(np.int32)) for name, values in places._asdict().items()
    }
    return columns | {"text": from_strings(stored_text(tokens, places))}


def suffix_forms(tokens: Tokens, mentions: Mentions) -> Array:
    """For each mention, the form of the apostrophe suffix that follows it, or -1."""
    following = tokens.form.take(mentions.stop, mode="clip") if len(tokens.form) else mentions.stop
    has_suffix = (mentions.stop < len(tokens.form)) & (tokens.form_kind[following] == SUFFIX)
    return np.where(has_suffix, following, -1)


def mention_columns(
    tokens: Tokens, mentions: Mentions, places: Places, suffixes: Array
) -> dict[str, pa.Array]:
    """For each mention: where it is, its text, type, suffix and confidence."""
    types, bounds = Strings(*utf8.encode(Strings.pack(mentions.types))), tokens.forms.offsets
    starts = bounds[np.maximum(suffixes, 0)]
    suffix = Strings.cut(tokens.forms.chars, starts, bounds[suffixes + 1])
    return _placed(tokens, places) | {
        "type": from_utf8(*types.take(mentions.type)),
        "suffix": from_strings(suffix, suffixes >= 0),
        "confidence": from_numpy(mentions.confidence),
    }


def mention_table(batch: Batch) -> pa.Table:
    """A row for each mention, with its `mention_columns` and its surface."""
    tokens, mentions = batch.tokens, batch.mentions
    assert mentions is not None, "decode comes first"
    places = locate(tokens, mentions.start, mentions.stop)
    columns = mention_columns(tokens, mentions, places, suffix_forms(tokens, mentions))
    surfaces = surface_text(tokens, mentions.start, mentions.stop)
    return pa.table(columns | {"surface": from_strings(surfaces)})


def token_labels(batch: Batch, scheme: str = "iob2") -> list[str]:
    """The mentions as one label for each token."""
    mentions = batch.mentions
    assert mentions is not None, "decode comes first"
    kinds = [mentions.types[kind] for kind in mentions.type.tolist()]
    spans = zip(mentions.start.tolist(), mentions.stop.tolist(), kinds, strict=True)
    return labels_of(spans, len(batch.tokens.form), scheme)


def token_table(batch: Batch) -> pa.Table:
    """A row for each token, with its analysis and its label."""
    assert batch.readings is not None, "analyze_morphology comes first"
    every = np.arange(len(batch.tokens.form))
    analyses = Strings.pack([str(analysis) for analysis in batch.readings.analyses(batch.tokens)])
    return pa.table(
        _placed(batch.tokens, locate(batch.tokens, every, every + 1))
        | {
            "analysis": from_strings(analyses.take(batch.readings.of_token)),
            "label": from_strings(Strings.pack(token_labels(batch))),
        }
    )
