"""Times the whole job on a billion tokens of `growing_text`, against spaCy on as many cores."""

import gzip
import json
import multiprocessing
import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pyarrow.dataset as ds

from ner.entities.names.aliases import NAME_TYPES
from scripts.benchmarks import engine, job, peers
from scripts.benchmarks.figures import Figures
from scripts.benchmarks.growing_text import growing_text
from transforms.folder import STATE, TEMPORARY

_CORES = 2
_TIMED_ARTICLES = 1000


def _spacy_rate(model: Path, files: list[Path]) -> float:
    """Tokens a second of one process for each file, all at once."""
    samples = []
    for file in files:
        lines = gzip.decompress(file.read_bytes()).splitlines()
        samples.append([json.loads(line)["text"] for line in lines[:_TIMED_ARTICLES]])
    with ProcessPoolExecutor(len(files), multiprocessing.get_context("spawn")) as processes:
        runs = list(processes.map(partial(peers.spacy_speed, model), samples))
    pairs = zip(samples, runs, strict=True)
    return sum(engine.count_tokens(peers.timed(own)) / run["seconds"] for own, run in pairs)


def measure(folder: Path, tokens: int, spacy_model: Path, scratch: Path) -> Figures:
    text, growth = growing_text(folder, tokens)
    files, out = sorted(text.iterdir()), scratch / "billion"
    before = _spacy_rate(spacy_model, files[-_CORES:])
    command = [job.VARLIK, "extract", text, "--output", out, "--workers", _CORES]
    run = job.measure(command, watched=out / TEMPORARY)
    after = _spacy_rate(spacy_model, files[-2 * _CORES : -_CORES])

    counts = json.loads((out / "manifest.json").read_text())["counts"]
    rate, tables = counts["tokens"] / run.seconds, ("documents", "entities", "stats", STATE)
    sizes = {name.strip("_"): job.folder_bytes(out / name) for name in tables}
    sizes |= {"input": job.folder_bytes(text), "shuffle": run.watched_bytes}
    last_part = max(path.stat().st_mtime for path in (out / "documents").iterdir())
    names = ds.dataset(out / "stats/entities").count_rows(filter=ds.field("type").isin(NAME_TYPES))
    figures = {
        **growth,
        "distinct_canonical_names_found": names,
        **{name: counts[name] for name in ("documents", "rejects", "tokens", "entities")},
        "seconds": run.seconds,
        "seconds_of_statistics": (out / "manifest.json").stat().st_mtime - last_part,
        "tokens_per_second": rate,
        "core_hours_a_billion_tokens": _CORES * 1e9 / rate / 3600,
        "worker_peak_megabytes": run.worker_megabytes,
        "command_peak_megabytes": run.command_megabytes,
        **{f"{name}_bytes_a_token": size / counts["tokens"] for name, size in sizes.items()},
        "spacy_tokens_per_second_before": before,
        "spacy_tokens_per_second_after": after,
        "against_spacy": 2 * rate / (before + after),
    }
    shutil.rmtree(out)
    return figures
