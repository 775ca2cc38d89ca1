"""What the job needs of a runner, and choosing one. Nothing here imports Beam."""

import argparse
import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from ner.errors import UsageError, VarlikError
from pipelines.job.options import Options
from pipelines.job.schedule import Backlog, Lane
from transforms.folder import Folder

# Adds the job's transforms to a `beam.Pipeline`.
Graph = Callable[[Any], None]

_LOCAL_NAMES = ("direct", "fnapi", "switchingdirect")
_KNOWN_FAULT = re.compile(r"(?:VarlikError|UsageError|GazetteerError): (.*)")
_STEP = re.compile(r" \[while running .*")


class Runner(Protocol):
    def check(self, options: Options) -> None:
        """Refuses a call that cannot work, before any storage is touched."""

    def prepare(self, backlog: Backlog) -> None:
        """Starts whatever can warm up while the job is planned."""

    def lanes(self, backlog: Backlog) -> list[Lane]: ...

    def scratch(self, output: Folder) -> AbstractContextManager[str | None]:
        """A folder to shuffle through, unless the runner has a shuffle of its own."""

    def describe(self) -> dict[str, Any]:
        """For the manifest."""

    def run(self, graph: Graph) -> bool:
        """Whether it waited for the job to finish."""


def choose_runner(name: str | None, workers: int | None, flags: Sequence[str]) -> Runner:
    # Those who know Beam give these two among its own options.
    parser = argparse.ArgumentParser(prog="varlik extract --", add_help=False, allow_abbrev=False)
    parser.add_argument("--runner")
    parser.add_argument("--direct_num_workers", type=int)
    known, others = parser.parse_known_args(flags)
    if name and known.runner and _short(name) != _short(known.runner):
        raise UsageError(f"--runner is given as both {name} and {known.runner}; give one")
    name = name or known.runner or "DirectRunner"
    if _short(name) in _LOCAL_NAMES:
        from pipelines.runners.local import LocalRunner

        return LocalRunner(workers or max(known.direct_num_workers or 0, 0) or None, others)
    if _short(name) == "dataflow":
        from pipelines.runners.dataflow import DataflowRunner

        return DataflowRunner("DataflowRunner", workers, others)
    from pipelines.runners.cluster import ClusterRunner

    return ClusterRunner(name, workers, others)


def _short(name: str) -> str:
    return name.rpartition(".")[2].casefold().removesuffix("runner")


class JobError(VarlikError):
    """A failure that we did not foresee, with the traceback that tells more."""

    def __init__(self, report: str) -> None:
        lines = [line for line in report.splitlines() if line[:1].strip()]
        super().__init__(f"the job failed: {lines[-1][:500] if lines else 'no cause was given'}")
        self.report = report


def failure(report: str) -> VarlikError:
    """One line from a worker's traceback, which reaches us as text."""
    known = _KNOWN_FAULT.findall(report)
    return VarlikError(_STEP.sub("", known[-1])) if known else JobError(report)
