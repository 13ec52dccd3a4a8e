"""Data sets, recipes and training."""
