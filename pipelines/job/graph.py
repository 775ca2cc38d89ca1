"""The Beam graph of `extract`."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import partial
from itertools import groupby
from typing import Any

import apache_beam as beam
from apache_beam.pvalue import AsIter, AsSingleton

from ner.errors import VarlikError
from pipelines.job.cuts import store_cuts, stored_cuts
from pipelines.job.manifest import write_manifest
from pipelines.job.options import Options
from pipelines.job.plan import Plan
from pipelines.job.schedule import Backlog, claimed, with_spares
from transforms.aggregate import Aggregate
from transforms.annotate import Annotate, map_and_forget
from transforms.copies import finding
from transforms.copies.graph import FindCopies
from transforms.copies.prints import print_part
from transforms.copies.verdicts import dropped_rows
from transforms.elements import TextBatch
from transforms.folder import DONE, PRINTS, Folder
from transforms.long_documents import tabulate_all, without_long_texts
from transforms.parts import read_task
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import (
    cut_units,
    find_cuts,
    pack_outline,
    uncut_units,
    unpack_outline,
)
from transforms.read.units import WorkUnit
from transforms.resources import Lists
from transforms.statistics import summing
from transforms.write.graph import WriteParts
from transforms.write.publish import Destination, finished_units, mark_name, read_marks


def build(
    pipeline: beam.Pipeline,
    *,
    plan: Plan,
    lane_count: int | None,
    destination: Destination,
    scratch: str | None,
    started: datetime,
) -> None:
    """A step that takes `AsIter` of another and does not read it only waits for that."""
    options, job = plan.options, (lane_count, destination)
    lists = pipeline | beam.Impulse() | "LoadLists" >> beam.Map(_load_lists, destination)
    # One packed element: Beam would put a million files into the graph one by one.
    outline = pipeline | "Outline" >> beam.Create([pack_outline(plan.outline)])
    if uncut_units(plan.outline, stored_cuts(options.folder)):
        found = (
            outline
            | "ListLargeFiles" >> beam.FlatMap(_large_files, destination)
            | "SpreadLargeFiles" >> beam.Reshuffle()
            | "FindCuts" >> beam.Map(_find_cuts, options.read, destination)
        )
        outline = outline | "StoreCuts" >> beam.Map(_store_cuts, AsIter(found), destination)
    judged: Any = ()
    if options.dedup:
        printed = (
            outline
            | "SchedulePrints" >> beam.FlatMap(_schedule, (), PRINTS, scratch, *job)
            | "SpreadPrints" >> beam.Reshuffle()
            | "TakePrints" >> beam.FlatMap(_take_prints, options, scratch, destination)
        )
        judged = AsIter(
            outline
            | "ListPrints" >> beam.FlatMap(_list_prints, AsIter(printed), *job)
            | FindCopies(options.dedup, destination, scratch)
        )
    written = (
        outline
        | "Schedule" >> beam.FlatMap(_schedule, judged, DONE, scratch, *job)
        | "SpreadLanes" >> beam.Reshuffle()
        # Flink ends a fused stage at each side input. Here, no text has to cross that end.
        | "Read" >> beam.FlatMap(_read, options, scratch, destination, AsSingleton(lists))
        | Annotate(plan.model)
        | "Tabulate" >> map_and_forget(tabulate_all, options.outputs, plan.model)
        | WriteParts(destination)
    )
    _ = (
        outline
        | "ListParts" >> beam.FlatMap(_list_parts, AsIter(written), *job)
        | "SpreadLots" >> beam.Reshuffle()
        | Aggregate(destination, scratch, options.outputs.tables)
        | "WriteManifest" >> beam.Map(write_manifest, plan.description, started, destination)
    )


def _load_lists(_: bytes, destination: Destination) -> Any:
    return Lists.fetch(destination.checked())


def _large_files(packed: bytes, destination: Destination) -> Iterator[Any]:
    yield from uncut_units(unpack_outline(packed), stored_cuts(destination.checked()))


def _find_cuts(unit: Any, options: ReadOptions, destination: Destination) -> Any:
    destination.renew()
    return unit.fingerprint, find_cuts(unit, options)


def _store_cuts(packed: bytes, found: Iterable[Any], destination: Destination) -> bytes:
    folder = destination.checked()
    store_cuts(folder, stored_cuts(folder) | dict(found))
    return packed


def _units(packed: bytes, folder: Folder) -> list[WorkUnit]:
    return cut_units(unpack_outline(packed), stored_cuts(folder))


def _schedule(
    packed: bytes,
    _: Iterable[Any],
    marks: str,
    scratch: str | None,
    lane_count: int | None,
    destination: Destination,
) -> Iterator[Any]:
    """The lanes of the units that lack a file in the folder `marks`."""
    folder = destination.checked()
    lanes = Backlog.of(_units(packed, folder), read_marks(folder.names(marks))).lanes(lane_count)
    yield from with_spares(lanes) if scratch else lanes


def _take_prints(
    lane: Any, options: Options, scratch: str | None, destination: Destination
) -> Iterator[Any]:
    for task in claimed(lane, scratch, f"{destination.run_id}-prints"):
        reads = read_task(task, options.read, skip=partial(destination.has, marks=PRINTS))
        for part, batches in groupby(reads, lambda read: read.slot.part):
            own = list(batches)
            prints = print_part([read.documents for read in own], task.unit, options.dedup)
            name = mark_name(part, own[-1].slot.ends_unit)
            destination.checked().write(f"{PRINTS}/{name}", prints.sealed(None))
            yield name


def _read(
    lane: Any, options: Options, scratch: str | None, destination: Destination, lists: Any
) -> Iterator[TextBatch]:
    dropped = partial(dropped_rows, destination.folder) if options.dedup else None
    for task in claimed(lane, scratch, destination.run_id):
        for read in read_task(task, options.read, skip=destination.has, dropped=dropped):
            yield TextBatch(read, without_long_texts(read.documents["text"]), lists)


def _list_prints(
    packed: bytes, _: Iterable[Any], lane_count: int | None, destination: Destination
) -> Iterator[Any]:
    folder = destination.checked()
    units = _units(packed, folder)
    yield from finding.plan_lots(_all_marks(folder, PRINTS, units), units, lane_count or 1)


def _list_parts(
    packed: bytes, _: Iterable[Any], lane_count: int | None, destination: Destination
) -> Iterator[Any]:
    folder = destination.checked()
    sizes = _all_marks(folder, DONE, _units(packed, folder))
    files = {f"{DONE}/{name}": size for name, size in sizes.items()}
    yield from summing.plan_lots(files, lane_count or 1)


def _all_marks(folder: Folder, marks: str, units: list[WorkUnit]) -> dict[str, int]:
    """The size of each part's file in `marks`, from this attempt or an earlier one."""
    sizes = folder.sizes(marks)
    parts, names = read_marks(sizes), {unit.name for unit in units}
    if missing := len(names - finished_units(parts)):
        raise VarlikError(
            f"{missing:,} work units are missing from {folder}; "
            "run the same command again, and leave the folder alone during the run"
        )
    if any(part.unit not in names for part in parts):
        raise VarlikError(f"{folder} holds parts of other work units too; add --overwrite")
    return {mark_name(*mark): sizes[mark_name(*mark)] for mark in parts.items()}
