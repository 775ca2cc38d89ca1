"""Named entities in Turkish text: `ner.load().tag(text)`."""

import importlib
from typing import TYPE_CHECKING, Any

from ner.errors import UsageError, VarlikError

if TYPE_CHECKING:
    from ner.recognizer import Entity, Recognizer, load

__all__ = ["Entity", "Recognizer", "UsageError", "VarlikError", "load"]


def __getattr__(name: str) -> Any:
    # On first use, so that `varlik --help` does not wait for Numba.
    if name in __all__:
        return getattr(importlib.import_module("ner.recognizer"), name)
    raise AttributeError(f"module 'ner' has no attribute {name!r}")
