"""Detects seizures: computes features, scores them with a model, and derives events."""
