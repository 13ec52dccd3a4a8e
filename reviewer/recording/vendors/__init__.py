"""Recordings in other formats than EDF."""
