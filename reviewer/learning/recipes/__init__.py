"""The table of recipes, with a module for each source."""
