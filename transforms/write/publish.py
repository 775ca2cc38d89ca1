"""Publishing a part: its tables first, then the mark that lets a later run skip it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pyarrow as pa

from ner.errors import VarlikError
from transforms.elements import Part, RowBatch
from transforms.folder import DONE, RUN_ID, Folder
from transforms.grouping import ranked
from transforms.statistics.partial import count_part
from transforms.write import lease

_WRITERS = 2
# One listing of the marks tells all that is finished. Each holds its part's partial sums.
_MARK = re.compile(r"part-(\w+)-(\d+)\.(more|last)")


@dataclass(frozen=True)
class Destination:
    """The output folder, for as long as it belongs to the run `run_id`."""

    folder: Folder
    run_id: str

    def checked(self) -> Folder:
        """A job on a cluster can outlive its command, and must not write into the next one's."""
        found = self.folder.read(RUN_ID)
        if found is None:
            raise VarlikError(
                f"a worker does not find the run in {self.folder}; "
                "give an --output that all workers share, and leave it alone during the run"
            )
        if found.decode() != self.run_id:
            raise VarlikError(f"another run has taken over {self.folder}; use another --output")
        self.renew()
        return self.folder

    def renew(self) -> None:
        lease.renew(self.folder, self.run_id)

    def has(self, part: Part, marks: str = DONE) -> bool:
        """Asked as late as possible: when Flink loses a worker, it starts the whole job again."""
        self.renew()
        return any(self.folder.exists(f"{marks}/{mark_name(part, last)}") for last in (True, False))


def mark_name(part: Part, is_last: bool) -> str:
    return f"{part.name}.{'last' if is_last else 'more'}"


def publish(batches: Iterable[RowBatch], destination: Destination) -> Part:
    """Writes all the batches of one part. Doing so again changes nothing."""
    ordered = sorted(batches, key=lambda batch: batch.slot.order)
    last = ordered[-1].slot
    folder = destination.checked()
    tables = {
        name: pa.concat_tables(batch.tables[name] for batch in ordered)
        for name in ordered[0].tables
    }
    tables["entities"] = _encoded(tables["entities"])
    # Encoding needs no lock of Python's, so the core goes on while a file waits for its storage.
    with ThreadPoolExecutor(_WRITERS) as writers:
        written = writers.map(folder.write_table, map(last.part.file, tables), tables.values())
        sums = count_part(tables).sealed()
        list(written)
    folder.write(f"{DONE}/{mark_name(last.part, last.ends_unit)}", sums)
    return last.part


def _encoded(entities: pa.Table) -> pa.Table:
    """Counting and Parquet would each look these strings up."""
    for name in ("type", "canonical", "entity"):
        at = entities.schema.get_field_index(name)
        entities = entities.set_column(at, name, ranked(entities[name]))
    return entities


def marked_parts(folder: Folder) -> dict[Part, bool]:
    """Each published part, and whether it is the last of its unit."""
    return read_marks(folder.names(DONE))


def read_marks(names: Iterable[str]) -> dict[Part, bool]:
    marks = filter(None, map(_MARK.fullmatch, names))
    return {Part(mark[1], int(mark[2])): mark[3] == "last" for mark in marks}


def finished_units(marks: Mapping[Part, bool]) -> set[str]:
    counts = Counter(part.unit for part in marks)
    return {
        part.unit for part, is_last in marks.items() if is_last and counts[part.unit] > part.number
    }
