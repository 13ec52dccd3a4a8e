"""Arranges the results of the feature study as tables, for the page and for its CSV files."""

import csv
import io
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from reviewer.learning.feature_study.importance import OVERALL
from reviewer.learning.feature_study.results import PERCENTILES, FeatureStudy
from reviewer.marks.spreadsheets import escape_cell

Cell = str | float
"""The text or number in a table's cell. NaN is shown as an empty cell."""
Row = dict[str, Cell]
"""The cells of one row, by the headings of their columns."""


@dataclass(frozen=True)
class StudyTable:
    """A table of the feature study. All its rows have the same columns."""

    name: str
    rows: Sequence[Row]

    def to_csv(self) -> bytes:
        """Return the table as a CSV file, in which no text can be taken for a formula."""
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerows(self.rows[:1])  # The keys of the first row are the headings.
        for row in self.rows:
            writer.writerow(
                escape_cell(cell) if isinstance(cell, str) else format_cell(cell, 7)
                for cell in row.values()
            )
        # Excel needs the byte order mark to recognise UTF-8.
        return text.getvalue().encode("utf-8-sig", "replace")


def format_cell(cell: Cell, digits: int = 3) -> str:
    """Format a cell. A number gets `digits` significant digits, or all of its whole part."""
    if isinstance(cell, str):
        return cell
    if math.isnan(cell):
        return ""
    if abs(cell) < 1e12 and (cell == round(cell) or abs(cell) >= 10**digits):
        return str(round(cell))
    return f"{cell:.{digits}g}"


def build_tables(results: FeatureStudy) -> dict[str, StudyTable]:
    """Return all tables by their names, which are also the names of their CSV files."""
    return {name: StudyTable(name, list(rows(results))) for name, rows in _TABLES.items()}


def _recording_rows(results: FeatureStudy) -> Iterator[Row]:
    for each in (*results.sample.with_seizures, *results.sample.reference):
        yield {
            "recording": each.entry.path.name,
            "person": each.entry.person,
            "corpus": each.entry.corpus,
            "hours": each.recorded_s / 3600,
            "channels": len(each.channels),
            "seizures": each.seizure_count,
            "seizure windows": each.is_seizure.sum(),
            "other windows": (~each.is_seizure).sum(),
        }


def _feature_rows(results: FeatureStudy) -> Iterator[Row]:
    people, overall = results.people_tests, results.ranking.by_booster.get(OVERALL)
    for column in np.argsort(-np.abs(people.median), kind="stable"):
        changes = results.fold_changes[:, column]
        known = changes[np.isfinite(changes)]
        low, median, high = np.percentile(known, (25, 50, 75)) if len(known) else [np.nan] * 3
        yield {
            "feature": results.sample.features[column],
            "effect": people.median[column],
            "people higher": people.higher[column],
            "people lower": people.lower[column],
            "p across people": people.p[column],
            "corrected p": people.corrected_p[column],
            "fold change": median,
            "lower quartile": low,
            "upper quartile": high,
            "SHAP rank": overall.ranks[column] if overall else np.nan,
        }


def _percentile_rows(results: FeatureStudy) -> Iterator[Row]:
    for scale, groups in results.box_percentiles.items():
        for column, feature in enumerate(results.sample.features):
            for group, levels in groups.items():
                numbers = {f"percentile {n}": levels[i, column] for i, n in enumerate(PERCENTILES)}
                yield {"scale": scale, "feature": feature, "windows": group, **numbers}


def _person_rows(results: FeatureStudy) -> Iterator[Row]:
    for row, person in enumerate(results.sample.people):
        for column, feature in enumerate(results.sample.features):
            yield {
                "person": person,
                "feature": feature,
                "effect": results.people_tests.effects[row, column],
                "fold change": results.fold_changes[row, column],
            }


def _test_rows(results: FeatureStudy) -> Iterator[Row]:
    windows, people = results.window_tests, results.people_tests_by_channel
    for column, feature in enumerate(results.sample.features):
        for row, channel in enumerate(results.sample.channels):
            at = row, column
            yield {
                "feature": feature,
                "channel": channel,
                "seizure windows": windows.seizure_windows[at],
                "other windows": windows.background_windows[at],
                "U": windows.u[at],
                "effect": windows.effect[at],
                "p": windows.p[at],
                "corrected p": windows.corrected_p[at],
                "people higher": people.higher[at],
                "people lower": people.lower[at],
                "p across people": people.p[at],
                "corrected p across people": people.corrected_p[at],
            }


def _correlation_rows(results: FeatureStudy) -> Iterator[Row]:
    features = results.sample.features
    for scale, matrices in results.correlations.items():
        change = abs(np.nan_to_num(matrices["difference"]))
        pairs = combinations(range(len(features)), 2)
        for a, b in sorted(pairs, key=change.__getitem__, reverse=True):
            numbers = {kind: matrix[a, b] for kind, matrix in matrices.items()}
            yield {"scale": scale, "feature": features[a], "with": features[b], **numbers}


def _embedding_rows(results: FeatureStudy) -> Iterator[Row]:
    if embedding := results.embedding:
        pool, people = results.pool, results.sample.people
        for window, (x, y) in zip(embedding.windows, embedding.points.tolist(), strict=True):
            kind = "seizure" if pool.is_seizure[window] else "other"
            yield {"person": people[pool.people[window]], "window": kind, "x": x, "y": y}


def _shap_rows(results: FeatureStudy) -> Iterator[Row]:
    for booster, importance in results.ranking.by_booster.items():
        for column in np.argsort(importance.ranks, kind="stable"):
            yield {
                "booster": booster,
                "feature": results.sample.features[column],
                "rank": importance.ranks[column],
                "mean absolute SHAP": importance.mean_shap[column],
                "share": importance.share[column],
            }


_TABLES: dict[str, Callable[[FeatureStudy], Iterator[Row]]] = {
    "features": _feature_rows,
    "recordings": _recording_rows,
    "boxes": _percentile_rows,
    "people": _person_rows,
    "tests": _test_rows,
    "correlations": _correlation_rows,
    "t-sne": _embedding_rows,
    "shap": _shap_rows,
}
