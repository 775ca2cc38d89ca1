"""Reading a unit as batches, and cutting those into parts.

A part is a stretch of a unit's batches. Its bounds depend on the input alone, so its files have
the same names and rows on any runner, with any number of workers, however often it is retried.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ner.errors import VarlikError
from transforms.elements import Part, ReadBatch, Slot
from transforms.folder import one_line
from transforms.read.options import ReadOptions
from transforms.read.reading import read_unit
from transforms.read.records import REJECT_SCHEMA, Records, document_schema
from transforms.read.units import WorkUnit

PART_BYTES = 16 << 20
_BATCHES_IN_A_PART = 32


@dataclass(frozen=True)
class Outputs:
    """What a run writes beyond the tables that every run has."""

    text: bool = True
    tokens: bool = False
    phrases: bool = False

    @property
    def tables(self) -> list[str]:
        optional = {"tokens": self.tokens, "phrases": self.phrases}
        return ["documents", "entities", "rejects", *filter(optional.get, optional)]


@dataclass(frozen=True)
class Task:
    """The parts of a unit whose number is `turn` modulo `turns`.

    A compressed file has one way in. Workers share it by all reading it, which is cheap, and
    taking turns at annotating, which is not.
    """

    unit: WorkUnit
    turn: int = 0
    turns: int = 1

    def takes(self, number: int) -> bool:
        return number % self.turns == self.turn


def batches(unit: WorkUnit, options: ReadOptions) -> Iterator[Records]:
    """At least one batch, so that an empty unit too is written and marked."""
    try:
        found = read_unit(unit, options)
        empty = Records(document_schema(options).empty_table(), REJECT_SCHEMA.empty_table())
        yield next(found, empty)
        yield from found
    except VarlikError:
        raise
    except Exception as error:  # each storage has errors of its own
        others = " or a file after it" if len(unit.sources) > 1 else ""
        raise VarlikError(
            f"cannot read {getattr(error, 'filename', None) or unit.sources[0] + others}: "
            f"{one_line(error)}; mend that and run the same command again, "
            "which keeps finished work"
        ) from error


def read_task(
    task: Task,
    options: ReadOptions,
    *,
    skip: Callable[[Part], bool] = lambda _: False,
    dropped: Callable[[Part], pa.Table] | None = None,
) -> Iterator[ReadBatch]:
    """`dropped` gives a part's documents to reject, by `row`, with `reason` and `detail`."""
    unit = task.unit.name
    stream = batches(task.unit, options)
    records: Records | None = next(stream)
    number = order = size = 0
    while records is not None:
        following = next(stream, None)
        size += pc.sum(pc.binary_length(records.documents["text"]), min_count=0).as_py()
        ends_part = following is None or size >= PART_BYTES or order + 1 == _BATCHES_IN_A_PART
        if order == 0:
            wanted = task.takes(number) and not skip(Part(unit, number))
            copies, first_row = dropped(Part(unit, number)) if wanted and dropped else None, 0
        if wanted:
            kept = records if copies is None else _without(records, copies, first_row)
            slot = Slot(Part(unit, number), order, ends_part, following is None)
            yield ReadBatch(slot, kept.documents, kept.rejects)
        first_row += records.documents.num_rows
        number, order, size = (number + 1, 0, 0) if ends_part else (number, order + 1, size)
        records = following


def _without(records: Records, copies: pa.Table, first_row: int) -> Records:
    documents = records.documents
    in_part = copies["row"].to_numpy()
    low, high = np.searchsorted(in_part, [first_row, first_row + documents.num_rows])
    rows = in_part[low:high] - first_row
    dropped = documents.take(rows)
    rejects = pa.table(
        [
            dropped["source"],
            dropped["position"],
            copies["reason"][low:high],
            copies["detail"][low:high],
            pc.utf8_slice_codeunits(dropped["text"], 0, 200),
        ],
        schema=REJECT_SCHEMA,
    )
    keep = np.ones(documents.num_rows, bool)
    keep[rows] = False
    return Records(documents.filter(keep), pa.concat_tables([records.rejects, rejects]))
