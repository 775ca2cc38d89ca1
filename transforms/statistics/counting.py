"""A part's rows, and what every statistic needs to count them.

A document lies in one part, so counts of documents and sentences add up across parts.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from transforms.grouping import Groups, group_rows, ranked, stable_order
from transforms.read.records import day_column

NAME_TYPES = ("PERSON", "LOCATION", "ORGANIZATION")

# By section and key, as in "mentions/PERSON".
Totals = Counter[str]


class Mentions(NamedTuple):
    """The rows of `entities/` in the order of their sentences. Numbers count through the part."""

    row: np.ndarray
    document: np.ndarray
    sentence: np.ndarray
    type: pa.DictionaryArray
    is_name: np.ndarray


class PartRows:
    def __init__(self, tables: Mapping[str, pa.Table]) -> None:
        self.tables = tables
        self._grouped: dict[str, tuple[Groups, dict[str, pa.DictionaryArray]]] = {}

    def days(self, column: str) -> pa.ChunkedArray:
        """The date in each document's `published`, or in its `day`, which `--keep day` renames."""
        documents = self.tables["documents"]
        return documents[day_column(documents.schema) if column == "day" else column].cast("date32")

    def document_of(self, table: str) -> np.ndarray:
        known = self.tables["documents"]["doc_id"].combine_chunks()
        return np.asarray(pc.index_in(self.tables[table]["doc_id"], known).to_numpy())

    @cached_property
    def mentions(self) -> Mentions:
        entities, document = self.tables["entities"], self.document_of("entities")
        sentences = self.tables["documents"]["sentences"].to_numpy().astype(np.int64)
        sentence = (np.cumsum(sentences) - sentences)[document] + entities["sentence"].to_numpy()
        row = stable_order(sentence)
        kind = ranked(entities["type"]).take(row)
        is_name = np.array([each in NAME_TYPES for each in kind.dictionary.to_pylist()], bool)
        return Mentions(row, document[row], sentence[row], kind, is_name[kind.indices.to_numpy()])

    def grouped(self, column: str) -> tuple[Groups, dict[str, pa.DictionaryArray]]:
        """`mentions` by `column` and type, and those two for each group."""
        if column not in self._grouped:
            spelling = ranked(self.tables["entities"][column]).take(self.mentions.row)
            self._grouped[column] = group_rows(
                pa.table({column: spelling, "type": self.mentions.type})
            )
        return self._grouped[column]


def count_by(rows: pa.Table, keys: list[str], **distinct: np.ndarray) -> pa.Table:
    """`mentions` for each key, and for each keyword its distinct values, which come in runs."""
    groups, values = group_rows(rows.select(keys))
    counts = {name: groups.distinct(column) for name, column in distinct.items()}
    return pa.table({**values, "mentions": groups.sizes, **counts})


def count_totals(rows: PartRows) -> Totals:
    mentions, documents, rejects = rows.mentions, rows.tables["documents"], rows.tables["rejects"]
    totals: Totals = Counter()
    totals["counts/documents"] = documents.num_rows
    totals["counts/rejects"] = rejects.num_rows
    totals["counts/entities"] = len(mentions.row)
    for column in ("sentences", "tokens"):
        totals[f"counts/{column}"] = pc.sum(documents[column], min_count=0).as_py()
    for row in count_by(rejects, ["reason"]).to_pylist():
        totals[f"rejects/{row['reason']}"] = row["mentions"]
    types = count_by(pa.table({"type": mentions.type}), ["type"], documents=mentions.document)
    for row in types.to_pylist():
        totals[f"mentions/{row['type']}"] = row["mentions"]
        totals[f"documents/{row['type']}"] = row["documents"]
    return totals


def section(totals: Totals, name: str) -> dict[str, int]:
    own = sorted(key for key in totals if key.startswith(f"{name}/"))
    return {key.removeprefix(f"{name}/"): totals[key] for key in own}
