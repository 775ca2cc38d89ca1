"""Word lists that give the recogniser evidence about names."""

from gazetteers.errors import GazetteerError

__all__ = ["GazetteerError"]
