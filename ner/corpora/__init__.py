"""Readers and writers of labelled corpora."""
