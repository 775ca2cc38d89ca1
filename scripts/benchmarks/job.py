"""Times the whole `extract` job, start-up included, and measures its workers' memory. Linux only.

python -m scripts.benchmarks.job [whole] [scaling] [uneven] [growth] [--input FOLDER]

whole    two workers on the corpus
scaling  on five copies: two workers against one, and against a plain process pool
uneven   two workers on gzipped JSON Lines, all but one file joined, against the files apart
growth   two workers on ten copies against the same on one

Copies repeat their words, so caches serve them better than they would new text.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipelines.runners.tuning import tune_process
from scripts.benchmarks.figures import Figures, peak_megabytes, report
from scripts.evaluate.compare_runs import differences
from transforms.resources import warm_up

_ROOT = Path(__file__).parents[2]
NEWS = _ROOT.parent / "shared/data/news"
VARLIK = Path(sys.executable).with_name("varlik")
MEASURES = ("whole", "scaling", "uneven", "growth")


@dataclass(frozen=True)
class Timing:
    seconds: float
    command_megabytes: float
    worker_megabytes: float
    printed: str
    watched_bytes: int


def folder_bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def measure(
    command: Sequence[object],
    environment: Mapping[str, str] | None = None,
    watched: Path | None = None,
) -> Timing:
    """Runs the command. It also gives the most that the folder `watched` was seen to hold."""
    words, peaks, sizes, ended = list(map(str, command)), dict[int, float](), [0], threading.Event()

    def follow(root: psutil.Process) -> None:
        while not ended.wait(0.2):
            with suppress(psutil.Error, OSError):
                for member in (root, *root.children(recursive=True)):
                    peaks[member.pid] = peak_megabytes(member.pid) or peaks.get(member.pid, 0)
                sizes.append(folder_bytes(watched) if watched else 0)

    start = time.perf_counter()
    with psutil.Popen(words, stdout=subprocess.PIPE, cwd=_ROOT, env=environment) as process:
        (follower := threading.Thread(target=follow, args=[process], daemon=True)).start()
        printed = process.communicate()[0].decode()
    seconds = time.perf_counter() - start
    ended.set()
    follower.join()
    if process.returncode:
        sys.exit(f"{' '.join(words)} ended with {process.returncode}")
    own = peaks.pop(process.pid, 0)
    return Timing(seconds, own, max(peaks.values(), default=own), printed, max(sizes))


class Bench:
    def __init__(self, corpus: Path, scratch: Path) -> None:
        self._corpus, self._scratch = corpus, scratch
        self._out = scratch / "out"

    def _copies(self, count: int) -> Path:
        folder = self._scratch / f"{count}-copies"
        if not folder.exists():
            for number in range(count):
                for file in filter(Path.is_file, self._corpus.rglob("*")):
                    copy = folder / str(number) / file.relative_to(self._corpus)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(file, copy)
        return folder

    def _job(self, corpus: Path, workers: int, out: Path | None = None) -> Timing:
        out = out or self._out
        shutil.rmtree(out, ignore_errors=True)
        return measure([VARLIK, "extract", corpus, "--output", out, "--workers", workers])

    def _pool(self, copies: int) -> Timing:
        """Follows a `_job` on the same input, whose rows it must repeat."""
        out = self._scratch / "pool"
        timing = measure(
            [sys.executable, "-m", "scripts.benchmarks.pool", self._copies(copies), out, 2]
        )
        if unequal := differences(self._out, out):
            sys.exit(f"the pool and the job differ in {', '.join(unequal)}")
        shutil.rmtree(out)
        return timing

    def whole(self) -> Figures:
        run = self._job(self._copies(1), 2)
        counts = json.loads((self._out / "manifest.json").read_text())["counts"]
        text = pq.read_table(self._out / "documents", columns=["text"])["text"]
        megabytes = pc.sum(pc.binary_length(text)).as_py() / 1e6
        return {
            **{name: counts[name] for name in ("documents", "rejects", "tokens", "entities")},
            "seconds": run.seconds,
            "tokens_per_second": counts["tokens"] / run.seconds,
            "core_hours_a_billion_tokens": 2 * run.seconds / 3600 * 1e9 / counts["tokens"],
            "megabytes_per_second": megabytes / run.seconds,
            "worker_peak_megabytes": run.worker_megabytes,
            "command_peak_megabytes": run.command_megabytes,
            **{
                f"{name}_megabytes": folder_bytes(self._out / name) / 1e6
                for name in ("documents", "entities", "stats")
            },
            "shuffled_megabytes": int(self._pool(1).printed) / 1e6,
        }

    def scaling(self) -> Figures:
        corpus = self._copies(5)
        one, two, pool = self._job(corpus, 1), self._job(corpus, 2), self._pool(5)
        return {
            "one_worker_seconds": one.seconds,
            "two_workers_seconds": two.seconds,
            "pool_seconds": pool.seconds,
            "two_workers_against_one": one.seconds / two.seconds,
            "beam_against_pool": two.seconds / pool.seconds,
            "two_separate_jobs_against_one": self._second_core(),
        }

    def _second_core(self) -> float:
        """What the machine allows: virtual cores may share a real one, and its caches."""
        job = partial(self._job, self._copies(1), 1)
        before = job().seconds
        with ThreadPoolExecutor(2) as threads:
            both = list(threads.map(job, (self._out, self._scratch / "beside")))
        return (before + job().seconds) / 2 * sum(1 / each.seconds for each in both)

    def uneven(self) -> Figures:
        files = sorted(self._corpus.glob("*.jsonl.gz"))
        if len(files) < 3:
            sys.exit(f"uneven needs three or more .jsonl.gz files in {self._corpus}")
        folder = self._scratch / "uneven"
        folder.mkdir(exist_ok=True)
        shutil.copyfile(files[0], folder / "small.jsonl.gz")
        (folder / "large.jsonl.gz").write_bytes(b"".join(file.read_bytes() for file in files[1:]))
        even, uneven = self._job(self._copies(1), 2), self._job(folder, 2)
        return {"uneven_seconds": uneven.seconds, "against_even": uneven.seconds / even.seconds}

    def growth(self) -> Figures:
        small, large = self._job(self._copies(1), 2), self._job(self._copies(10), 2)
        return {
            "one_copy_seconds": small.seconds,
            "ten_copies_seconds": large.seconds,
            "one_copy_worker_megabytes": small.worker_megabytes,
            "ten_copies_worker_megabytes": large.worker_megabytes,
            "ten_copies_command_megabytes": large.command_megabytes,
            "time_ratio": large.seconds / small.seconds,
            "worker_memory_ratio": large.worker_megabytes / small.worker_megabytes,
        }


def parse_measures(
    parser: argparse.ArgumentParser, known: Sequence[str], only_by_name: Sequence[str] = ()
) -> argparse.Namespace:
    usual = f"all but {', '.join(only_by_name)}" if only_by_name else "all"
    parser.add_argument("measures", nargs="*", help=f"among {', '.join(known)}; by default {usual}")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each (default: 3)")
    args = parser.parse_args()
    if not set(args.measures) <= set(known) or args.repeats < 1:
        parser.error(f"choose among {', '.join(known)}, with one run or more")
    args.measures = args.measures or [name for name in known if name not in only_by_name]
    return args


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--input", type=Path, default=NEWS, help="a folder of input files")
    args = parse_measures(parser, MEASURES)
    if not args.input.is_dir():
        parser.error(f"{args.input} is not a folder; give one with --input")
    tune_process()  # the pool inherits its environment
    warm_up()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.input, Path(scratch))
        for name in args.measures:
            report(name, getattr(bench, name), args.repeats)


if __name__ == "__main__":
    main()
