"""What was recorded: readers, the timeline, electrodes and montages."""
