"""From raw characters to sentences and tokens."""
