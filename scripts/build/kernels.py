"""Writes `ner/arrays/signatures.tsv`, from the kernels that each kind of work is seen to call.

python -m scripts.build.kernels
"""

import gc
import io
import json
import multiprocessing
import tempfile
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path

from ner.arrays.kernel import Kernel
from ner.arrays.signatures import LIST, Call
from pipelines.cli import main as varlik

_SAMPLE = Path(__file__).parents[2] / "samples/haberler.jsonl"


def _text() -> str:
    return "\n\n".join(json.loads(line)["text"] for line in _SAMPLE.read_bytes().splitlines())


def _extract(*flags: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        for number in range(2):  # near duplicates
            Path(folder, f"{number}.txt").write_text(f"{_text()} Son{'!' * number}", "utf-8")
        inputs = [str(_SAMPLE), f"{folder}/*.txt"]
        return varlik(["extract", *inputs, "--output", f"{folder}/out", "--workers", "1", *flags])


def _pages() -> int:
    from transforms.read.pages.page import read_page

    return not read_page(b"<title>Haber</title><p>Ali geldi.")


WORKS: dict[str, Callable[[], int]] = {
    "analyze": lambda: varlik(["analyze", _text()]),
    "annotate": lambda: varlik(["tag", _text(), "--format", "raw"]),
    "chunk": lambda: varlik(["chunk", _text()]),
    "extract": _extract,
    "near-dedup": lambda: _extract("--near-dedup"),
    "pages": _pages,
    "tag": lambda: varlik(["tag", _text(), "--published", "2024-09-05"]),
}


def _calls(work: str) -> list[str]:
    """For a new process."""
    with redirect_stdout(io.StringIO()):
        if WORKS[work]():
            raise RuntimeError(f"{work} failed")
    kernels = (each for each in gc.get_objects() if type(each) is Kernel)
    calls = [Call(kernel, signature) for kernel in kernels for signature in kernel.signatures]
    if unwritable := [call for call in calls if Call.parse(str(call)) != call]:
        raise RuntimeError(f"ner/arrays/signatures.py cannot write {unwritable}")
    return list(map(str, calls))


def observed_list() -> str:
    works = defaultdict(list)
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as processes:
        for work, calls in zip(WORKS, processes.map(_calls, WORKS), strict=True):
            for call in calls:
                works[call].append(work)
    return "".join(f"{' '.join(works[call])}\t{call}\n" for call in sorted(works))


if __name__ == "__main__":
    LIST.write_text(observed_list(), "utf-8")
