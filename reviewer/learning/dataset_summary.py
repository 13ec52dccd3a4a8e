"""Tells the user how a data set was read, before hours of computing are spent on it.

A seizure whose mark is not recognised would be learned as background. A person with two names could
be in both the training set and the test set. No metric would reveal either mistake.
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

_MAX_QUOTED_LENGTH = 30
_MAX_QUOTED_TEXTS = 6


@dataclass(frozen=True)
class _RecordingSummary:
    name: str
    person: str
    seizure_count: int
    unrecognised_texts: Sequence[str]
    """The texts of marks that could be seizures by another name, if the recording has none."""
    mark_lists: Sequence[MarkList]
    sidecar_paths: Sequence[Path]
    has_unfinished_review: bool
    """True if the review has saved findings and no final report."""


def describe_dataset(entries: Sequence[DatasetEntry], paths: Sequence[Path], warn: Warn) -> None:
    """Pass to `warn` a count of the seizures, and then a message about each likely mistake.

    `paths` are those in which the entries were found. A recording that cannot be read is skipped
    here, because feature extraction reports it later.
    """
    summaries = []
    for entry in entries:
        with suppress(ReviewerError):
            summaries.append(_summarise_recording(entry))
    if summaries:
        warn(_seizure_count_sentence(summaries))
        for warning in _dataset_warnings(entries, paths, summaries):
            warn(warning)


def _summarise_recording(entry: DatasetEntry) -> _RecordingSummary:
    recording = open_study(entry.path)
    seizures = read_labels(recording, lambda sentence: None).seizures
    mark_lists = [each for each in read_sidecars(recording).values() if isinstance(each, MarkList)]
    marks = [mark for each in mark_lists if not each.is_export for mark in each.marks]
    marks += [mark for mark in recording.marks if mark.duration_s > INSTANT_S]
    texts = [] if seizures else [mark.text for mark in marks if _is_background(mark)]
    review = Review(recording)
    review.load()
    return _RecordingSummary(
        name=recording.name,
        person=entry.person,
        seizure_count=len(seizures),
        unrecognised_texts=texts,
        mark_lists=mark_lists,
        sidecar_paths=list(sidecar_paths(recording)),
        has_unfinished_review=bool(review.trail.saved_findings) and not review.is_reported,
    )


def _is_background(mark: Mark) -> bool:
    return classify(mark.text) is MarkClass.NO_SEIZURE


def _seizure_count_sentence(summaries: Sequence[_RecordingSummary]) -> str:
    with_seizures = [summary for summary in summaries if summary.seizure_count]
    seizures = format_count(sum(summary.seizure_count for summary in summaries), "seizure")
    patients = {summary.person for summary in with_seizures}
    people = {summary.person for summary in summaries}
    return (
        f"Found {seizures}, in {len(with_seizures):,} of "
        f"{format_count(len(summaries), 'recording')} and {len(patients):,} of {len(people):,} "
        f"{'person' if len(people) == 1 else 'people'}."
    )


def _dataset_warnings(
    entries: Sequence[DatasetEntry], paths: Sequence[Path], summaries: Sequence[_RecordingSummary]
) -> Iterator[str]:
    if texts := Counter(text for summary in summaries for text in summary.unrecognised_texts):
        quoted = [
            f"'{shorten(text, _MAX_QUOTED_LENGTH)}' ({count:,})"
            for text, count in texts.most_common()
        ]
        yield (
            "These marks do not say 'seizure', so their time counts as background: "
            f"{format_list(quoted, _MAX_QUOTED_TEXTS)}."
        )
    if unfinished := [summary.name for summary in summaries if summary.has_unfinished_review]:
        yield (
            f"The review of {format_list(unfinished)} has no final report. Time with no mark and "
            "no verdict counts as background, so finish a review before you train on it."
        )
    for summary in summaries:
        for mark_list in summary.mark_lists:
            yield from mark_list.warnings
    folders = {*(entry.path.parent for entry in entries), *filter(Path.is_dir, paths)}
    sidecars = {path for summary in summaries for path in summary.sidecar_paths}
    all_have_seizures = all(summary.seizure_count for summary in summaries)
    if not all_have_seizures and (unread := list(_unread_list_names(folders, sidecars))):
        yield (
            f"Nothing is read from {format_list(unread)}: a list of seizures must be in its "
            "recording's folder, and must either have the recording's name, or be called "
            "seizures.csv and have a column named 'file'."
        )
    if len(guessed := sorted({entry.person for entry in entries if entry.is_person_guessed})) > 1:
        yield (
            f"{format_list(guessed)} are treated as different people. If some are the same person, "
            "the results will look too good, so name the people in an index.csv."
        )


def _unread_list_names(folders: set[Path], sidecars: set[Path]) -> Iterator[str]:
    """Yield the names of the files that may list seizures, but belong to no recording."""
    for path in sorted(path for folder in folders for path in folder.glob("[!.~]*")):
        if (
            path.suffix.lower() in LIST_SUFFIXES
            and path not in sidecars
            and _may_list_seizures(path)
        ):
            yield path.name


def _may_list_seizures(path: Path) -> bool:
    """Return True for any workbook, and for a table of stretches that no detector wrote."""
    if path.suffix.lower() == ".xlsx":
        return True
    table = read_mark_table(path)
    return bool(table and table.has_spans and not table.column_named("confidence"))
