"""Making a report from the window."""
