"""Reads recordings in formats other than EDF and BDF."""
