"""The study's numbers as tables, to read and to take away."""

import csv
import io
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from reviewer.learning.feature_study.importance import OVERALL
from reviewer.learning.feature_study.results import PERCENTILES, FeatureStudy, box_percentiles
from reviewer.marks.spreadsheets import escape_cell

Cell = str | float
Row = dict[str, Cell]


@dataclass(frozen=True)
class StudyTable:
    name: str
    rows: Sequence[Row]

    def csv(self) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerows(self.rows[:1])
        for row in self.rows:
            writer.writerow(
                escape_cell(c) if isinstance(c, str) else format_cell(c, 7) for c in row.values()
            )
        return text.getvalue().encode("utf-8-sig", "replace")  # Excel needs the signature.


def format_cell(cell: Cell, digits: int = 3) -> str:
    if isinstance(cell, str):
        return cell
    if math.isnan(cell):
        return ""
    if abs(cell) < 1e12 and (cell == round(cell) or abs(cell) >= 10**digits):
        return str(round(cell))
    return f"{cell:.{digits}g}"


def build_tables(results: FeatureStudy) -> dict[str, StudyTable]:
    return {name: StudyTable(name, list(rows(results))) for name, rows in _TABLES.items()}


def _recordings(results: FeatureStudy) -> Iterator[Row]:
    for each in (*results.sample.compared, *results.sample.reference):
        yield {
            "recording": each.member.path.name,
            "person": each.member.person,
            "corpus": each.member.corpus,
            "hours": each.recorded_s / 3600,
            "channels": len(each.channels),
            "seizures": each.seizures,
            "seizure windows": each.is_seizure.sum(),
            "other windows": (~each.is_seizure).sum(),
        }


def _features(results: FeatureStudy) -> Iterator[Row]:
    people, overall = results.people, results.ranking.by_booster.get(OVERALL)
    for place in np.argsort(-np.abs(people.median), kind="stable"):
        changes = results.fold_changes[:, place]
        known = changes[np.isfinite(changes)]
        low, median, high = np.percentile(known, (25, 50, 75)) if len(known) else [np.nan] * 3
        yield {
            "feature": results.sample.features[place],
            "effect": people.median[place],
            "people higher": people.higher[place],
            "people lower": people.lower[place],
            "p across people": people.p[place],
            "corrected p": people.corrected[place],
            "fold change": median,
            "lower quartile": low,
            "upper quartile": high,
            "SHAP rank": overall.ranks[place] if overall else np.nan,
        }


def _boxes(results: FeatureStudy) -> Iterator[Row]:
    for scale, kinds in box_percentiles(results).items():
        for place, feature in enumerate(results.sample.features):
            for kind, levels in kinds.items():
                numbers = {f"percentile {n}": levels[i, place] for i, n in enumerate(PERCENTILES)}
                yield {"scale": scale, "feature": feature, "windows": kind, **numbers}


def _people(results: FeatureStudy) -> Iterator[Row]:
    for row, person in enumerate(results.sample.people):
        for place, feature in enumerate(results.sample.features):
            yield {
                "person": person,
                "feature": feature,
                "effect": results.people.effects[row, place],
                "fold change": results.fold_changes[row, place],
            }


def _tests(results: FeatureStudy) -> Iterator[Row]:
    windows, people = results.windows, results.people_by_channel
    for place, feature in enumerate(results.sample.features):
        for row, channel in enumerate(results.sample.channels):
            at = row, place
            yield {
                "feature": feature,
                "channel": channel,
                "seizure windows": windows.seizure_windows[at],
                "other windows": windows.other_windows[at],
                "U": windows.u[at],
                "effect": windows.effect[at],
                "p": windows.p[at],
                "corrected p": windows.corrected[at],
                "people higher": people.higher[at],
                "people lower": people.lower[at],
                "p across people": people.p[at],
                "corrected p across people": people.corrected[at],
            }


def _correlations(results: FeatureStudy) -> Iterator[Row]:
    features = results.sample.features
    for scale, kinds in results.correlations.items():
        pairs, change = combinations(range(len(features)), 2), np.nan_to_num(kinds["difference"])
        for a, b in sorted(pairs, key=np.negative(abs(change)).__getitem__):
            numbers = {kind: matrix[a, b] for kind, matrix in kinds.items()}
            yield {"scale": scale, "feature": features[a], "with": features[b], **numbers}


def _embedding(results: FeatureStudy) -> Iterator[Row]:
    if embedding := results.embedding:
        pool, people = results.pool, results.sample.people
        for window, (x, y) in zip(embedding.windows, embedding.points.tolist(), strict=True):
            kind = "seizure" if pool.is_seizure[window] else "other"
            yield {"person": people[pool.people[window]], "window": kind, "x": x, "y": y}


def _shap(results: FeatureStudy) -> Iterator[Row]:
    for booster, found in results.ranking.by_booster.items():
        for place in np.argsort(found.ranks, kind="stable"):
            yield {
                "booster": booster,
                "feature": results.sample.features[place],
                "rank": found.ranks[place],
                "mean absolute SHAP": found.mean_shap[place],
                "share": found.share[place],
            }


_TABLES: dict[str, Callable[[FeatureStudy], Iterator[Row]]] = {
    "features": _features,
    "recordings": _recordings,
    "boxes": _boxes,
    "people": _people,
    "tests": _tests,
    "correlations": _correlations,
    "t-sne": _embedding,
    "shap": _shap,
}
