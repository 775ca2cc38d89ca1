"""A progress bar from the marks of finished parts, so it works on any runner."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pipelines.job.background import repeating
from pipelines.job.cuts import stored_cuts
from pipelines.job.schedule import Backlog
from transforms.folder import Folder
from transforms.read.planning.planner import cut_units, uncut_units
from transforms.read.units import WorkUnit
from transforms.write.publish import marked_parts

_LAYOUT = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"


@contextmanager
def progress_bar(outline: Sequence[WorkUnit], folder: Folder) -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from tqdm import tqdm

    total = sum(unit.text_bytes for unit in outline) or 1
    # A listing costs more the larger the run is, and much more on remote storage.
    pause = (0.5 if folder.is_local else 5) + max(len(outline) / 1000, total / 8e9)
    units, is_cut = outline, False

    def done() -> int:
        nonlocal units, is_cut
        if not is_cut:  # the job's first step does that
            cuts = stored_cuts(folder)
            units, is_cut = cut_units(outline, cuts), not uncut_units(outline, cuts)
        return max(total - sum(Backlog.of(units, marked_parts(folder)).sizes), 0)

    def follow() -> None:
        bar.n = done()
        bar.set_postfix_str("statistics" if bar.n == total else "")

    with (
        tqdm(total=total, initial=done(), bar_format=_LAYOUT, leave=False) as bar,
        repeating(follow, pause),
    ):
        yield
