"""Trains seizure models on labelled recordings, and evaluates them.

The data passes through these modules in order:

1. `datasets` finds the recordings, and the person whom each belongs to.
2. `labels` reads the seizures from the marks and the verdicts.
3. `labelled_recordings` applies the `augmentation`, and extracts the features.
4. `sampling` chooses the training examples and their weights.
5. `training` fits a model to them, as one of the `recipes` specifies.
6. `evaluation` scores models. `tally` counts their hits and errors, and `metrics` sums those up.

Throughout this package, a *patient* is a person who has at least one labelled seizure, and
*background* is the time that is known to hold no seizure.
"""
