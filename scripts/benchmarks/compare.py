"""Measures varlik and its peers in one run on the news corpus, and prints the ratios.

It needs the `bench` extra, Linux and an idle machine. spaCy is trained on the first run.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from random import Random

from ner import stages
from ner.morphology.analyzer import default_analyzer
from ner.text.scanner import WORD
from scripts.benchmarks import engine, peers
from scripts.benchmarks.job import Bench
from scripts.shared_data import DATA, ROOT, all_news

Figures = dict[str, float]
_REPEATS, _SPACY_EPOCHS, _SAMPLE_ARTICLES, _PEER_FORMS = 3, 3, 300, 2000
_SENTENCE = "Ayşe Demir 5 Eylül 2024'te Ankara'ya gitti."


def _articles() -> list[str]:
    """Each once: a repeated article would find all its words in the caches."""
    return list(dict.fromkeys(all_news().values()))


@cache
def _spacy() -> Figures:
    pipeline = peers.spacy_recognizer(ROOT / "build" / "spacy-ner", _SPACY_EPOCHS)
    sample = _articles()[:_SAMPLE_ARTICLES]
    tag = partial(peers.spacy_entities, pipeline, sample)
    tag()
    rate = engine.count_tokens(sample) / engine.seconds(tag, _REPEATS)
    return {"spacy_tokens_per_second": rate, "spacy_milliyet_f1": peers.spacy_f1(pipeline)}


def _engine() -> Figures:
    """Cold is the first half of the corpus. Warm is the second half, which is new text too."""
    texts = _articles()
    engine.stage_seconds([_SENTENCE])
    half, sample = len(texts) // 2, texts[-_SAMPLE_ARTICLES:]
    figures: Figures = {}
    rates: dict[str, float] = {}
    for name, part in (("cold", texts[:half]), ("warm", texts[half:]), ("repeated", texts[-4000:])):
        repeats = _REPEATS if name == "repeated" else 1
        passes = [engine.stage_seconds(part) for _ in range(repeats)]
        tokens, spent = (
            engine.count_tokens(part),
            statistics.median(sum(each.values()) for each in passes),
        )
        rates[name] = figures[f"{name}_tokens_per_second"] = tokens / spent
        figures[f"{name}_megabytes_per_second"] = (
            sum(len(text.encode()) for text in part) / 1e6 / spent
        )
        figures |= {
            f"  {name} ns a token: {stage}": own / tokens * 1e9 for stage, own in passes[-1].items()
        }
    figures["peak_megabytes_with_the_corpus"] = engine.peak_megabytes()
    rate = engine.count_tokens(sample) / engine.reference_seconds(sample)
    figures |= {"crfsuite_tokens_per_second": rate, "warm_against_crfsuite": rates["warm"] / rate}
    spacy = _spacy()["spacy_tokens_per_second"]
    return (
        figures | _spacy() | {f"{name}_against_spacy": own / spacy for name, own in rates.items()}
    )


def _analyser() -> Figures:
    """Distinct words, with no cache on our side and none that helps on theirs."""
    tokens = stages.tokenize(_articles()[:5000]).tokens
    rows = (tokens.form_kind == WORD).nonzero()[0]
    forms, kinds, analyzer = tokens.forms.take(rows), tokens.form_kind[rows], default_analyzer()
    rate = len(rows) / engine.seconds(partial(analyzer.rows, forms, kinds), _REPEATS)
    as_objects = len(rows) / engine.seconds(partial(analyzer.analyses, forms, kinds))
    figures = {"forms_per_second": rate, "forms_per_second_as_python_objects": as_objects}
    sample = Random(0).sample(forms.unpack(), _PEER_FORMS)
    for name, analyze in peers.analysers().items():
        theirs = len(sample) / engine.seconds(partial(list, map(analyze, sample)))
        figures |= {f"{name}_forms_per_second": theirs, f"against_{name}": rate / theirs}
    return figures


def _start() -> Figures:
    def second_run(*command: object) -> float:
        run = partial(subprocess.run, list(map(str, command)), check=True, capture_output=True)
        run()
        return engine.seconds(run, 5)

    tag = second_run(Path(sys.executable).with_name("varlik"), "tag", _SENTENCE)
    spacy = second_run(sys.executable, "-c", "import spacy")
    return {
        "tag_seconds": tag,
        "import_spacy_seconds": spacy,
        "tag_against_import_spacy": tag / spacy,
    }


def _job(measure: str) -> Figures:
    with tempfile.TemporaryDirectory() as scratch:
        figures: Figures = getattr(Bench(DATA / "news", Path(scratch), _REPEATS), measure)()
    if measure == "whole":
        figures["against_twice_spacy"] = figures["tokens_per_second"] / (
            2 * _spacy()["spacy_tokens_per_second"]
        )
    return figures


def main() -> None:
    measures: dict[str, Callable[[], Figures]] = {
        "engine": _engine,
        "analyser": _analyser,
        "start": _start,
    }
    measures |= {name: partial(_job, name) for name in ("whole", "scaling", "growth")}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", help=f"among {', '.join(measures)}; by default all")
    chosen = parser.parse_args().measures or list(measures)
    if not set(chosen) <= set(measures):
        parser.error(f"choose among {', '.join(measures)}")
    for name in chosen:
        print(name, flush=True)
        for label, value in measures[name]().items():
            print(
                f"  {label.replace('_', ' '):46}{value:>14,.{2 if value < 1000 else 0}f}",
                flush=True,
            )
