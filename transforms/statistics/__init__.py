"""Exact statistics of a run: counted as each part is published, then summed by hash partition."""
