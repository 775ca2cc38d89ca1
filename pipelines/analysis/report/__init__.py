"""One HTML page about a run, with no script and no outside resource."""
