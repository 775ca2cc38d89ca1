"""CRFsuite: it trains every model, and its tagger is the reference for the compiled decoder."""

import itertools
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pycrfsuite

from ner.arrays.hashing import number_distinct
from ner.arrays.kernel import Array
from ner.arrays.strings import offsets_of
from ner.crf.weights import Weights
from ner.features.keys import NO_FEATURE


def feature_strings(keys: Array, sentence_offsets: Array) -> Iterator[list[list[bytes]]]:
    """For each sentence, the names of each state's features: their keys in hexadecimal."""
    fires = keys != NO_FEATURE
    fired = keys[fires]
    numbers, firsts = number_distinct(fired)
    distinct = np.array([b"%x" % key for key in fired[firsts].view(np.uint64).tolist()], object)
    names, bounds = distinct[numbers].tolist(), offsets_of(fires.sum(axis=1)).tolist()
    for start, end in itertools.pairwise(sentence_offsets.tolist()):
        yield [names[bounds[state] : bounds[state + 1]] for state in range(start, end)]


class Trainer(pycrfsuite.Trainer):
    def __init__(
        self, algorithm: str, parameters: Mapping[str, Any], report: Callable[[str], None]
    ):
        super().__init__(algorithm=algorithm)
        known = self.params()
        for name, value in parameters.items():
            if name not in known:
                raise ValueError(
                    f"the trainer {algorithm} has no parameter {name}; it has {', '.join(known)}"
                )
            if isinstance(value, str) != isinstance(self.get(name), str):
                raise ValueError(f"{name} must be a value like {self.get(name)}")
            self.set(name, value)
        self._report = report

    def message(self, message: str) -> None:
        if self.logparser.feed(message) == "iteration":
            latest = self.logparser.last_iteration
            self._report(f"iteration {latest['num']}, loss {latest.get('loss', 0):.1f}")

    def add(self, keys: Array, sentence_offsets: Array, labels: Sequence[str]) -> None:
        starts = sentence_offsets.tolist()
        for start, sentence in zip(starts, feature_strings(keys, sentence_offsets), strict=False):
            self.append(sentence, labels[start : start + len(sentence)])

    def fit(self) -> bytes:
        """Trains, and returns the model in CRFsuite's own format."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model")
            self.train(str(path))
            return path.read_bytes()


class ReferenceTagger:
    """Not safe to share between threads."""

    def __init__(self, model: bytes) -> None:
        self._model = model  # the tagger reads from this buffer and does not own it
        self.tagger = pycrfsuite.Tagger()
        self.tagger.open_inmemory(model)

    def labels(self, keys: Array, sentence_offsets: Array) -> list[str]:
        sentences = feature_strings(keys, sentence_offsets)
        return [label for sentence in sentences for label in self.tagger.tag(sentence)]

    def weights(self) -> Weights:
        dump = self.tagger.info()
        labels = {label: place for place, label in enumerate(self.tagger.labels())}
        transitions = np.zeros((len(labels), len(labels)), np.float32)
        for (previous, label), value in dump.transitions.items():
            transitions[labels[previous], labels[label]] = value
        keys = np.array([int(name, 16) for name, _ in dump.state_features], np.uint64).view(
            np.int64
        )
        feature, firsts = number_distinct(keys)
        label = np.array([labels[label] for _, label in dump.state_features], np.int16)
        value = np.array(list(dump.state_features.values()), np.float32)
        return Weights(tuple(labels), keys[firsts], feature, label, value, transitions)
