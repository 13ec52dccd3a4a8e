"""The whole study in one strip."""
