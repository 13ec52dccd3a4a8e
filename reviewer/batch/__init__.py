"""Many studies at once: finding them, analysing them, and how far each has come."""
