"""Computes the features: the numbers that describe each window of each channel."""
