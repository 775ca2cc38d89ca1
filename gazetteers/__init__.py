"""Word lists that give the recogniser evidence about names."""

from gazetteers.collection import KINDS, Gazetteers, load_gazetteers
from gazetteers.errors import GazetteerError

__all__ = ["KINDS", "GazetteerError", "Gazetteers", "load_gazetteers"]
