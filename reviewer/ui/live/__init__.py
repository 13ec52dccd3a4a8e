"""Shows a recording while it is being made, with the monitor's status and alarms."""
