"""The transform that finds copies from the stored prints, and stores each part's verdicts."""

from collections.abc import Iterable
from typing import Any

import apache_beam as beam

from transforms.copies import finding
from transforms.copies.prints import Dedup
from transforms.shuffle import Shuffle
from transforms.write.publish import Destination


def _run(group: Any, step: Any, destination: Destination) -> Iterable[Any]:
    yield from step(*group, destination.checked())


class FindCopies(beam.PTransform):
    """Takes the shares of `finding.plan_lots`. It gives nothing, but that can be waited for."""

    def __init__(self, dedup: Dedup, destination: Destination, scratch: str | None) -> None:
        super().__init__()
        self._dedup = dedup
        self._destination = destination
        self._scratch = scratch

    def expand(self, shares: beam.PCollection) -> beam.PCollection:
        for name, step in finding.steps(self._dedup).items():
            grouped = (shares,) | f"GroupTo{name}" >> Shuffle(self._scratch)
            shares = grouped | name >> beam.FlatMap(_run, step, self._destination)
        return shares
