"""The types of names as numbers."""

from ner.entities.names.aliases import NAME_TYPES

PERSON, LOCATION, ORGANIZATION, NO_NAME = range(len(NAME_TYPES) + 1)
