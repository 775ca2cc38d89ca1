"""A trained model, ready to decode."""

from collections.abc import Callable
from typing import Any

from ner.crf.decoder import Decoder
from ner.crf.weights import Weights
from ner.models.featurizer import Featurizer


class Model:
    """Safe to share between threads."""

    def __init__(
        self,
        featurizer: Featurizer,
        weights: Weights,
        crfsuite_model: Callable[[], bytes],
        provenance: dict[str, Any],
        *,
        name: str = "",
        checksum: str = "",
    ) -> None:
        self.featurizer, self.recipe, self.weights = featurizer, featurizer.recipe, weights
        # A function, since only the reference decoder needs these megabytes unpacked.
        self.crfsuite_model = crfsuite_model
        self.provenance, self.name, self.checksum = provenance, name, checksum
        self.decoder = Decoder(weights, featurizer.layout, self.recipe.temperature)
        self.types = self.decoder.types
