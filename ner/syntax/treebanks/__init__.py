"""Treebanks: reading them, bringing them to one convention and laying them on our words."""
