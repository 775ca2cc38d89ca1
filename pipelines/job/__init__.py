"""The `extract` job: its options, its graph, and the state that lets it resume."""
