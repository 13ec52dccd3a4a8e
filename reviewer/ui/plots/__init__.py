"""The panel that shows a stretch's spectrum, time-frequency map and correlations."""
