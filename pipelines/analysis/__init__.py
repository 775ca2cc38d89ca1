"""Reads a finished run: for notebooks, for `query` and for `report`."""

from pipelines.analysis.run import open_run

__all__ = ["open_run"]
