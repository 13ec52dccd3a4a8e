"""The pictures of a report, drawn once for every rendering."""
