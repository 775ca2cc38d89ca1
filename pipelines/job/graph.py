"""The Beam graph of `extract`."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

import apache_beam as beam
from apache_beam.pvalue import AsSingleton

from pipelines.job.manifest import write_manifest
from pipelines.job.plan import Plan
from pipelines.job.schedule import Lane, partition_count
from transforms.aggregate.graph import Aggregate
from transforms.annotate import Annotate
from transforms.dedup import FindDuplicates
from transforms.partitions import unpack
from transforms.parts import Parcel, Part, read_task
from transforms.publish import Destination
from transforms.read import ReadOptions
from transforms.resources import Lists
from transforms.rows import tabulate
from transforms.write import WriteParts


def build(
    pipeline: beam.Pipeline,
    *,
    plan: Plan,
    lanes: Sequence[Lane],
    finished: Sequence[Part],
    destination: Destination,
    scratch: str | None,
    started: datetime,
) -> None:
    options, partitions = plan.options, partition_count(plan.units)
    lists = AsSingleton(
        pipeline | beam.Impulse() | "LoadLists" >> beam.Map(_load_lists, destination)
    )
    if options.dedup and lanes:
        parcels = _without_duplicates(pipeline, plan, lanes, partitions, scratch)
    else:
        parcels = pipeline | "Plan" >> _create(lanes) | "Read" >> beam.FlatMap(_read, options.read)
    written = (
        parcels
        | Annotate(plan.model, lists)
        | "Tabulate" >> beam.Map(tabulate, options.outputs)
        | WriteParts(destination)
    )
    earlier = pipeline | "FinishedEarlier" >> _create(finished, reshuffle=False)
    _ = (
        (written, earlier)
        | "AllParts" >> beam.Flatten()
        | "SpreadParts" >> beam.Reshuffle()
        | Aggregate(destination, partitions, scratch, phrases=options.outputs.phrases)
        | "WriteManifest" >> beam.Map(write_manifest, plan.description, started, destination)
    )


def _create(values: Iterable[Any], *, reshuffle: bool = True) -> beam.Create:
    return beam.Create(values, reshuffle).with_output_types(Any)


def _load_lists(_: bytes, destination: Destination) -> Any:
    return Lists.fetch(destination.checked())


def _read(lane: Any, options: ReadOptions) -> Iterator[Parcel]:
    for task in lane:
        yield from read_task(task, options)


def _without_duplicates(
    pipeline: beam.Pipeline, plan: Plan, lanes: Sequence[Lane], partitions: int, scratch: str | None
) -> beam.PCollection:
    """A first pass over all the input finds the duplicates; each lane gets those of its units."""
    lanes_of: dict[str, set[int]] = {}
    for number, lane in enumerate(lanes):
        for task in lane:
            lanes_of.setdefault(task.unit.name, set()).add(number)
    routes = [(unit.name, sorted(lanes_of.get(unit.name, ()))) for unit in plan.units]
    duplicates = (
        pipeline
        | "AllUnits" >> beam.Create(enumerate(plan.units)).with_output_types(tuple[int, Any])
        | FindDuplicates(plan.options.read, partitions, scratch)
        | "ToLanes" >> beam.FlatMap(_route, routes).with_output_types(tuple[int, Any])
    )
    numbered = pipeline | "Plan" >> beam.Create(
        enumerate(lanes), reshuffle=False
    ).with_output_types(tuple[int, Any])
    return (
        (numbered, duplicates)
        | "JoinDuplicates" >> beam.CoGroupByKey()
        | "DropLaneKeys" >> beam.Values()
        | "Read" >> beam.FlatMap(_read_distinct, plan.options.read)
    )


def _route(duplicates: Any, routes: list[tuple[str, list[int]]]) -> list[Any]:
    unit, packed = duplicates
    name, lanes = routes[unit]
    return [(lane, (name, packed)) for lane in lanes]


def _read_distinct(joined: Any, options: ReadOptions) -> Iterator[Parcel]:
    (lane,), duplicates = joined
    by_unit = dict(duplicates)
    for task in lane:
        packed = by_unit.get(task.unit.name)
        yield from read_task(task, options, unpack(packed) if packed else None)
