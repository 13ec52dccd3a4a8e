"""Renders a document as PDF, DOCX or HTML. No format adds to what the document says."""
