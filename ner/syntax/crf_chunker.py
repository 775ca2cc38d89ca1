"""The chunker that needs no parse: the CRF that finds entities, over the parser's columns."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ner.arrays.cache import Rows
from ner.corpora.labelled import Labelled
from ner.crf.crfsuite import Trainer
from ner.crf.decoder import Decoder
from ner.crf.schemes import labels_of
from ner.crf.weights import Weights
from ner.features.keys import Features, feature_keys
from ner.features.templates import Layout, Template
from ner.features.word_statistics import WordStatistics
from ner.syntax.columns import AT, word_table
from ner.syntax.treebanks.alignment import marked_phrases, whole_sentences
from ner.syntax.words import Phrases, Words

SETTINGS_PATH = Path(__file__).with_name("chunker.toml")
_BIAS: Template = ((0, "bias"),)


class _ChunkLayout(Layout):
    """Every column is a context column; the only word column is a constant."""

    def __init__(self, text: str) -> None:
        cells = ([cell.split(".") for cell in name.split("+")] for name in text.split())
        joint = [tuple((int(offset), column) for offset, column in each) for each in cells]
        self.start = {"bias": 0} | {column: place - len(AT) for column, place in AT.items()}
        self.width, self.joint_width = 1, 0
        self._lay_out([_BIAS, *joint], [_BIAS], joint)


def _features(words: Words, statistics: WordStatistics) -> Features:
    bias = np.ones((1, 1), np.int64)
    context = np.roll(word_table(words, statistics), 1, axis=0)  # the row for no word comes first
    context[1:] += 1  # a template does not fire on 0
    word, row = np.zeros(len(words), np.int32), np.arange(1, len(context), dtype=np.int32)
    return Features(Rows.of(bias), bias[0], word, context, row, words.sentence_offsets)


class CrfChunker:
    """Safe to share between threads."""

    def __init__(self, settings: dict[str, Any], weights: Weights, statistics: WordStatistics):
        self.settings, self.weights, self.statistics = settings, weights, statistics
        self._decoder = Decoder(weights, _ChunkLayout(settings["templates"]))

    def __call__(self, words: Words) -> Phrases:
        found = self._decoder(_features(words, self.statistics))
        return Phrases(found.start.astype(np.int64), found.stop.astype(np.int64))


def default_settings() -> dict[str, Any]:
    return tomllib.loads(SETTINGS_PATH.read_text("utf-8"))


def train_chunker(
    sentences: Sequence[Labelled], statistics: WordStatistics, settings: dict[str, Any]
) -> CrfChunker:
    words = Words.of(whole_sentences([sentence.text for sentence in sentences]))
    spans = (
        (first, stop, "NP") for first, stop in zip(*marked_phrases(words, sentences), strict=True)
    )
    keys = feature_keys(_features(words, statistics), _ChunkLayout(settings["templates"]).all)
    trainer = Trainer("lbfgs", settings["parameters"], lambda _: None)
    # With one type, these are the paper's B, I, H and O, and a label for a head that stands alone.
    trainer.add(keys, words.sentence_offsets, labels_of(spans, len(words), "bilou"))
    return CrfChunker(settings, trainer.learn(), statistics)
