"""The dependency parser: features, beam search, relation labels, training and its file."""
