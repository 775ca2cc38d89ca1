"""`varlik extract`: a corpus in, Parquet tables of its entities out."""

import argparse
import logging

from ner.errors import UsageError
from pipelines.commands import verdict
from pipelines.commands.arguments import (
    add_error_rate,
    add_gazetteers,
    add_model,
    add_reading,
    read_options,
    typed_text,
)
from pipelines.terminal import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "varlik extract INPUT... --output DIR [options] [-- BEAM_OPTIONS]"
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="files, folders, patterns or fsspec URLs")
    add("--output", required=True, metavar="DIR", help="a new folder or URL, or a run to resume")
    add_model(parser)
    add_gazetteers(parser)

    add = add_reading(parser).add_argument
    add(
        "--keep",
        type=typed_text,
        metavar="FIELD",
        action="append",
        default=[],
        help="carry a field through",
    )
    add("--dedup", action="store_true", help="drop exact duplicates, keeping the first")
    add("--near-dedup", action="store_true", help="drop edited copies, keeping the earliest")

    add = parser.add_argument_group("naming").add_argument
    add("--aliases", metavar="FILE", help="your own spellings, each with its canonical name")
    add("--geonames", metavar="FILE", help="a GeoNames dump, to add to the shipped places")

    add = parser.add_argument_group("writing").add_argument
    add("--tokens", action="store_true", help="write every token with its analysis and label")
    add("--phrases", action="store_true", help="write noun phrases")
    add("--no-text", action="store_true", help="leave the text of documents null")
    add("--update", action="store_true", help="bring the run in DIR up to date with its inputs")
    add("--overwrite", action="store_true", help="replace an earlier run in DIR")
    add_error_rate(add)

    add = parser.add_argument_group("running").add_argument
    add("--workers", type=_positive, metavar="N", help="processes (default: one for each core)")
    add("--runner", help="DirectRunner (the default), FlinkRunner or DataflowRunner")


def run(args: argparse.Namespace) -> int:
    from pipelines.job.manifest import summary, unreadable_records
    from pipelines.job.options import Options
    from pipelines.job.run import extract
    from pipelines.runners.runner import choose_runner
    from transforms.copies.prints import Dedup
    from transforms.folder import Folder
    from transforms.parts import Outputs

    if args.update and args.overwrite:
        raise UsageError("--update keeps finished work and --overwrite discards it; give one")
    _log_only_our_warnings()
    options = Options(
        inputs=tuple(args.inputs),
        folder=Folder.at(args.output),
        read=read_options(args),
        outputs=Outputs(text=not args.no_text, tokens=args.tokens, phrases=args.phrases),
        model=args.model,
        gazetteers=tuple(args.gazetteer),
        aliases=args.aliases,
        geonames=args.geonames,
        dedup=Dedup(exact=args.dedup, near=args.near_dedup),
    )
    runner = choose_runner(args.runner, args.workers, args.beam_options)
    manifest = extract(options, runner, overwrite=args.overwrite, update=args.update)
    if manifest is None:
        print(f"The job writes {options.folder}/manifest.json when it has finished.")
        return 0
    print(summary(manifest, options.folder))
    return verdict.exit_code(
        manifest["counts"]["records"],
        unreadable_records(manifest),
        verdict.damaged_sources(verdict.stored_losses(options.folder, manifest["reject_reasons"])),
        args.max_error_rate,
        f"{options.folder}/rejects",
    )


class _Printable(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return f"varlik: {printable(record.getMessage())}"


def _log_only_our_warnings() -> None:
    """Beam and the storage clients log much, and raise whatever matters."""
    handler = logging.StreamHandler()
    handler.addFilter(lambda record: record.name.startswith(("transforms.", "pipelines.", "ner.")))
    handler.setFormatter(_Printable())
    logging.basicConfig(handlers=[handler])


def _positive(value: str) -> int:
    if not value.isdecimal() or not 1 <= int(value) <= 100_000:
        raise argparse.ArgumentTypeError(f"{value!r} is not a whole number from 1 to 100000")
    return int(value)
