"""What the job needs of a runner. Nothing here imports Beam."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from ner.errors import VarlikError
from pipelines.job.options import Options
from transforms.folder import Folder
from transforms.read.units import WorkUnit

if TYPE_CHECKING:
    from pipelines.job.plan import Plan

# Adds the job's transforms to a `beam.Pipeline`.
Graph = Callable[[Any], None]

_KNOWN_FAULT = re.compile(r"(?:VarlikError|UsageError|GazetteerError): (.*)")
_STEP = re.compile(r" \[while running .*")


class Runner(ABC):
    """By default a runner starts its workers, balances them and shuffles by itself."""

    @abstractmethod
    def check(self, options: Options) -> None:
        """Refuses a call that cannot work, before any storage is touched."""

    def prepare(self, outline: Sequence[WorkUnit], output: Folder) -> None:  # noqa: B027
        """Starts whatever can warm up while the job is planned."""

    def standing_by(self, plan: "Plan") -> AbstractContextManager[None]:
        """Keeps workers ready. It is entered before the job starts a thread or takes a lock."""
        return nullcontext()

    @property
    def lane_count(self) -> int | None:
        """Among how many workers the job shares out its tasks, unless the runner does that."""
        return None

    @property
    def outlives_command(self) -> bool:
        return False

    def scratch(self, output: Folder) -> AbstractContextManager[str | None]:
        """A folder to shuffle through, unless the runner has a shuffle of its own."""
        return nullcontext()

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """For the manifest."""

    @abstractmethod
    def run(self, graph: Graph) -> bool:
        """Whether it waited for the job to finish."""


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
