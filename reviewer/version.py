"""The product's name and version."""

PRODUCT = "aEEG Reviewer"
COMMAND = "aeeg-reviewer"
VERSION = "0.1.0"
DISCLAIMER = "Research software, not a cleared medical device."
