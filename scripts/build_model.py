"""Trains the default model. --development leaves out the development sets and scores them."""

import argparse
import sys

from ner.corpora.copies import bare
from ner.corpora.labelled import Labelled, as_documents
from ner.evaluation.scores import evaluate
from ner.models.recipe import load_recipe
from ner.models.store import SHIPPED, save_model
from ner.models.training import train
from scripts import training_sets as sets


def training_mix(split: str) -> list[Labelled]:
    own = [each for name in ("news", "tweets", "web") for each in sets.model_labelled(name, split)]
    own += sets.written("formal") + sets.written("informal")
    quick = load_recipe("default").with_trainer("pa").but(copies={}, types=list(sets.QUANTITIES))
    quantities = train(own, quick)
    milliyet = as_documents(sets.with_full_stops(sets.milliyet_lines(split)))
    # Milliyet is from 1998 and its labels are the noisiest, so it counts half as much.
    return 2 * (own + sets.completed(sets.wikipedia("train"), quantities)) + sets.completed(
        milliyet, quantities
    )


def development_sets() -> dict[str, list[Labelled]]:
    return {
        "news": sets.model_labelled("news", "development"),
        "tweets": sets.model_labelled("tweets", "development"),
        "wikipedia": sets.wikipedia("dev"),
        "milliyet": sets.milliyet("development"),
        "milliyet bare": [bare(each) for each in sets.milliyet("development")],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--development", action="store_true")
    development = parser.parse_args().development
    documents = training_mix("fit" if development else "train")
    model = train(
        documents, load_recipe("default"), report=lambda line: print(line, file=sys.stderr)
    )
    if not development:
        save_model(model, SHIPPED / "default.varlik")
        return
    for name, held_out in development_sets().items():
        print(f"{name}: {evaluate(held_out, model)['f1']:.2f}")


if __name__ == "__main__":
    main()
