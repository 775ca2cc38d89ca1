"""Morphological analysis and disambiguation, in Oflazer's tags."""

from ner.morphology.analysis import Analysis
from ner.morphology.analyzer import analyses

__all__ = ["Analysis", "analyses"]
