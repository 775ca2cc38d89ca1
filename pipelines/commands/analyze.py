"""`varlik analyze`: a word a line, then its analysis in this context, then its other analyses."""

import argparse

from ner.arrays.first_run import prepare_kernels
from ner.morphology.analyzer import analyses
from ner.morphology.disambiguator import default_disambiguator, word_analyses
from ner.text.scanner import ORDINAL
from ner.text.tokenizer import tokenize
from pipelines.commands import arguments
from pipelines.terminal import printable


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_text(parser)
    parser.add_argument("--best", action="store_true", help="print only the chosen analysis")


def run(args: argparse.Namespace) -> int:
    text = arguments.read_text_argument(args)
    prepare_kernels("analyze")
    tokens = tokenize([text])
    forms, sentence_starts = tokens.forms.unpack(), set(tokens.sentence_offsets[1:].tolist())
    for first, last, chosen in word_analyses(tokens, default_disambiguator()(tokens)):
        word = "".join(forms[form] for form in tokens.form[first : last + 1])
        has_rivals = not args.best and tokens.form_kind[tokens.form[first]] != ORDINAL
        options = dict.fromkeys(map(str, [chosen, *(analyses(word) if has_rivals else [])]))
        if first in sentence_starts:
            print()
        print(printable("\t".join([word, *options])))
    return 0
