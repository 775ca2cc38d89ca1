"""The parameters of a trained CRF."""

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

    def without_those_below(self, least: float) -> Self:
        kept = np.abs(self.value) >= least
        used, feature = np.unique(self.feature[kept], return_inverse=True)
        label, value = self.label[kept], self.value[kept]
        return replace(
            self, keys=self.keys[used], feature=feature.astype(np.int32), label=label, value=value
        )
