"""The panels that stand around the traces."""
