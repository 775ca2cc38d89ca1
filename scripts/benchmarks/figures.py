"""Timing, and the figures of repeated runs."""

import re
import statistics
import time
from collections.abc import Callable
from pathlib import Path

Figures = dict[str, float]
_PEAK = re.compile(r"VmHWM:\s+(\d+) kB")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peak_megabytes(process: int | str = "self") -> float:
    """The kernel's own high-water mark of resident pages, shared ones included; 0 if it is gone."""
    peak = _PEAK.search(Path(f"/proc/{process}/status").read_text())
    return int(peak[1]) * 1024 / 1e6 if peak else 0


def report(name: str, measure: Callable[[], Figures], repeats: int) -> None:
    """A machine's speed drifts, so each run measures both sides of its ratios."""
    print(f"{name:48}{'median':>14}{'least':>14}{'most':>14}", flush=True)
    runs = [measure() for _ in range(repeats)]
    for label in runs[0]:
        values = [run[label] for run in runs]
        shown = (each(values) for each in (statistics.median, min, max))
        cells = "".join(f"{value:>14,.{2 if value < 100 else 0}f}" for value in shown)
        print(f"  {label.replace('_', ' '):46}{cells}", flush=True)
