"""The columns of DATE, TIME, MONEY and PERCENT mentions."""

import numpy as np
import pyarrow as pa

from ner.arrays import utf8
from ner.arrays.arrow import from_codes, from_numpy, from_utf8
from ner.arrays.kernel import Array
from ner.arrays.strings import Strings, offsets_of
from ner.entities.bulk.texts import replaced
from ner.entities.columns import AMOUNT
from ner.entities.values.dates import UNSAID, Date
from ner.entities.values.mentions import read_mentions
from ner.entities.values.records import AMOUNTS
from ner.entities.values.resolution import Dates, resolve
from ner.entities.values.tense import tenses_after
from ner.grammar.matching import (
    NAME,
    Matches,
    cues_of,
    find_expressions,
    grammar_types,
)
from ner.grammar.notation import TYPES
from ner.grammar.pieces import Pieces
from ner.stages import Batch
from ner.text.letters import TO_LOWER
from ner.text.spans import surface_text

_DATE = TYPES.index("DATE")


def value_columns(
    batch: Batch, document: Array, days: Array
) -> tuple[Strings, dict[str, pa.Array]]:
    """For each mention its canonical text in UTF-8, which only a value has, and its columns."""
    tokens, spans = batch.tokens, batch.mentions
    assert spans is not None, "decode comes first"
    expressions, kind = batch.expressions or find_expressions(tokens, spans), grammar_types(spans)
    rows, matches, records = read_mentions(tokens, spans, expressions)

    def spread(values: Array) -> Array:
        every = np.zeros(len(kind), values.dtype)
        every[rows] = values
        return every

    def packed(values: Array, lengths: Array) -> Strings:
        """From the first bytes of each value."""
        starts = np.arange(len(values)) * values.itemsize
        chars = Strings.cut(np.ascontiguousarray(values).view(np.uint8), starts, starts + lengths)
        return Strings(chars.chars, offsets_of(spread(lengths)))

    def texts(values: Array, lengths: Array) -> pa.Array:
        return from_utf8(*packed(values, lengths), spread(lengths > 0))

    document = document[rows]
    dated = np.flatnonzero((kind[rows] == _DATE) & ~np.isnat(days)[document])
    resolved = np.zeros(len(rows), "S10")
    if len(dated):
        dates = matches.take(dated), document[dated], records[dated]
        resolved[dated] = _resolved(batch, expressions.pieces, *dates, days)

    canonical, sizes = records["canonical"], records["size"].astype(np.int64)
    as_written = np.flatnonzero((kind != NAME) & (spread(sizes) == 0))
    written = surface_text(tokens, spans.start[as_written], spans.stop[as_written])
    in_lower_case = Strings(*utf8.encode(written.translate(TO_LOWER)))
    columns = {
        "value": texts(canonical, sizes * records["is_iso_8601"]),
        "currency": from_codes(spread(records["currency"])),
        "resolved": texts(resolved, np.strings.str_len(resolved)),
    }
    for name in AMOUNTS:
        columns[name] = from_numpy(spread(records[name]), spread(records[f"has_{name}"]), AMOUNT)
    return replaced(packed(canonical, sizes), as_written, in_lower_case), columns


def _resolved(
    batch: Batch, pieces: Pieces, matches: Matches, document: Array, records: Array, days: Array
) -> Array:
    assert batch.readings is not None, "analyze_morphology comes first"
    sentence = np.searchsorted(batch.tokens.sentence_offsets, matches.start, "right")
    said = (records[name].astype(np.int64) for name in (*Date._fields, "named_year"))
    dates = Dates._make([*said, document, sentence, days[document]])
    tenses = tenses_after(batch.tokens, batch.readings, matches.stop, dates.year == UNSAID)
    first_days = resolve(dates, cues_of(pieces, matches), tenses)
    is_day = (dates.day != UNSAID) | (dates.weekday != UNSAID)
    lengths = np.select([np.isnat(first_days), is_day, dates.month != UNSAID], [0, 10, 7], 4)
    chars = first_days.astype("S16").astype("S10").view(np.uint8).reshape(-1, 10)
    return (chars * (np.arange(10) < lengths[:, None])).view("S10")[:, 0]
