"""Morphological analysis and disambiguation, in Oflazer's tags."""
