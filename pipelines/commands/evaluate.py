"""`varlik evaluate`: scores on a labelled corpus."""

import argparse
import json
from typing import Any

from gazetteers.collection import load_gazetteers
from ner.arrays.first_run import prepare_kernels
from ner.corpora.formats import FORMATS, read_corpus
from ner.corpora.labelled import Labelled, rename_types
from ner.errors import UsageError
from ner.evaluation.comparison import cross_validate, list_errors, mcnemar
from ner.evaluation.scores import PLACE_TYPES, predict_comparable, score
from ner.models.recipe import load_recipe
from ner.models.store import load_model
from pipelines.commands import arguments


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("corpus", metavar="CORPUS")
    arguments.add_model(parser)
    parser.add_argument("--format", choices=list(FORMATS), help="default: found from the content")
    parser.add_argument("--types", metavar="A,B", help="default: those that corpus and model share")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--errors", action="store_true", help="list each error in its context")
    parser.add_argument("--against", metavar="MODEL", help="McNemar's test against a second model")
    parser.add_argument("--folds", type=int, metavar="K", help="cross-validate --recipe instead")
    parser.add_argument("--recipe", help="with --folds: a recipe's name or file; default: best")
    arguments.add_gazetteers(parser)


def _labelled_types(documents: list[Labelled], wanted: list[str]) -> set[str]:
    labelled = {span.type for document in documents for span in document.spans}
    if not labelled or not labelled.issuperset(wanted):
        names = ", ".join(sorted(labelled)) or "no entity"
        raise UsageError(f"cannot score those types: the corpus labels {names}")
    return labelled


def _results(args: argparse.Namespace) -> dict[str, Any]:
    documents, gazetteers = read_corpus(args.corpus, args.format), load_gazetteers(args.gazetteer)
    types = [name.strip() for name in args.types.split(",")] if args.types else []
    prepare_kernels("annotate")
    if args.folds is not None:
        if args.errors or args.against or args.model != "default":
            raise UsageError("--folds trains its own models; drop --model, --errors and --against")
        _labelled_types(documents, types)
        recipe = load_recipe(args.recipe or "best")
        return cross_validate(documents, recipe, args.folds, types, gazetteers, arguments.report)
    if args.recipe:
        raise UsageError("--recipe goes with --folds; to score one model, train it first")
    model = load_model(args.model)
    if PLACE_TYPES.keys().isdisjoint(model.types):
        documents = rename_types(documents, PLACE_TYPES)
    labelled = _labelled_types(documents, types)
    if not types and not (types := sorted(labelled & {*model.types})):
        raise UsageError(f"the corpus has none of the model's types, {', '.join(model.types)}")
    right, found = predict_comparable(documents, model, types, gazetteers)
    results = score(right, found) | {"unscored_types": sorted(labelled - {*types})}
    if args.against:
        _, rival = predict_comparable(documents, load_model(args.against), types, gazetteers)
        results["mcnemar"] = mcnemar(right, found, rival) | {"other_f1": score(right, rival)["f1"]}
    if args.errors:
        results["errors"] = list(list_errors(right, found))
    return results


def _print(results: dict[str, Any]) -> None:
    for error in results.get("errors", []):
        print(arguments.printable("\t".join(error.values())))
    print(f"{'':14}{'precision':>10}{'recall':>10}{'F1':>10}{'support':>10}")
    for name, row in (results["types"] | {"overall": results}).items():
        print(
            f"{name:14}{row['precision']:10.2f}{row['recall']:10.2f}{row['f1']:10.2f}{row['support']:10}"
        )
    print("MUC TYPE {muc_type:.2f}, MUC TEXT {muc_text:.2f}, MUC {muc:.2f}".format(**results))
    if results.get("unscored_types"):
        print(f"Not scored: {', '.join(results['unscored_types'])}")
    if "folds" in results:
        print("F1 over folds: {mean:.2f} ± {standard_error:.2f}".format(**results["folds"]))
    if "mcnemar" in results:
        line = "Other model: F1 {other_f1:.2f}; right alone {only_second} to {only_first}"
        line += "; McNemar's p = {p:.3g}"
        print(line.format(**results["mcnemar"]))


def run(args: argparse.Namespace) -> int:
    results = _results(args)
    if args.json:
        print(json.dumps(results, ensure_ascii=False))
    else:
        _print(results)
    return 0
