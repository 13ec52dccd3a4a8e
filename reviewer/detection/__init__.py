"""From signal to features to scores to events, and the model files that say how."""
