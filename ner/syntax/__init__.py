"""Dependency parses and noun phrases, for a batch that has been through `analyze_morphology`."""

from ner.syntax.tables import parse_columns, phrase_table

__all__ = ["parse_columns", "phrase_table"]
