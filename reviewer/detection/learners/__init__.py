"""The classifiers: how each is fitted, stored without a pickle, and run."""
