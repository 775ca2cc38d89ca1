"""Times this tree against release 0.1.0. The two take turns, because a machine's speed drifts."""

import compileall
import io
import json
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from scripts.benchmarks import engine, job
from scripts.benchmarks.figures import Figures
from scripts.data.corpora import ROOT, corpus_path

_COMMIT = "705e2bf"
_SAMPLE = ROOT / "samples/haberler.jsonl"
_ARTICLES_IN_A_TURN = 4000
# Both trees have these two functions, and each makes batches as large as its job does.
_ENGINE = """
import pickle, sys
from pipelines.runners.tuning import tune_process
tune_process()
from scripts.benchmarks.engine import stage_seconds
while sys.stdin.buffer.peek():
    print(sum(stage_seconds(pickle.load(sys.stdin.buffer)).values()), flush=True)
"""


def write_bytecode(tree: Path) -> None:
    """As an installation does."""
    for package in ("gazetteers", "ner", "transforms", "pipelines"):
        compileall.compile_dir(tree / package, quiet=1)


def _checked_out() -> Path:
    tree = ROOT / "build" / f"varlik-{_COMMIT}"
    if not tree.exists():
        archive = subprocess.run(["git", "-C", ROOT, "archive", _COMMIT], stdout=subprocess.PIPE)
        if archive.returncode:
            sys.exit(f"git has no commit {_COMMIT} here; give a copy of 0.1.0 with --release")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(draft := tree.with_suffix(".draft"), filter="data")
        draft.rename(tree)
    return tree


@dataclass(frozen=True)
class _Side:
    name: str
    tree: Path

    @property
    def environment(self) -> dict[str, str]:
        path = filter(None, (str(self.tree), os.environ.get("PYTHONPATH")))
        own = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
        own.pop("NUMPY_MADVISE_HUGEPAGE", None)  # this process set it; each side chooses
        return own

    def python(self, code: str) -> subprocess.Popen[bytes]:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen([sys.executable, "-P", "-c", code], env=self.environment, **pipes)

    def varlik(self, *words: object, **variables: str) -> job.Timing:
        return job.measure([job.VARLIK, *words], self.environment | variables)

    @contextmanager
    def engine(self) -> Iterator[Callable[[list[str]], float]]:
        """Gives a function from texts to the seconds that a process of its own takes for them."""
        process: Any = self.python(_ENGINE)

        def seconds(texts: list[str]) -> float:
            pickle.dump(texts, process.stdin)
            process.stdin.flush()
            return float(process.stdout.readline())

        with process:
            yield seconds


class Against:
    def __init__(self, release: Path | None, scratch: Path) -> None:
        self._release, self._out = release, scratch / "against"

    @cached_property
    def _sides(self) -> list[_Side]:
        """Each with its bytecode and its kernels."""
        sides = [_Side("release", (self._release or _checked_out()).resolve()), _Side("own", ROOT)]
        for side in sides:
            found = side.python("import ner; print(ner.__path__[0])").communicate()[0]
            if Path(found.decode().strip()) != side.tree / "ner":
                sys.exit(f"varlik cannot be imported from {side.tree}")
            write_bytecode(side.tree)
            self._extract(side, min(corpus_path("news").glob("*.jsonl.gz")), "--workers", 1)
        return sides

    def _in_turn(self) -> list[_Side]:
        self._sides.reverse()
        return self._sides[::-1]

    def _extract(self, side: _Side, *words: object, **variables: str) -> job.Timing:
        shutil.rmtree(self._out, ignore_errors=True)
        return side.varlik("extract", *words, "--output", self._out, **variables)

    def job(self) -> Figures:
        """The whole job on the news corpus, with two workers."""
        spent, figures = {}, {}
        for side in self._in_turn():
            run = self._extract(side, corpus_path("news"), "--workers", 2)
            counts = json.loads((self._out / "manifest.json").read_text())["counts"]
            spent[side.name] = run.seconds
            figures[f"{side.name}_tokens_per_second"] = counts["tokens"] / run.seconds
            figures[f"{side.name}_worker_peak_megabytes"] = run.worker_megabytes
        return dict(sorted(figures.items())) | _compared("", spent)

    def warm(self) -> Figures:
        """The engine on one core. Cold is the first half of the corpus, and warm the second."""
        texts, sides = engine.articles(), self._in_turn()
        figures: Figures = {}
        with sides[0].engine() as first, sides[1].engine() as second:
            turns = [(sides[0].name, first), (sides[1].name, second)]
            for _, seconds in turns:
                seconds([engine.SENTENCE])
            half = len(texts) // 2
            for name, part in {"cold": texts[:half], "warm": texts[half:]}.items():
                spent: Any = Counter()
                for start in range(0, len(part), _ARTICLES_IN_A_TURN):
                    turns.reverse()
                    for side, seconds in turns:
                        spent[side] += seconds(part[start : start + _ARTICLES_IN_A_TURN])
                figures |= engine.rates(f"{name}_own", part, spent["own"])
                figures |= _compared(f"{name}_", spent)
        return figures

    def first(self) -> Figures:
        """Each command on a little text, with no kernel compiled."""
        tag, extract = {}, {}
        for side in self._in_turn():
            with tempfile.TemporaryDirectory() as empty:
                tag[side.name] = side.varlik("tag", engine.SENTENCE, NUMBA_CACHE_DIR=empty).seconds
        for side in self._in_turn():
            with tempfile.TemporaryDirectory() as empty:
                extract[side.name] = self._extract(side, _SAMPLE, NUMBA_CACHE_DIR=empty).seconds
        return _compared("tag_", tag) | _compared("extract_", extract)


def _compared(prefix: str, spent: dict[str, float]) -> Figures:
    return {
        f"{prefix}release_seconds": spent["release"],
        f"{prefix}own_seconds": spent["own"],
        f"{prefix}against_release": spent["release"] / spent["own"],
    }
