"""Dependency parses and noun phrases, for a batch that has been through `analyze_morphology`."""
