"""Scores, significance tests and error listings."""
