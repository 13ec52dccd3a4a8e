"""Ways to split a data set, so that a model is scored on people whom it did not learn from."""

from collections.abc import Collection, Sequence
from itertools import groupby

from reviewer.errors import ReviewerError
from reviewer.learning.cases import Run
from reviewer.learning.datasets import Member

Fold = frozenset[str]
"""The people who are held out."""


def by_person(
    members: Sequence[Member], patients: Collection[str], count: int, run: Run
) -> list[Fold]:
    """People are dealt out corpus by corpus, patients first, so that folds are alike."""
    if len(patients) < 2:
        raise ReviewerError("Cross-validation needs at least two people with marked seizures.")
    groups = {member.person: (member.person not in patients, member.corpus) for member in members}
    people: list[str] = []
    for _, group in groupby(sorted(groups, key=groups.__getitem__), key=groups.__getitem__):
        people += sorted(group, key=lambda person: run.random("fold", person).random())
    count = min(count, len(patients))
    return [frozenset(people[first::count]) for first in range(count)]


def by_corpus(members: Sequence[Member]) -> list[Fold]:
    corpora = {member.person: member.corpus for member in members}
    if len(set(corpora.values())) < 2:
        raise ReviewerError("Leaving a corpus out needs at least two, as an index can name them.")
    return [
        frozenset(person for person, own in corpora.items() if own == corpus)
        for corpus in dict.fromkeys(corpora.values())
    ]
