"""Draws the pictures of a report as PDF, and converts them to PNG for the other formats."""
