"""What a mention means: its canonical name, its value and its place on the map."""

from ner.entities.details import DETAIL_SCHEMA, describe
from ner.entities.knowledge import Knowledge, load_knowledge

__all__ = ["DETAIL_SCHEMA", "Knowledge", "describe", "load_knowledge"]
