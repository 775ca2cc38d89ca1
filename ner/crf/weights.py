"""The parameters of a trained CRF."""

from dataclasses import dataclass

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
