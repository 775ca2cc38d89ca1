"""The Beam graph of `extract`."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

import apache_beam as beam
from apache_beam.pvalue import AsIter, AsSingleton, TaggedOutput

from ner.errors import VarlikError
from pipelines.job.cuts import store_cuts, stored_cuts
from pipelines.job.manifest import write_manifest
from pipelines.job.plan import Plan
from pipelines.job.schedule import Backlog, partition_count
from transforms.annotate import Annotate
from transforms.dedup import FindDuplicates
from transforms.elements import AnnotatedBatch, TextBatch
from transforms.folder import DONE
from transforms.long_documents import tabulate_all, without_long_texts
from transforms.partitions import unpack
from transforms.parts import read_task
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import (
    cut_units,
    find_cuts,
    pack_outline,
    uncut_units,
    unpack_outline,
)
from transforms.resources import Lists
from transforms.statistics.graph import Aggregate
from transforms.statistics.summing import plan_lots
from transforms.write.graph import WriteParts
from transforms.write.publish import (
    Destination,
    finished_units,
    mark_name,
    marked_parts,
    read_marks,
)

_Numbered = tuple[int, Any]


def build(
    pipeline: beam.Pipeline,
    *,
    plan: Plan,
    lane_count: int | None,
    destination: Destination,
    scratch: str | None,
    started: datetime,
) -> None:
    options, partitions = plan.options, partition_count(plan.outline)
    lists = pipeline | beam.Impulse() | "LoadLists" >> beam.Map(_load_lists, destination)
    # One packed element: Beam would put a million files into the graph one by one.
    outline = pipeline | "Outline" >> beam.Create([pack_outline(plan.outline)])
    found: Any = ()
    if uncut_units(plan.outline, {}):
        found = AsIter(
            outline
            | "ListLargeFiles" >> beam.FlatMap(_large_files, destination)
            | "SpreadLargeFiles" >> beam.Reshuffle()
            | "FindCuts" >> beam.Map(_find_cuts, options.read, destination)
        )
    scheduled = outline | "Schedule" >> beam.FlatMap(
        _schedule, found, lane_count, options.dedup, destination
    ).with_outputs("units", "routes", main="lanes")
    routes = AsSingleton(scheduled.routes)
    if options.dedup:
        work = _with_duplicates(scheduled, routes, options.read, partitions, destination, scratch)
    else:
        work = (
            scheduled.lanes | "NoDuplicates" >> beam.Map(_alone) | "SpreadLanes" >> beam.Reshuffle()
        )
    written = (
        work
        # Flink ends a fused stage at each side input. Here, no text has to cross that end.
        | "Read" >> beam.FlatMap(_read, options.read, destination, AsSingleton(lists))
        | Annotate(plan.model)
        | "Tabulate"
        >> beam.Map(tabulate_all, options.outputs, plan.model).with_input_types(
            AnnotatedBatch, Any, Any
        )
        | WriteParts(destination)
    )
    _ = (
        scheduled.routes
        | "ListParts" >> beam.FlatMap(_list_parts, AsIter(written), lane_count, destination)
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


def _schedule(
    packed: bytes,
    found: Iterable[Any],
    lane_count: int | None,
    dedup: bool,
    destination: Destination,
) -> Iterator[Any]:
    """The numbered lanes of what is unfinished, and `routes`: each unit's name and lanes.

    For `dedup`, it also gives every numbered unit.
    """
    folder = destination.checked()
    outline, cuts = unpack_outline(packed), stored_cuts(folder)
    if new := dict(found):
        store_cuts(folder, cuts := cuts | new)
    units = cut_units(outline, cuts)
    lanes = Backlog.of(units, marked_parts(folder)).lanes(lane_count)
    lanes_of: dict[str, set[int]] = {unit.name: set() for unit in units}
    for number, lane in enumerate(lanes):
        for task in lane:
            lanes_of[task.unit.name].add(number)
        yield number, lane
    yield TaggedOutput("routes", list(lanes_of.items()))
    if dedup and lanes:
        yield from (TaggedOutput("units", numbered) for numbered in enumerate(units))


def _alone(numbered: Any) -> Any:
    return numbered[1], {}


def _read(
    work: Any, options: ReadOptions, destination: Destination, lists: Any
) -> Iterator[TextBatch]:
    lane, duplicates = work
    for task in lane:
        packed = duplicates.get(task.unit.name)
        dropped = unpack(packed) if packed else None
        for read in read_task(task, options, skip=destination.has, duplicates=dropped):
            yield TextBatch(read, without_long_texts(read.documents["text"]), lists)


def _list_parts(
    routes: Any, written: Iterable[Any], lane_count: int | None, destination: Destination
) -> Iterator[Any]:
    """The parts of this attempt and of earlier ones, in lots. `written` only makes it wait."""
    sizes = destination.checked().sizes(DONE)
    marks, units = read_marks(sizes), {name for name, _ in routes}
    if missing := len(units - finished_units(marks)):
        raise VarlikError(
            f"{missing:,} work units are missing from {destination.folder}; "
            "run the same command again, and leave the folder alone during the run"
        )
    if any(part.unit not in units for part in marks):
        raise VarlikError(
            f"{destination.folder} holds parts of other work units too; add --overwrite"
        )
    names = (mark_name(*mark) for mark in marks.items())
    yield from plan_lots({f"{DONE}/{name}": sizes[name] for name in names}, lane_count or 1)


def _with_duplicates(
    scheduled: Any,
    routes: AsSingleton,
    options: ReadOptions,
    partitions: int,
    destination: Destination,
    scratch: str | None,
) -> beam.PCollection:
    """A first pass over all the input finds the duplicates; each lane gets those of its units."""
    duplicates = (
        scheduled.units
        | "SpreadUnits" >> beam.Reshuffle()
        | "RenewLease" >> beam.Map(_renewing, destination).with_output_types(_Numbered)
        | FindDuplicates(options, partitions, scratch)
        | "ToLanes" >> beam.FlatMap(_route, routes).with_output_types(_Numbered)
    )
    lanes = scheduled.lanes | "KeyLanes" >> beam.Map(tuple).with_output_types(_Numbered)
    return (lanes, duplicates) | "JoinDuplicates" >> beam.CoGroupByKey() | "Pair" >> beam.Map(_pair)


def _renewing(element: Any, destination: Destination) -> Any:
    destination.renew()
    return element


def _route(duplicates: Any, routes: Any) -> list[Any]:
    unit, packed = duplicates
    name, lanes = routes[unit]
    return [(lane, (name, packed)) for lane in lanes]


def _pair(joined: Any) -> Any:
    _, ((lane,), duplicates) = joined
    return lane, dict(duplicates)
