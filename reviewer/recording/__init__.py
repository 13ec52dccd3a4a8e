"""Opens recordings, and describes their timeline, signals, electrodes and montages."""
