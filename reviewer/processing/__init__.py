"""Cuts a recording into windows, filters them, and runs analyses over them in one read."""
