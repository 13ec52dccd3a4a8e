"""Simulated EEG, for the demo and for tests. No detector is ever tuned to it."""
