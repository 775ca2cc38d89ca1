"""Finding the documents that repeat earlier ones, for `--dedup` and `--near-dedup`."""
