"""`varlik chunk`: the noun phrases of one text, or of sentences that are parsed already."""

import argparse
import sys

from ner import stages
from ner.arrays.first_run import prepare_kernels
from ner.errors import UsageError
from ner.syntax import writers
from ner.syntax.chunkers import CHUNKERS, DEFAULT_CHUNKER, find_phrases
from ner.syntax.rules import phrases_by_rules
from ner.syntax.store import default_parser
from ner.syntax.treebanks.alignment import Alignment
from ner.syntax.treebanks.conllu import read_conllu
from ner.syntax.words import Words
from pipelines.commands import arguments


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_text(parser)
    parser.add_argument("--format", choices=["brackets", "columns", "conllu"], default="brackets")
    parser.add_argument(
        "--chunker",
        choices=CHUNKERS,
        help=f"rules over a parse, or a CRF that needs none; default: {DEFAULT_CHUNKER}",
    )
    parser.add_argument(
        "--parses", metavar="FILE", help="apply the rules to the parses in a CoNLL-U file"
    )


def run(args: argparse.Namespace) -> int:
    if args.parses is not None:
        if args.text is not None or args.chunker == "crf":
            raise UsageError("--parses goes with neither TEXT nor --chunker crf; leave one out")
        aligned = Alignment(read_conllu(args.parses))
        words, given = aligned.words, aligned.given_trees()
        phrases = phrases_by_rules(words, given)
    else:
        text = arguments.read_text_argument(args)
        prepare_kernels("chunk")
        batch = stages.tokenize([text])
        words, given = Words.of(stages.analyze_morphology(batch)), None
        phrases = find_phrases(words, args.chunker or DEFAULT_CHUNKER)
    if args.format == "conllu":
        lines = writers.conllu_lines(words, given or default_parser()(words), phrases)
    elif args.format == "columns":
        lines = writers.column_lines(words, phrases)
    else:
        lines = writers.bracketed_lines(words, phrases)
    sys.stdout.writelines(f"{arguments.printable(line)}\n" for line in lines)
    return 0
