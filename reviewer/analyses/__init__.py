"""The analyses of a study, and the table that lists them."""
