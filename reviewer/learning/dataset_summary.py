"""What was understood of a data set, told before hours are spent on it.

A seizure that is not understood would be learned as background, and a person under two names
would stand on both sides of a split. Neither would show in any figure.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.labels import Warn, read_labels
from reviewer.marks.classification import MarkClass, classify
from reviewer.marks.lists import LIST_SUFFIXES, read_mark_table
from reviewer.marks.mark_list import MarkList
from reviewer.marks.seizures import INSTANT_S
from reviewer.marks.sidecars import read_sidecars, sidecar_paths
from reviewer.recording.timeline import Mark
from reviewer.review.opening import open_study
from reviewer.review.review import Review
from reviewer.wording import format_count, format_list, shorten

_LONGEST_TEXT = 30


@dataclass(frozen=True)
class _RecordingSummary:
    person: str
    seizures: int
    other_texts: Sequence[str]
    """Of the marks that could be seizures by another name, in a recording that has none."""
    lists: Sequence[MarkList]
    looked_at: Sequence[Path]
    unfinished: Sequence[str]
    """Its name, if it has verdicts and no final report."""


def describe_dataset(members: Sequence[DatasetEntry], data: Sequence[Path], warn: Warn) -> None:
    """What is wrong with a recording is told later, when it is measured."""
    understood = []
    for member in members:
        with suppress(ReviewerError):
            understood.append(_understood(member))
    for sentence in _sentences(members, data, understood) if understood else ():
        warn(sentence)


def _sentences(
    members: Sequence[DatasetEntry], data: Sequence[Path], understood: Sequence[_RecordingSummary]
) -> Iterator[str]:
    marked, people = [each for each in understood if each.seizures], {u.person for u in understood}
    yield (
        f"Found {format_count(sum(each.seizures for each in marked), 'seizure')}, in {len(marked):,} of "
        f"{format_count(len(understood), 'recording')} and {len({each.person for each in marked}):,} "
        f"of {len(people):,} {'person' if len(people) == 1 else 'people'}."
    )
    yield from _of_texts(understood)
    if unfinished := [name for each in understood for name in each.unfinished]:
        yield (
            f"The review of {format_list(unfinished)} has no final report. Time with no mark and no "
            "verdict counts as background, so finish a review before you learn from it."
        )
    yield from (sentence for u in understood for each in u.lists for sentence in each.warnings)
    folders = {*(member.path.parent for member in members), *filter(Path.is_dir, data)}
    looked_at = {path for each in understood for path in each.looked_at}
    if len(marked) < len(understood) and (unread := list(_unread(folders, looked_at))):
        yield (
            f"Nothing is read from {format_list(unread)}: a list lies beside its recording and has its "
            "name, or is a seizures.csv there with a column named file."
        )
    if len(guessed := sorted({member.person for member in members if member.is_guessed})) > 1:
        yield (
            f"{format_list(guessed)} are taken for different people. If they are not, the figures "
            "will be too good: name the people in an index.csv."
        )


def _understood(member: DatasetEntry) -> _RecordingSummary:
    recording = open_study(member.path)
    seizures = read_labels(recording, lambda sentence: None).seizures
    lists = [each for each in read_sidecars(recording).values() if isinstance(each, MarkList)]
    marks = [mark for each in lists if not each.is_export for mark in each.marks]
    marks += [mark for mark in recording.marks if mark.duration_s > INSTANT_S]
    texts = [] if seizures else [mark.text for mark in marks if _is_background(mark)]
    review = Review(recording)
    review.load()
    unfinished = [recording.name] if review.trail.saved_findings and not review.is_reported else []
    looked_at = list(sidecar_paths(recording))
    return _RecordingSummary(member.person, len(seizures), texts, lists, looked_at, unfinished)


def _is_background(mark: Mark) -> bool:
    return classify(mark.text) is MarkClass.NO_SEIZURE


def _of_texts(understood: Sequence[_RecordingSummary]) -> Iterator[str]:
    if texts := Counter(text for each in understood for text in each.other_texts):
        named = [f"'{shorten(text, _LONGEST_TEXT)}' ({n:,})" for text, n in texts.most_common()]
        yield (
            f"These marks do not say 'seizure', so their time counts as background: "
            f"{format_list(named, 6)}."
        )


def _unread(folders: set[Path], looked_at: set[Path]) -> Iterator[str]:
    for path in sorted(path for folder in folders for path in folder.glob("[!.~]*")):
        if (
            path.suffix.lower() in LIST_SUFFIXES
            and path not in looked_at
            and _may_list_seizures(path)
        ):
            yield path.name


def _may_list_seizures(path: Path) -> bool:
    """A detector's output does not."""
    if path.suffix.lower() == ".xlsx":
        return True
    table = read_mark_table(path)
    return bool(table and table.has_spans and not table.column_named("confidence"))
