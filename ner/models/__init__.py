"""Recipes, models, their file format and their training."""
