"""The parameters of a trained CRF."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ner.arrays.kernel import Array


@dataclass(frozen=True)
class Weights:
    labels: tuple[str, ...]
    keys: Array  # the features that have a weight
    # One entry for each weight: a place in `keys`, a place in `labels`, and the value.
    feature: Array
    label: Array
    value: Array
    transitions: Array

    @property
    def norm(self) -> float:
        return float(np.linalg.norm(self.value))

    def without_those_below(self, least: float) -> Self:
        kept = np.abs(self.value) >= least
        used, feature = np.unique(self.feature[kept], return_inverse=True)
        label, value = self.label[kept], self.value[kept]
        return replace(
            self, keys=self.keys[used], feature=feature.astype(np.int32), label=label, value=value
        )


def weighted_sum(terms: Sequence[tuple[float, Weights]]) -> Weights:
    """Of models that have the same labels, each with its factor."""
    labels = terms[0][1].labels
    keys, feature = np.unique(
        np.concatenate([own.keys[own.feature] for _, own in terms]), return_inverse=True
    )
    label = np.concatenate([own.label for _, own in terms])
    cells, cell = np.unique(feature * len(labels) + label, return_inverse=True)
    value = np.bincount(cell, np.concatenate([factor * own.value for factor, own in terms]))
    transitions = np.sum([factor * own.transitions for factor, own in terms], axis=0)
    feature, label = np.divmod(cells, len(labels))
    columns = feature.astype(np.int32), label.astype(np.int16), value.astype(np.float32)
    return Weights(labels, keys, *columns, transitions.astype(np.float32))
