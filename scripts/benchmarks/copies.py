"""What `--near-dedup` costs.

python -m scripts.benchmarks.copies [signatures] [flag] [--input FOLDER]

signatures  the CPU time of our prints against datatrove's MinHash signature stage, with its default
            settings for Turkish. Both get the first 2 MB of text in memory, and write files
flag        the whole job with two workers, with the flag against without it
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

import pyarrow as pa

from scripts.benchmarks.figures import Figures, report
from scripts.benchmarks.job import NEWS, measure, parse_measures
from scripts.benchmarks.update import EXTRACT, corpus_files
from transforms.copies.prints import Dedup, print_part
from transforms.copies.signatures import sign
from transforms.copies.verification import are_copies
from transforms.folder import Folder
from transforms.parts import batches
from transforms.read.options import ReadOptions
from transforms.read.planning.planner import plan_units
from transforms.resources import warm_up

_BATCHES = 2


def _cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def signatures(file: Path) -> Figures:
    from datatrove.data import Document
    from datatrove.pipeline.dedup import MinhashDedupSignature

    (unit,) = plan_units([str(file)], ReadOptions())
    tables = [records.documents for records in islice(batches(unit, ReadOptions()), _BATCHES)]
    texts = [text for table in tables for text in table["text"].to_pylist()]
    documents = [Document(text, str(number)) for number, text in enumerate(texts)]
    with tempfile.TemporaryDirectory() as scratch:
        stage = MinhashDedupSignature(scratch, language="tur")
        stage.get_shingles(texts[0])  # it loads its tokenizer
        theirs = _cpu_seconds(lambda: stage.run(documents))
        write = partial(Folder.at(scratch).write, "prints")
        ours = _cpu_seconds(lambda: write(print_part(tables, unit, Dedup(near=True)).sealed(None)))
    return {
        "documents_a_second": len(texts) / ours,
        "datatrove_documents_a_second": len(texts) / theirs,
        "times_datatrove": theirs / ours,
    }


def flag(corpus: Path) -> Figures:
    with tempfile.TemporaryDirectory() as scratch:
        call = [*EXTRACT, corpus, "--overwrite", "--output", scratch]
        before, flagged, after = measure(call), measure([*call, "--near-dedup"]), measure(call)
    plain = (before.seconds + after.seconds) / 2
    return {
        "plain_seconds": plain,
        "near_dedup_seconds": flagged.seconds,
        "percent_added": 100 * (flagged.seconds / plain - 1),
        "near_dedup_worker_megabytes": flagged.worker_megabytes,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--input", type=Path, default=NEWS)
    args = parse_measures(parser, ("signatures", "flag"))
    first = corpus_files(parser, args.input)[0]
    measures = {"signatures": partial(signatures, first), "flag": partial(flag, args.input)}
    warm_up()
    are_copies(sign(pa.array(["Derlenir."])).words, *[pa.array([0]).to_numpy()] * 2)
    for name in args.measures:
        report(name, measures[name], args.repeats)


if __name__ == "__main__":
    main()
