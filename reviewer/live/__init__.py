"""Following a recording while it is made: feeds, scoring from the past alone, and alarms."""
