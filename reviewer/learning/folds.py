"""Divides the people of a data set into folds, so that no model is tested on its training data.

Training uses folds to choose hyperparameters and thresholds, and evaluation to compare recipes.
"""

from collections.abc import Collection, Sequence

from reviewer.errors import ReviewerError
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.labelled_recordings import RunOptions

Fold = frozenset[str]
"""The people who are held out of one model's training, and on whom that model is tested."""


def folds_by_person(
    entries: Sequence[DatasetEntry], patients: Collection[str], fold_count: int, options: RunOptions
) -> list[Fold]:
    """Divide the people at random into folds that are stratified by seizures and by corpus.

    Every fold has a patient, so there are fewer than `fold_count` folds if patients are few. Raise
    `ReviewerError` if there are fewer than two patients.
    """
    if len(patients) < 2:
        raise ReviewerError("Cross-validation needs at least two people with marked seizures.")
    # Patients sort first, and then corpus by corpus. Dealing in that order makes the folds alike.
    strata = {entry.person: (entry.person not in patients, entry.corpus) for entry in entries}
    people = sorted(
        strata, key=lambda person: (strata[person], options.random("fold", person).random())
    )
    fold_count = min(fold_count, len(patients))
    return [frozenset(people[first::fold_count]) for first in range(fold_count)]


def folds_by_corpus(entries: Sequence[DatasetEntry]) -> list[Fold]:
    """Return one fold for each corpus. Raise `ReviewerError` if there is only one corpus."""
    corpus_of = {entry.person: entry.corpus for entry in entries}
    corpora = dict.fromkeys(corpus_of.values())
    if len(corpora) < 2:
        raise ReviewerError(
            "A split by corpus needs at least two corpora. Name them in the column 'corpus' of an "
            "index.csv."
        )
    return [
        frozenset(person for person in corpus_of if corpus_of[person] == corpus)
        for corpus in corpora
    ]
