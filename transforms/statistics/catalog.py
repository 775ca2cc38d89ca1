"""Every table of `stats/`. To add one, declare it and list it in STATISTICS."""

from collections import Counter
from dataclasses import replace

import pyarrow as pa

from transforms.statistics import linked, names
from transforms.statistics.counting import Totals, count_by, section
from transforms.statistics.declaration import Statistic, Summary, Summed

_TYPE_COUNTS = ("mentions", "documents", "distinct")


def _distinct(entities: pa.Table) -> Totals:
    counted = count_by(entities, ["type"]).to_pylist()
    return Counter({f"distinct/{row['type']}": row["mentions"] for row in counted})


_ENTITIES = replace(names.entities("entities", "canonical"), totals=_distinct)
STATISTICS: tuple[Statistic, ...] = (
    Summary(
        name="types",
        keys={"type": pa.string()},
        counts=_TYPE_COUNTS,
        rows=lambda totals: [
            {"type": kind, **{count: totals[f"{count}/{kind}"] for count in _TYPE_COUNTS}}
            for kind in section(totals, "mentions")
        ],
    ),
    _ENTITIES,
    names.pairs("pairs", of=_ENTITIES),
    names.daily("daily", of=_ENTITIES, day="published"),
    *linked.LINKED,
    Summed(
        name="phrases",
        keys={"text": pa.string()},
        counts=("mentions", "documents"),
        needs="phrases",
        count=lambda rows: count_by(
            rows.tables["phrases"], ["text"], documents=rows.document_of("phrases")
        ),
        spread_by="text",
        least=2,
    ),
)
