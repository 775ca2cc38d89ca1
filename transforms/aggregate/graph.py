"""The transform that writes `stats/` from the published parts."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import apache_beam as beam
from apache_beam.pvalue import AsIter, AsSingleton, TaggedOutput
from apache_beam.typehints import KV

from ner.arrays.cache import forget_everything
from transforms.aggregate import summing
from transforms.aggregate.counting import Totals
from transforms.parts import Part
from transforms.publish import Destination
from transforms.shuffle import Shuffle

_Group = tuple[int, Iterable[tuple[str, bytes]]]


def _count(part: Part, destination: Destination, partitions: int, phrases: bool) -> Iterator[Any]:
    forget_everything()  # annotation is over, and the sums need the memory
    shares, totals = summing.count_part(part, destination.folder, partitions, phrases)
    yield from shares
    yield TaggedOutput("totals", totals)


def _sum(group: _Group, destination: Destination, partitions: int) -> Iterator[Any]:
    questions, pairs, totals = summing.sum_partition(*group, destination.checked(), partitions)
    yield from questions
    yield from (TaggedOutput("pairs", share) for share in pairs)
    yield TaggedOutput("totals", totals)


def _answer(group: _Group) -> list[summing.Share]:
    return summing.answer(group[1])


def _write_pairs(group: _Group, totals: Totals, destination: Destination) -> int:
    summing.write_pairs(*group, totals["counts", "sentences"], destination.checked())
    return group[0]


def _finish(totals: Totals, written: Iterable[int], destination: Destination, phrases: bool) -> Any:
    """`written` is here to make this step wait for the pairs."""
    summing.write_totals(totals, destination.checked(), phrases=phrases)
    return totals


def _add(many: Iterable[Totals]) -> Any:
    added: Totals = Counter()
    for totals in many:
        added.update(totals)
    return added


def _as_shares(collection: beam.PCollection) -> beam.PCollection:
    """Beam infers no type for tagged outputs, and a runner flattens only equal coders."""
    collection.element_type = KV[int, KV[str, bytes]]
    return collection


class Aggregate(beam.PTransform):
    """Parts to one element, the run's totals, given once every table of `stats/` is written."""

    def __init__(
        self, destination: Destination, partitions: int, scratch: str | None, *, phrases: bool
    ) -> None:
        super().__init__()
        self._destination = destination
        self._partitions = partitions
        self._scratch = scratch
        self._phrases = phrases

    def expand(self, parts: beam.PCollection) -> beam.PCollection:
        destination, partitions, phrases = self._destination, self._partitions, self._phrases
        counted = parts | "CountPart" >> beam.FlatMap(
            _count, destination, partitions, phrases
        ).with_outputs("totals", main="shares")
        summed = (
            _as_shares(counted.shares)
            | "GroupCounts" >> Shuffle(self._scratch)
            | "SumPartition"
            >> beam.FlatMap(_sum, destination, partitions).with_outputs(
                "pairs", "totals", main="questions"
            )
        )
        totals = (
            (counted.totals, summed.totals)
            | "AllTotals" >> beam.Flatten()
            | "AddTotals" >> beam.CombineGlobally(_add)
        )
        answers = (
            _as_shares(summed.questions)
            | "GroupQuestions" >> Shuffle(self._scratch)
            | "LookUpNames" >> beam.FlatMap(_answer)
        )
        written = (
            (_as_shares(summed.pairs), _as_shares(answers))
            | "PairsAndAnswers" >> beam.Flatten()
            | "GroupPairs" >> Shuffle(self._scratch)
            | "WritePairs" >> beam.Map(_write_pairs, AsSingleton(totals), destination)
        )
        return totals | "WriteTypes" >> beam.Map(_finish, AsIter(written), destination, phrases)
