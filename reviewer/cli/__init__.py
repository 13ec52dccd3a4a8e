"""Provides the `aeeg-reviewer` command line. Each command is a function named after it.

A command's docstring is its `--help` text, and its parameters' names are its options.
"""
