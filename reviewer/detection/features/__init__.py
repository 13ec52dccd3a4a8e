"""What is measured in each window of each channel."""
