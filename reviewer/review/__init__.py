"""Holds a study's findings, their verdicts and audit trail, and stores and exports them."""
