"""Reads a finished run: for notebooks, for `query` and for `report`."""
