"""Finds and analyses many studies at once, and keeps the worklist of their progress."""
