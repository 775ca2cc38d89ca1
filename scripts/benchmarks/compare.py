"""Measures varlik, its last release and its peers in one run, and prints the ratios.

job          the whole job on the news corpus, against release 0.1.0
warm         the engine on new text, against release 0.1.0
first        the first run after installing, against release 0.1.0
billion      the whole job on a billion tokens, against spaCy on as many cores
pages        WARC to Parquet, against trafilatura's extraction alone
transformer  the speed and the score of --teacher, against spaCy
engine       the engine stage by stage, against spaCy and CRFsuite
analyser     the analyser, against three others
start        `varlik tag`, against importing spaCy
update       --update against a fresh run
near-dedup   what that flag costs, and its signatures against datatrove's

The others are those of scripts.benchmarks.job. It needs the `bench` extra, Linux and an idle
machine. spaCy is trained, and the billion tokens are written, when they are first needed.
"""

import argparse
import multiprocessing
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from ner import stages
from ner.arrays.first_run import prepare_every_kernel
from ner.morphology.analyzer import default_analyzer
from ner.text.scanner import WORD
from scripts.benchmarks import (
    billion,
    copies,
    engine,
    growing_text,
    job,
    pages,
    peers,
    release,
    update,
)
from scripts.benchmarks.figures import Figures, report, seconds
from scripts.data.corpora import ROOT, corpus_path
from transforms.resources import warm_up

_PEER_FORMS, _STARTS, _TRANSFORMER_ARTICLES = 2000, 3, 100
# These take minutes, and so run once.
_LONG = ("first", "billion", "transformer")


def _in_new_process(measure: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(measure, *arguments).result()


def _between_spacy(model: Path, measure: Callable[[], Figures]) -> Figures:
    """spaCy's rate is from just before and just after, each time warm and on new text."""
    texts = engine.articles()[: 2 * engine.SAMPLE_ARTICLES]
    spacy = partial(_in_new_process, peers.spacy_speed, model, texts)
    before, figures, after = spacy(), measure(), spacy()
    figures |= engine.rates("spacy", peers.timed(texts), (before["seconds"] + after["seconds"]) / 2)
    return figures | {"spacy_peak_megabytes": after["peak_megabytes"]}


def _transformer(model: Path, name: str) -> Figures:
    texts = engine.articles()[:_TRANSFORMER_ARTICLES]
    figures = _between_spacy(model, partial(_in_new_process, peers.transformer_speed, name, texts))
    figures |= engine.rates("own", peers.timed(texts), figures.pop("seconds"))
    own, theirs = figures["own_tokens_per_second"], figures["spacy_tokens_per_second"]
    return figures | {"spacy_against_transformer": theirs / own}


def _engine(model: Path) -> Figures:
    figures = _between_spacy(model, partial(_in_new_process, engine.measure))
    ratios = (("cold", "spacy"), ("warm", "spacy"), ("repeated", "spacy"), ("warm", "crfsuite"))
    for ours, theirs in ratios:
        own, other = (figures[f"{name}_tokens_per_second"] for name in (ours, theirs))
        figures[f"{ours}_against_{theirs}"] = own / other
    return figures


def _analyser() -> Figures:
    """Distinct words, with no cache on our side and none that helps on theirs."""
    tokens = stages.tokenize(engine.articles()[:5000]).tokens
    rows = (tokens.form_kind == WORD).nonzero()[0]
    forms, kinds, analyzer = tokens.forms.take(rows), tokens.form_kind[rows], default_analyzer()
    analyzer.known_analyses("bir")  # loads the kernels
    rate = len(rows) / seconds(partial(analyzer.rows, forms, kinds))
    as_objects = len(rows) / seconds(partial(analyzer.analyses, forms, kinds))
    figures = {"forms_per_second": rate, "forms_per_second_as_python_objects": as_objects}
    words = Random(0).sample(forms.unpack(), 2 * _PEER_FORMS)
    first, sample = words[:_PEER_FORMS], words[_PEER_FORMS:]
    for name, analyze in peers.analysers().items():
        list(map(analyze, first))  # a peer may load its tables at their first use
        theirs = len(sample) / seconds(partial(list, map(analyze, sample)))
        figures |= {f"{name}_forms_per_second": theirs, f"against_{name}": rate / theirs}
    return figures


def _start() -> Figures:
    def run(*command: object) -> float:
        words = list(map(str, command))
        return seconds(partial(subprocess.run, words, check=True, capture_output=True))

    tag, spacy = run(job.VARLIK, "tag", engine.SENTENCE), run(sys.executable, "-c", "import spacy")
    return {
        "tag_seconds": tag,
        "import_spacy_seconds": spacy,
        "tag_against_import_spacy": tag / spacy,
    }


def _whole(model: Path, bench: job.Bench) -> Figures:
    figures = _between_spacy(model, bench.whole)
    twice = 2 * figures["spacy_tokens_per_second"]
    return figures | {"against_twice_spacy": figures["tokens_per_second"] / twice}


def _measures(args: argparse.Namespace, scratch: Path) -> dict[str, Callable[[], Figures]]:
    news = corpus_path("news")
    files = sorted(news.glob("*.jsonl.gz"))
    bench, against = job.Bench(news, scratch), release.Against(args.release, scratch)
    return {
        "job": against.job,
        "warm": against.warm,
        "first": against.first,
        "billion": partial(billion.measure, args.text, args.tokens, args.spacy, scratch),
        "pages": partial(pages.measure, scratch),
        "transformer": partial(_transformer, args.spacy, args.teacher),
        "engine": partial(_engine, args.spacy),
        "analyser": partial(_in_new_process, _analyser),
        "start": _start,
        "update": partial(update.measure_update, files, 10),
        "near-dedup": lambda: copies.flag(news) | _in_new_process(copies.signatures, files[0]),
        **{name: getattr(bench, name) for name in job.MEASURES},
        "whole": partial(_whole, args.spacy, bench),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add, build = parser.add_argument, ROOT / "build"
    add("--release", type=Path, help="a copy of release 0.1.0 (default: taken from git)")
    add("--spacy", type=Path, default=build / "spacy-ner", help="where spaCy's model is kept")
    add("--text", type=Path, default=build / "growing-text", help="where the billion is kept")
    add("--tokens", type=int, default=growing_text.BILLION, help="in place of a billion")
    add("--teacher", metavar="FOLDER", help="a fine-tuned transformer")
    with tempfile.TemporaryDirectory() as scratch:
        names = list(_measures(parser.parse_args([]), Path(scratch)))
        args = job.parse_measures(parser, names, only_by_name=("billion", "transformer"))
        if "transformer" in args.measures and not args.teacher:
            parser.error("transformer needs --teacher")
        release.write_bytecode(ROOT)
        prepare_every_kernel()
        warm_up()
        if {"billion", "transformer", "engine", "whole"} & {*args.measures}:
            report("spacy", lambda: {"milliyet_f1": _in_new_process(peers.spacy_f1, args.spacy)}, 1)
        measures = _measures(args, Path(scratch))
        for name in args.measures:
            repeats = 1 if name in _LONG else args.repeats * (_STARTS if name == "start" else 1)
            report(name, measures[name], repeats)
