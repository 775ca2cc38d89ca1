"""A trained model, ready to decode."""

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
        provenance: dict[str, Any],
        *,
        name: str = "",
        checksum: str = "",
    ) -> None:
        self.featurizer, self.recipe, self.weights = featurizer, featurizer.recipe, weights
        self.provenance, self.name, self.checksum = provenance, name, checksum
        self.decoder = Decoder(weights, featurizer.layout, self.recipe.temperature)
        self.types = self.decoder.types
