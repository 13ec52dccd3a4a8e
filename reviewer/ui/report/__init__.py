"""The dialog in which a report is filled in, previewed and saved."""
