"""Trains the default model. With --trial it leaves out the development sets, and scores on them."""

import sys
from functools import cache
from statistics import fmean

from ner.corpora.copies import bare, copies
from ner.corpora.labelled import Labelled, as_documents
from ner.evaluation.scores import evaluate, predict
from ner.models.featurizer import Featurizer
from ner.models.model import Model
from ner.models.recipe import Recipe, load_recipe
from ner.models.store import SHIPPED, save_model
from ner.training import train
from scripts.data import training_sets as sets
from scripts.data.corpora import script_parser
from scripts.data.held_out import check_unseen, is_unseen
from scripts.data.teacher_labels import doubtful_passages, taught_passages


def _quantity_model(documents: list[Labelled]) -> Model:
    """A small model of dates and amounts, so that corpora of names do not teach that they are O."""
    columns = ("word", "root", "quantity", "shape", "letter_case")
    recipe = Recipe(
        "quantities",
        "\n".join(f"U:%x[-2..2,{column}]" for column in columns)
        + "\nU:%x[-2..1,quantity]/%x[-1..2,quantity]",
        types=list(sets.QUANTITIES),
    )
    return train(documents, recipe.with_trainer("pa"))


@cache
def labelled_mix(split: str = "fit") -> dict[str, list[Labelled]]:
    """Each labelled corpus, with all seven types and no sentence of an evaluation file."""
    own = [each for name in ("news", "tweets", "web") for each in sets.model_labelled(name, split)]
    corpora = {
        "recent": sets.recent_labelled(split),
        "own": own + sets.written("formal") + sets.written("informal"),
        "wikipedia": list(filter(sets.fits_guideline, sets.wikipedia(split))),
        "milliyet": sets.with_full_stops(sets.milliyet_lines(split)),
    }
    mix = {name: [each for each in own if is_unseen(each.text)] for name, own in corpora.items()}
    mix["milliyet"] = as_documents(mix["milliyet"])
    quantities = _quantity_model(mix["recent"] + mix["own"])
    return mix | {name: sets.completed(mix[name], quantities) for name in ("wikipedia", "milliyet")}


def training_mix(split: str) -> list[Labelled]:
    mix = labelled_mix(split)
    lower_case = [each for each in mix["recent"] if each.text.islower()]
    careless = copies(doubtful_passages("forum", "tweets") + lower_case, {"careless": 1}, seed=0)
    # The teacher errs and Milliyet is old, so they count least. No other text is like Wikipedia's.
    once = mix["milliyet"] + taught_passages() + careless
    return once + 2 * (mix["recent"] + mix["own"] + doubtful_passages()) + 4 * mix["wikipedia"]


@cache
def development_sets() -> dict[str, list[Labelled]]:
    return {
        "recent": sets.recent_labelled("development"),
        "news": sets.model_labelled("news", "development"),
        "tweets": sets.model_labelled("tweets", "development"),
        "wikipedia": sets.wikipedia("development"),
        "milliyet": sets.milliyet("development"),
        "milliyet bare": [bare(each) for each in sets.milliyet("development")],
    }


def brier_score(model: Model, temperature: float, documents: list[Labelled]) -> float:
    """The mean squared error of the confidences. The recipe's temperature should minimise it."""
    recipe = model.recipe.but(temperature=temperature, grammar=False, name_rules=False)
    featurizer = Featurizer(recipe, model.featurizer.statistics, model.featurizer.known)
    found = predict(documents, Model(featurizer, model.weights, {}))
    return fmean(
        (confidence - (span in document.spans)) ** 2
        for document, own in zip(documents, found, strict=True)
        for span, confidence in own.items()
    )


def show_development_scores(model: Model) -> None:
    recipe = model.recipe
    for name, held_out in development_sets().items():
        print(f"{name}: {evaluate(held_out, model)['f1']:.2f}")
    seven_types = [
        each for name in ("recent", "news", "tweets") for each in development_sets()[name]
    ]
    for temperature in (recipe.temperature * step for step in (0.7, 0.85, 1, 1.15, 1.3)):
        print(f"temperature {temperature:.3f}: {brier_score(model, temperature, seven_types):.4f}")


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--output", default=SHIPPED / "default.varlik")
    parser.add_argument("--trial", action="store_true", help="print scores and save nothing")
    args = parser.parse_args()
    mix = training_mix("fit" if args.trial else "train")
    check_unseen({each.text for each in mix}, "the default model")
    model = train(mix, load_recipe("default"), report=lambda line: print(line, file=sys.stderr))
    if args.trial:
        show_development_scores(model)
    else:
        save_model(model, args.output)


if __name__ == "__main__":
    main()
