"""Follows a recording while it is being made, scores it from its past alone, and raises alarms."""
