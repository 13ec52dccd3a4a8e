"""Fits the classifiers, stores them without pickles, and runs them."""
