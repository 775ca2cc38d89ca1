"""CRFsuite: it trains every model, and its tagger is the reference for the compiled decoder."""

import itertools
import math
import struct
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pycrfsuite

from ner.arrays.hashing import number_distinct
from ner.arrays.kernel import Array
from ner.arrays.strings import offsets_of
from ner.crf.weights import Weights, weighted_sum
from ner.features.keys import NO_FEATURE

# In CRFsuite's file the header's eighth word locates the weights, which follow a 12-byte head.
_WEIGHTS_OFFSET, _CHUNK_HEAD = 28, 12
_WEIGHT = np.dtype(
    [("is_transition", "<u4"), ("source", "<u4"), ("label", "<u4"), ("value", "<f8")]
)
# Our one parameter beside CRFsuite's: how many passive-aggressive runs are mixed into the model.
_MARGIN_RUNS = "margin_runs"
_MARGIN_PARAMETERS = {"c": 0.01, "max_iterations": 6}
# The shares of the model and of those runs' mean, at equal norms. They exceed one, since
# weights that disagree cancel out, and the confidences would be too low.
_OWN_SHARE, _MARGIN_SHARE = 0.65, 0.45


def _names(keys: Array) -> list[bytes]:
    return [b"%x" % key for key in keys.view(np.uint64).tolist()]


def feature_strings(keys: Array, sentence_offsets: Array) -> Iterator[list[list[bytes]]]:
    """For each sentence, the names of each state's features: their keys in hexadecimal."""
    fires = keys != NO_FEATURE
    fired = keys[fires]
    numbers, firsts = number_distinct(fired)
    distinct = np.array(_names(fired[firsts]), object)
    names, bounds = distinct[numbers].tolist(), offsets_of(fires.sum(axis=1)).tolist()
    for start, end in itertools.pairwise(sentence_offsets.tolist()):
        yield [names[bounds[state] : bounds[state + 1]] for state in range(start, end)]


class Trainer(pycrfsuite.Trainer):
    def __init__(
        self, algorithm: str, parameters: Mapping[str, Any], report: Callable[[str], None]
    ):
        super().__init__(algorithm=algorithm)
        known, parameters = self.params(), dict(parameters)
        self._margin_runs = parameters.pop(_MARGIN_RUNS, 0)
        if type(self._margin_runs) is not int or self._margin_runs < 0:
            raise ValueError(f"{_MARGIN_RUNS} must be a whole number, 0 or more")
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

    def learn(self) -> Weights:
        """Trains, and mixes in the margin runs: each errs in its own way. Call it once."""
        own = ReferenceTagger(self.fit()).weights()
        if not self._margin_runs:
            return own
        features = {name: self.get(name) for name in self.params() if name.startswith("feature.")}
        self.select("pa")
        self.set_params(features | _MARGIN_PARAMETERS)
        runs = []
        for run in range(self._margin_runs):
            self._report(f"margin run {run + 1} of {self._margin_runs}")
            runs.append((1.0, ReferenceTagger(self.fit()).weights()))
        margins = weighted_sum(runs)
        if not margins.norm:
            return own
        return weighted_sum([(_OWN_SHARE, own), (_MARGIN_SHARE * own.norm / margins.norm, margins)])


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


def tagger_with(weights: Weights) -> ReferenceTagger:
    """CRFsuite's tagger with these weights. Its file is eight times their size, so none is stored.

    CRFsuite writes a model only by training. It trains for one step on an example of each
    weight, which lays the file out, and the true values then replace those that it learned.
    """
    step = {"max_iterations": 1, "feature.possible_transitions": True}
    trainer, names = Trainer("lbfgs", step, lambda _: None), _names(weights.keys)
    # Unequal counts and values leave no gradient, and so no weight, at zero.
    for place, label in enumerate(weights.labels):
        trainer.append([[]] * (2 + place), [label] * (2 + place))
    for feature, place in zip(weights.feature.tolist(), weights.label.tolist(), strict=True):
        trainer.append([{names[feature]: math.sqrt(2 + place)}], [weights.labels[place]])
    model = bytearray(trainer.fit())
    laid_out = ReferenceTagger(bytes(model))
    numbers = laid_out.tagger.info().attributes
    values = np.zeros((len(names), len(weights.labels)))
    number = np.array([int(numbers[name.decode()]) for name in names], np.int64)
    values[number[weights.feature], weights.label] = weights.value
    (chunk,) = struct.unpack_from("<I", model, _WEIGHTS_OFFSET)
    (count,) = struct.unpack_from("<I", model, chunk + _CHUNK_HEAD - 4)
    own = np.frombuffer(model, _WEIGHT, count, chunk + _CHUNK_HEAD)
    for is_transition, source in enumerate((values, weights.transitions)):
        chosen = own["is_transition"] == is_transition
        own["value"][chosen] = source[own["source"][chosen], own["label"][chosen]]
    return ReferenceTagger(bytes(model))
