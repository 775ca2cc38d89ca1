"""Input files to batches of documents. Planning and reading need no Beam."""
