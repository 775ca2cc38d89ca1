"""`varlik train`: a model from labelled corpora."""

import argparse
import os
from pathlib import Path

from gazetteers.collection import load_gazetteers
from ner.arrays.first_run import prepare_kernels
from ner.corpora.formats import FORMATS, read_corpus
from ner.crf.schemes import SCHEMES
from ner.errors import UsageError
from ner.models.recipe import TRAINERS, load_recipe, recipe_names
from ner.models.store import is_model_file, save_model
from ner.training import train
from pipelines.commands import arguments


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("corpora", nargs="+", metavar="CORPUS")
    parser.add_argument("--output", required=True, metavar="MODEL")
    parser.add_argument(
        "--recipe", default="best", help=f"a TOML file or one of {', '.join(recipe_names())}"
    )
    parser.add_argument("--format", choices=list(FORMATS), help="default: found from the content")
    parser.add_argument("--scheme", choices=SCHEMES, help="instead of the recipe's label scheme")
    parser.add_argument("--trainer", choices=TRAINERS, help="instead of the recipe's trainer")
    arguments.add_gazetteers(parser)


def _check_output(location: str) -> None:
    """Before training, which may take long."""
    if "://" in location:
        return
    path = Path(location).absolute()
    if path.is_dir() or (path.exists() and not is_model_file(path)):
        raise UsageError(f"{location} exists and is not a model; give --output a new file's name")
    folder = next(parent for parent in path.parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise UsageError(f"cannot write in {folder}; choose another --output")


def run(args: argparse.Namespace) -> int:
    _check_output(args.output)
    recipe = load_recipe(args.recipe)
    try:
        if args.trainer not in (None, recipe.trainer):
            recipe = recipe.with_trainer(args.trainer)
        recipe = recipe.but(scheme=args.scheme or recipe.scheme)
    except ValueError as error:
        raise UsageError(f"cannot use the recipe {recipe.name}: {error}") from None
    documents = [
        document for corpus in args.corpora for document in read_corpus(corpus, args.format)
    ]
    prepare_kernels("annotate")
    model = train(documents, recipe, load_gazetteers(args.gazetteer), arguments.report)
    save_model(model, args.output)
    print(f"{args.output}: {', '.join(model.types)}; {len(model.weights.value):,} weights")
    return 0
