"""`varlik label`: a corpus for `train`, labelled by a teacher."""

import argparse
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from itertools import islice
from pathlib import Path

from tqdm import tqdm

from ner.arrays.first_run import prepare_kernels
from ner.corpora.draft import Draft
from ner.corpora.labelled import Labelled
from ner.errors import UsageError, VarlikError
from ner.teachers.teacher import load_teacher
from ner.text.batching import in_batches
from pipelines.commands import arguments, verdict
from pipelines.terminal import printable
from transforms.read.options import ReadOptions
from transforms.read.planning.sampling import check_fields
from transforms.read.reading import read_piece
from transforms.read.records import FILTER_REASONS, Document, Reject
from transforms.read.storage.listing import InputFile, list_files
from transforms.read.units import Piece, WorkUnit

_BATCH_BYTES = 50_000  # under a minute of a transformer's time, which is all that a kill costs
_SHOWN_REJECTS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="anything that extract reads")
    add(
        "--teacher",
        required=True,
        metavar="NAME_OR_FOLDER",
        help="a Hugging Face token classifier, or a varlik model",
    )
    add("--output", required=True, metavar="FILE", help="a local .jsonl or .jsonl.gz file")
    add("--overwrite", action="store_true", help="replace FILE, and do not resume")
    arguments.add_error_rate(add)
    arguments.add_reading(parser)


def _checked_output(args: argparse.Namespace) -> Path:
    output = Path(args.output)
    if "://" in args.output or output.is_dir():
        raise UsageError(f"--output must name a local file, and {args.output} is none")
    if output.exists() and not args.overwrite:
        raise UsageError(f"{output} exists; add --overwrite to replace it")
    return output


class _Losses:
    """The rejects of the input: counted, and the first few named."""

    def __init__(self) -> None:
        self.reasons: Counter[str] = Counter()
        self.damaged: set[str] = set()

    def add(self, reject: Reject) -> None:
        self.reasons[reject.reason] += 1
        loss = reject.source, reject.position, reject.reason, reject.raw is not None
        self.damaged.update(verdict.damaged_sources([loss]))
        if self.reasons.total() <= _SHOWN_REJECTS:
            place = f"{reject.source}, at {reject.position}"
            arguments.report(printable(f"left out: {place}: {reject.detail}"))

    def __str__(self) -> str:
        return ", ".join(f"{count:,} {reason}" for reason, count in self.reasons.most_common())


def _documents(files: list[InputFile], options: ReadOptions, losses: _Losses) -> Iterator[Document]:
    for file in files:
        for record in read_piece(Piece(file, file.size), file.source(options)):
            if isinstance(record, Reject):
                losses.add(record)
            else:
                yield record


def run(args: argparse.Namespace) -> int:
    output, options = _checked_output(args), arguments.read_options(args)
    if any(os.path.realpath(each) == os.path.realpath(output) for each in args.inputs):
        raise UsageError(f"{output} is an input; choose another --output")
    own = {os.path.realpath(f"{output}{ending}") for ending in ("", ".partial", ".whole")}
    files = [
        each for each in list_files(args.inputs, ()) if os.path.realpath(each.location) not in own
    ]
    check_fields(files, options)
    teacher = load_teacher(args.teacher)
    inputs = WorkUnit(tuple(Piece(file, file.size) for file in files)).fingerprint
    job = {"teacher": teacher.identity, "input": inputs, "options": asdict(options)}
    draft = Draft(output, job, overwrite=args.overwrite)
    prepare_kernels("annotate")
    losses = _Losses()
    remaining = islice(_documents(files, options, losses), draft.documents, None)
    with tqdm(initial=draft.documents, unit=" documents", mininterval=2, delay=2) as progress:
        for batch in in_batches(remaining, lambda document: len(document.text), _BATCH_BYTES):
            texts = [document.text.decode() for document in batch]
            labelled = map(Labelled, texts, map(tuple, teacher.label(texts)))
            draft.add(zip((each.id or each.doc_id for each in batch), labelled, strict=True))
            progress.update(len(batch))
    if not draft.documents:
        raise VarlikError(f"the input holds no document to label; rejects: {str(losses) or 'none'}")
    draft.publish()
    left_out = f"; left out: {losses}" if losses.reasons else ""
    print(f"{output}: {draft.documents:,} documents{left_out}")
    records = draft.documents + losses.reasons.total()
    unreadable = sum(count for why, count in losses.reasons.items() if why not in FILTER_REASONS)
    damaged, rate = sorted(losses.damaged), args.max_error_rate
    return verdict.exit_code(records, unreadable, damaged, rate, "the lines above")
