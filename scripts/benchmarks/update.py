"""Times `--update` against a fresh run, after adding 1% to ten copies of a corpus.

python -m scripts.benchmarks.update [--input FOLDER] [--copies 10] [--repeats 3]

The corpus is gzipped JSON Lines. The new file is made of its lines, from all over it. The updated
run must have the fresh one's statistics.
"""

import argparse
import gzip
import shutil
import sys
import tempfile
from pathlib import Path

import duckdb

from scripts.benchmarks.figures import Figures, report
from scripts.benchmarks.job import NEWS, measure
from transforms.resources import warm_up
from transforms.statistics.catalog import STATISTICS

EXTRACT = [Path(sys.executable).with_name("varlik"), "extract", "--workers", 2]
_ADDED_SHARE = 0.01


def corpus_files(parser: argparse.ArgumentParser, folder: Path) -> list[Path]:
    if not (files := sorted(folder.glob("*.jsonl.gz"))):
        parser.error(f"{folder} holds no .jsonl.gz files; give a folder with --input")
    return files


def _digests(run: Path) -> list[object]:
    folders = filter(Path.exists, (run / statistic.folder for statistic in STATISTICS))
    query = "SELECT count(*), sum(hash(row)) FROM read_parquet(?) AS row"
    return [duckdb.execute(query, [f"{folder}/*.parquet"]).fetchall() for folder in folders]


def measure_update(files: list[Path], copies: int) -> Figures:
    with tempfile.TemporaryDirectory() as scratch:
        corpus, updated, fresh = (Path(scratch, name) for name in ("in", "updated", "fresh"))
        corpus.mkdir()
        for number in range(copies):
            for file in files:
                shutil.copyfile(file, corpus / f"{number}-{file.name}")
        measure([*EXTRACT, corpus, "--output", updated])
        lines = [line for file in files for line in gzip.decompress(file.read_bytes()).splitlines()]
        added = lines[:: max(round(1 / (copies * _ADDED_SHARE)), 1)]
        (corpus / "added.jsonl.gz").write_bytes(gzip.compress(b"\n".join(added), 6))
        update = measure([*EXTRACT, corpus, "--output", updated, "--update"])
        whole = measure([*EXTRACT, corpus, "--output", fresh])
        if _digests(updated) != _digests(fresh):
            sys.exit("the updated run has other statistics than the fresh one")
    return {
        "fresh_seconds": whole.seconds,
        "update_seconds": update.seconds,
        "update_percent_of_fresh": 100 * update.seconds / whole.seconds,
        "update_worker_megabytes": update.worker_megabytes,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--input", type=Path, default=NEWS)
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    files = corpus_files(parser, args.input)
    warm_up()
    report("update", lambda: measure_update(files, args.copies), args.repeats)


if __name__ == "__main__":
    main()
