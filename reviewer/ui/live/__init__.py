"""The window while it follows a recording that is being made."""
