"""Simulates EEG for the demo and the tests, and artifacts for training and stress tests.

No detector is ever tuned to the simulated demo.
"""
