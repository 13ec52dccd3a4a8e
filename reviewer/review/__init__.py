"""Verdicts, undo, the audit trail, the review file, and what is written from them."""
