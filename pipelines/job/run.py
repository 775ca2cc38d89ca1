"""A run from start to end: plan, claim the folder, run what is unfinished."""

import sys
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING, Any

from ner.errors import VarlikError
from pipelines.job import state
from pipelines.job.checksums import taking_checksums
from pipelines.job.cuts import stored_cuts
from pipelines.job.lock import locked
from pipelines.job.manifest import read_manifest
from pipelines.job.options import Options
from pipelines.job.progress import progress_bar
from pipelines.job.runner import JobError, Runner
from pipelines.job.schedule import Backlog
from transforms.folder import STATE
from transforms.read.planning.planner import cut_units, outline_units
from transforms.read.units import files_of, shown
from transforms.write import lease

if TYPE_CHECKING:
    from pipelines.job.plan import Plan

_FAILURE = f"{STATE}/last-failure.txt"


def extract(
    options: Options, runner: Runner, *, overwrite: bool, update: bool = False
) -> dict[str, Any] | None:
    """The run's manifest, or None if the job was only submitted."""
    started = datetime.now(UTC)
    folder = options.folder
    runner.check(options)
    state.refuse_foreign(folder)
    outline = outline_units(options.inputs, options.read, exclude=[folder.location])
    runner.prepare(outline, folder)

    # The engine and Beam are imported late, so that a wrong input is refused at once.
    from pipelines.job.plan import make_plan

    plan = make_plan(options, outline)
    with runner.standing_by(plan), locked(folder):
        lease.refuse_if_held(folder)
        plan = replace(plan, outline=state.claim(plan, overwrite=overwrite, update=update))
        if finished := state.finished_parts(plan):
            units = cut_units(plan.outline, stored_cuts(folder))
            left = len(Backlog.of(units, finished).tasks)
            if not left and (manifest := read_manifest(folder)):
                said = "up to date" if update else "complete"
                print(f"This run is already {said}; --overwrite does it again.", file=sys.stderr)
                return manifest
            said = "" if update else "Resuming: "
            print(f"{said}{left:,} of {len(units):,} work units are left.", file=sys.stderr)
        with taking_checksums(files_of(plan.outline), folder):
            if not _run_job(plan, runner, started):
                return None
        state.remove_drafts(folder)
        if manifest := read_manifest(folder):
            return manifest
    raise VarlikError(f"the job ended without a manifest in {folder}; run the same command again")


def _run_job(plan: "Plan", runner: Runner, started: datetime) -> bool:
    """Whether it waited for the job to finish."""
    from pipelines.job.graph import build

    folder, described = plan.options.folder, runner.describe()
    destination = state.begin_attempt(folder)
    plan.lists.store(folder)
    graph = partial(
        build,
        plan=replace(plan, description={**plan.description, "runner": described}),
        lane_count=runner.lane_count,
        destination=destination,
        started=started,
    )
    if runner.outlives_command:
        lease.grant(folder, destination.run_id, described["name"])
    with progress_bar(plan.outline, folder), runner.scratch(folder) as scratch:
        try:
            return runner.run(partial(graph, scratch=scratch))
        except Exception as error:  # not Ctrl-C, after which a cluster's job goes on
            with suppress(VarlikError):  # it expires
                lease.release(folder)
            if not isinstance(error, JobError):
                raise
            folder.write(_FAILURE, shown(error.report).encode())
            raise VarlikError(f"{error}; see {folder}/{_FAILURE}") from error
