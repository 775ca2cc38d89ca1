"""The rows of a batch's mentions, with their canonical names, values and places."""

import numpy as np
import pyarrow as pa

from ner.arrays.kernel import Array
from ner.entities.columns import ENTITY_SCHEMA, Entity
from ner.entities.context import Context
from ner.entities.knowledge import Knowledge
from ner.entities.name_columns import name_columns
from ner.entities.values.columns import value_columns
from ner.stages import Batch
from ner.tables import mention_columns, suffix_forms
from ner.text.spans import locate

_SCHEMA = ENTITY_SCHEMA.insert(0, pa.field("document", pa.int32()))


def describe(batch: Batch, knowledge: Knowledge, days: Array | None = None) -> pa.Table:
    """A row for each mention, in text order: `document`, its place in the batch, and an `Entity`.

    `days` holds each document's day of publication, or NaT. No row depends on another document.
    """
    tokens, mentions = batch.tokens, batch.mentions
    assert mentions is not None, "decode comes first"
    if not len(mentions.start):
        return pa.table([pa.nulls(0, field.type) for field in _SCHEMA], schema=_SCHEMA)
    if days is None:
        days = np.full(tokens.text.size, "NaT", "datetime64[D]")
    places, suffixes = locate(tokens, mentions.start, mentions.stop), suffix_forms(tokens, mentions)
    canonical_values, columns = value_columns(batch, places.document, days)
    context = Context.of(tokens, mentions, places, suffixes)
    columns |= name_columns(context, knowledge, days, canonical_values)
    columns |= mention_columns(tokens, mentions, places, suffixes)
    return pa.table([columns[name] for name in _SCHEMA.names], schema=_SCHEMA)


def entities_by_document(
    batch: Batch, knowledge: Knowledge, days: Array | None = None
) -> list[list[Entity]]:
    found: list[list[Entity]] = [[] for _ in range(batch.tokens.text.size)]
    for row in describe(batch, knowledge, days).to_pylist():
        found[row.pop("document")].append(Entity(**row))
    return found
