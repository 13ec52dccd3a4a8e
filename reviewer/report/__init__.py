"""Builds the report of a review, and writes it as PDF, DOCX or HTML.

`ReportData` holds the facts. `compose` has the `sections` turn them into one `Document`, and a
module of `formats` renders that document. Both use `figures` for the pictures.
"""
