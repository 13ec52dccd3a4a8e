"""Timed notes on a recording: what they mean, and the lists they come in."""
