"""A document as PDF, DOCX or HTML. No rendering adds to what it says."""
