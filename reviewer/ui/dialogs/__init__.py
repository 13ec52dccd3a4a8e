"""The window's dialogs, one in each module. `standard` has the parts that they share."""
