"""`varlik tag`: the entities of one text, without Beam."""

import argparse
import json
import os
import sys
from dataclasses import asdict
from datetime import date
from decimal import Decimal

import ner
from gazetteers.collection import load_gazetteers
from ner import stages
from ner.arrays.first_run import prepare_kernels
from ner.corpora.labelled import Labelled, Span
from ner.models.store import load_model
from ner.writers import as_muc, column_lines
from pipelines.commands import arguments
from pipelines.terminal import printable, printable_json

_COLORS = {"PERSON": 35, "LOCATION": 32, "ORGANIZATION": 34, "DATE": 36, "TIME": 36}
_OTHER_COLOR = 33


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_text(parser)
    parser.add_argument(
        "--format", choices=["color", "json", "iob2", "raw", "muc"], default="color"
    )
    parser.add_argument(
        "--published",
        type=_day,
        metavar="DATE",
        help="the day on which the text was written, such as 2026-03-14, to resolve its dates",
    )
    arguments.add_model(parser)
    arguments.add_gazetteers(parser)
    parser.add_argument("--aliases", metavar="FILE", help="other spellings of names")
    parser.add_argument("--geonames", metavar="FILE", help="a GeoNames dump to resolve places with")


def _day(value: str) -> date:
    from transforms.read.dates import NumericDate, read_date

    moment = read_date(arguments.typed_text(value))
    if isinstance(moment, NumericDate):
        moment = moment.in_order("dmy" if moment.mark == "." else None)
    if moment is None:
        raise argparse.ArgumentTypeError(f"write {value!r} as a date such as 2026-03-14")
    return moment.date()


def _plain_number(amount: Decimal) -> str:
    return format(amount.normalize(), "f")


def _bracketed(text: str, entities: list["ner.Entity"]) -> str:
    in_color = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    pieces, position = [], 0
    for entity in entities:
        marked = printable(f"[{entity.text} {entity.type}]")
        if in_color:
            marked = f"\x1b[1;{_COLORS.get(entity.type, _OTHER_COLOR)}m{marked}\x1b[0m"
        pieces += [printable(text[position : entity.start]), marked]
        position = entity.end
    return "".join(pieces) + printable(text[position:])


def run(args: argparse.Namespace) -> int:
    if args.format in ("iob2", "raw"):
        prepare_kernels("annotate")
        model, gazetteers = load_model(args.model), load_gazetteers(args.gazetteer)
        batch = stages.annotate([arguments.read_text_argument(args)], model, gazetteers)
        sys.stdout.writelines(f"{printable(line)}\n" for line in column_lines(batch, args.format))
        return 0
    recognizer = ner.load(
        args.model, gazetteers=args.gazetteer, aliases=args.aliases, geonames=args.geonames
    )
    text = arguments.read_text_argument(args)
    entities = recognizer.tag(text, published=args.published)
    if args.format == "json":
        record = {"text": text, "entities": [asdict(entity) for entity in entities]}
        print(printable_json(json.dumps(record, ensure_ascii=False, default=_plain_number)))
    elif args.format == "muc":
        spans = tuple(Span(entity.start, entity.end, entity.type) for entity in entities)
        print(printable(as_muc(Labelled(text, spans))).rstrip("\n"))
    else:
        print(_bracketed(text, entities).rstrip("\n"))
    return 0
