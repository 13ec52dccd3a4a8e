"""Reads and writes EDF, EDF+ and BDF files."""
