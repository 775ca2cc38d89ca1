"""Sharing the unfinished work among workers. No row of the output depends on how it is shared."""

import heapq
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, zip_longest
from math import ceil

from transforms.elements import Part
from transforms.parts import PART_BYTES, Task
from transforms.read.units import WorkUnit
from transforms.write.publish import finished_units

# What reading a unit costs, as a share of reading and annotating it.
_READING_SHARE = 0.1
_TOLERATED_IMBALANCE = 1.1
_BYTES_IN_A_CLUSTER_TASK = 1 << 30
_MOST_TURNS_ON_A_CLUSTER = 16
_MOST_SPARE_FILES = 10_000

# Tasks that one worker does in a row.
Lane = list[Task]


@dataclass(frozen=True)
class Backlog:
    """Each unfinished unit as one task, with an estimate of the bytes left in it."""

    tasks: list[Task]
    sizes: list[int]

    @classmethod
    def of(cls, units: Sequence[WorkUnit], finished: Mapping[Part, bool]) -> "Backlog":
        whole, written = finished_units(finished), Counter(part.unit for part in finished)
        tasks, sizes = [], []
        for unit in units:
            if (name := unit.name) not in whole:
                size = unit.text_bytes
                tasks.append(Task(unit))
                sizes.append(max(size - written[name] * PART_BYTES, size // 20, 1))
        return cls(tasks, sizes)

    def lanes(self, count: int | None) -> list[Lane]:
        return self.cluster_lanes() if count is None else self.local_lanes(count)

    def cluster_lanes(self) -> list[Lane]:
        """A task in each lane: a cluster balances them itself."""
        return [
            [share]
            for task, size in zip(self.tasks, self.sizes, strict=True)
            for share in _in_turns(
                task, min(ceil(size / _BYTES_IN_A_CLUSTER_TASK), _MOST_TURNS_ON_A_CLUSTER)
            )
        ]

    def local_lanes(self, workers: int) -> list[Lane]:
        """At most a lane for each worker, of about equal length.

        The local runner deals its elements out once, so the balance is made here. Large units are
        shared for as long as that is what keeps the lanes uneven.
        """
        turns = [1] * len(self.tasks)
        best, loads = self._deal(turns, workers)
        shortest = max(loads)
        while max(loads) > _TOLERATED_IMBALANCE * sum(loads) / workers:
            divisible = [
                at
                for at, size in enumerate(self.sizes)
                if turns[at] < min(workers, size // PART_BYTES)
            ]
            if not divisible:
                break
            turns[max(divisible, key=lambda at: self.sizes[at] / turns[at])] += 1
            lanes, loads = self._deal(turns, workers)
            if max(loads) < shortest:
                best, shortest = lanes, max(loads)
        return [lane for lane in best if lane]

    def _deal(self, turns: list[int], workers: int) -> tuple[list[Lane], list[float]]:
        """The costliest task first, each to the lane with the least work so far."""
        costed = [
            (size * (_READING_SHARE + (1 - _READING_SHARE) / count), share)
            for task, size, count in zip(self.tasks, self.sizes, turns, strict=True)
            for share in _in_turns(task, count)
        ]
        lanes: list[Lane] = [[] for _ in range(workers)]
        loads = [(0.0, at) for at in range(workers)]
        for cost, task in sorted(costed, key=lambda pair: -pair[0]):
            load, at = loads[0]
            lanes[at].append(task)
            heapq.heapreplace(loads, (load + cost, at))
        return lanes, [load for load, _ in loads]


def with_spares(lanes: list[Lane]) -> Iterator[Lane]:
    """Each lane, followed by the other lanes' last tasks, since sizes only hint at times."""
    for lane in lanes:
        ends = zip_longest(*(other[:0:-1] for other in lanes if other is not lane))
        spares = [task for tasks in ends for task in tasks if task]
        files = accumulate(len(task.unit.pieces) for task in spares)
        yield lane + spares[: sum(count <= _MOST_SPARE_FILES for count in files)]


def claimed(lane: Lane, scratch: str | None, work: str) -> Iterator[Task]:
    """The tasks that no other worker has begun for this `work`, by the files in `scratch`."""
    for task in lane:
        try:
            if scratch:
                os.makedirs(scratch, exist_ok=True)
                open(os.path.join(scratch, f"{work}-{task.unit.name}-{task.turn}"), "x").close()
        except FileExistsError:
            continue
        except OSError:  # doing a task twice harms nothing, and its own writing tells the cause
            pass
        yield task


def _in_turns(task: Task, turns: int) -> list[Task]:
    if turns == 1:
        return [task]
    return [replace(task, turn=turn, turns=turns) for turn in range(turns)]
