"""Running on this machine, with the engine of Beam's DirectRunner and a process for each core."""

import logging
import os
import shutil
import tempfile
import traceback
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from math import ceil
from typing import TYPE_CHECKING, Any

from ner.errors import UsageError
from pipelines.job.options import Options
from pipelines.job.runner import Graph, Runner, failure
from pipelines.job.schedule import Backlog
from pipelines.runners.local import processes
from pipelines.runners.local.capacity import affordable_workers
from pipelines.runners.tuning import import_lean_beam, is_untouched
from transforms.folder import TEMPORARY, Folder
from transforms.read import limits
from transforms.read.planning.planner import uncut_units
from transforms.read.units import WorkUnit

if TYPE_CHECKING:
    from pipelines.job.plan import Plan

# With less text than this, a worker would take longer to start than to finish.
_BYTES_WORTH_A_WORKER = 4 << 20
# What the statistics shuffle for each byte of news text, rounded up.
_SHUFFLE_SHARE = 1.0
_log = logging.getLogger(__name__)


class LocalRunner(Runner):
    """One worker is this process itself."""

    def __init__(self, workers: int | None, flags: Sequence[str]) -> None:
        self._asked = workers
        self._workers = workers or 1
        self._flags = list(flags)
        self._is_all_local = self._began_untouched = False
        self._model, self._works = "default", ["extract", "tag"]
        self._processes: processes.Workers = {}

    def check(self, options: Options) -> None:
        if self._flags:
            from apache_beam.options.pipeline_options import PipelineOptions

            parsed = PipelineOptions(self._flags)
            known = parsed.get_all_options()
            unknown = parsed.get_all_options(retain_unknown_options=True).keys() - known.keys()
            if unknown or not self._flags[0].startswith("--"):
                word = f"--{min(unknown)}" if unknown else self._flags[0]
                raise UsageError(f"Beam has no option {word}; only Beam's options follow --")
        self._model, self._began_untouched = options.model, is_untouched()
        self._works += ["chunk"] * options.outputs.phrases + ["near-dedup"] * options.dedup.near
        lists = (options.aliases, options.geonames, *(path for _, path in options.gazetteers))
        locations = (*options.inputs, options.folder.location, options.model, *lists)
        self._is_all_local = not any("://" in (location or "") for location in locations)
        if options.folder.location.startswith("memory://"):
            self._asked = 1

    def prepare(self, outline: Sequence[WorkUnit], output: Folder) -> None:
        backlog = Backlog.of(outline, {})
        size = sum(backlog.sizes)
        wanted = self._asked or min(
            affordable_workers(), max(ceil(size / _BYTES_WORTH_A_WORKER), 1)
        )
        uncut = sum(unit.text_bytes // limits.UNIT_BYTES for unit in uncut_units(outline, {}))
        lanes = min(len(backlog.local_lanes(wanted)) + uncut, wanted)
        # A worker with no lane only shares the statistics, which a second one may be asked for.
        self._workers = max(lanes, min(self._asked or 1, 2))
        if not output.is_local:
            _warn_of_little_room(int(size * _SHUFFLE_SHARE))
        with self._environment():
            self._load()

    def _environment(self) -> AbstractContextManager[None]:
        return processes.environment() if self._workers > 1 else nullcontext()

    def _load(self) -> None:
        """Beam is imported on one core while the engine's tables are unpacked on another."""
        from ner.arrays.first_run import prepare_kernels
        from ner.recognizer import loading_ahead

        prepare_kernels(*self._works)
        if self._workers > 1 and not self._may_fork():
            processes.start_server()
        if self._began_untouched:
            runs_engine = self._workers == 1 or self._may_fork()
            with loading_ahead(self._model) if runs_engine else nullcontext():
                import_lean_beam()
                import pipelines.job.graph
                import pipelines.runners.local.environment  # noqa: F401

    def _may_fork(self) -> bool:
        # Clients of remote storage keep connections open, which a fork would share.
        return self._is_all_local and self._began_untouched and processes.may_fork()

    @contextmanager
    def standing_by(self, plan: "Plan") -> Iterator[None]:
        from transforms.resources import warm_up

        with self._environment():
            try:
                if self._workers > 1 and self._may_fork():
                    warm_up(plan.model, plan.lists)
                    processes.start_workers(self._processes, self._workers, by_fork=True)
                yield
            finally:
                processes.stop_workers(self._processes)

    @property
    def lane_count(self) -> int:
        return self._workers

    @contextmanager
    def scratch(self, output: Folder) -> Iterator[str | None]:
        # In the output folder, what a killed run leaves behind is found by the next one.
        own = os.path.join(output.location, TEMPORARY)
        folder = own if output.is_local else tempfile.mkdtemp(prefix="varlik-")
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def describe(self) -> dict[str, Any]:
        return {"name": "DirectRunner", "workers": self._workers}

    def run(self, graph: Graph) -> bool:
        import apache_beam as beam
        from apache_beam.options.pipeline_options import DirectOptions
        from apache_beam.runners.portability.fn_api_runner import FnApiRunner

        from pipelines.runners.local.environment import BeamOptions, ProcessEnvironment, supervise

        options = BeamOptions(self._flags, direct_num_workers=self._workers)
        direct = options.view_as(DirectOptions)
        in_processes = self._workers > 1 and direct.direct_running_mode != "multi_threading"
        if direct.direct_running_mode == "multi_processing":
            direct.direct_running_mode = "in_memory"  # Beam's own processes hang when one dies
        # By its name, DirectRunner would download Prism and run on one core.
        engine = FnApiRunner(default_environment=ProcessEnvironment() if in_processes else None)
        pipeline = beam.Pipeline(engine, options)
        graph(pipeline)
        if in_processes:
            try:
                if not self._processes:
                    processes.start_server()
                    processes.start_workers(self._processes, self._workers, by_fork=False)
                supervise(pipeline.run, self._processes)
            finally:  # before their scratch folder goes
                processes.stop_workers(self._processes)
            return True
        try:
            pipeline.run()
        except Exception as error:
            report = "".join(traceback.format_exception(error))
            # Beam wraps whatever interrupts a step.
            if "\nKeyboardInterrupt\n" in report:
                raise KeyboardInterrupt from None
            raise failure(report) from error
        return True


def _warn_of_little_room(needed: int) -> None:
    folder = tempfile.gettempdir()
    if (free := shutil.disk_usage(folder).free) < needed:
        _log.warning(
            "the run may need %s MB in %s, which has %s MB free; set TMPDIR to a larger disk",
            f"{needed / 1e6:,.0f}",
            folder,
            f"{free / 1e6:,.0f}",
        )
