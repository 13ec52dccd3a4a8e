"""Formats the results of an evaluation as Markdown tables, which also read well in a terminal.

A *summary* is the part of figures.json that holds the counts and metrics of one group of people.
"""

import re
from collections.abc import Iterator, Sequence

from reviewer.learning.metrics import ALARM_RATES, METRICS
from reviewer.learning.results import JsonObject
from reviewer.wording import format_count

_EMPTY_CELL = "–"
_MAX_SIDE_BY_SIDE = 4
_COLUMN_HEADINGS = {
    "sensitivity": "Sensitivity",
    "precision": "Precision",
    "f1": "F1",
    "flagged_share": "Other time flagged",
    "window_sensitivity": "Seizure windows flagged",
    "window_auc": "AUC",
    "onset_error_s": "Onset error",
    "analysed_share": "Analysed",
}


def result_tables(document: JsonObject) -> Iterator[str]:
    """Yield the lines of the tables: all results side by side, then each by corpus and by person.

    `document` is the content of figures.json.
    """
    results = document["results"]
    yield f"Protocol: {_escape_markdown(document['protocol'])}."
    yield "Patients' figures are means over patients, unless they are called pooled."
    yield "Brackets give 95 % intervals from resampling people."
    if spliced := max(result["spliced_recordings"] for result in results):
        yield (
            f"In {format_count(spliced, 'recording')} with over a tenth seizure, the seizures were "
            "spliced into that person's own background, which repeats."
        )
    if len({frozenset(result["by_person"]) for result in results}) > 1:
        yield "Some could not score everyone, for want of channels: compare them corpus by corpus."
    if len(results) > _MAX_SIDE_BY_SIDE:
        yield from _summary_table("", {result["name"]: result["overall"] for result in results})
    for first in range(0, len(results), _MAX_SIDE_BY_SIDE):
        yield from _side_by_side_table(results[first : first + _MAX_SIDE_BY_SIDE])
    for result in results:
        for key, grouping in (("by_corpus", "corpus"), ("by_person", "person")):
            yield from _summary_table(f"{result['name']}, by {grouping}", result[key])


def _summary_table(title: str, summaries: JsonObject) -> Iterator[str]:
    """Return the lines of a table with a row for each summary. Empty columns are left out."""
    rows = {name: _summary_cells(summary) for name, summary in summaries.items()}
    first_row = next(iter(rows.values()))
    headings = [heading for heading in first_row if any(row[heading] for row in rows.values())]
    return _markdown_table(
        [title, *headings],
        [[name, *(row[heading] for heading in headings)] for name, row in rows.items()],
    )


def _side_by_side_table(results: Sequence[JsonObject]) -> Iterator[str]:
    """Return the lines of a table with a column for each result. Empty rows are left out."""
    summaries = [result["overall"] for result in results]
    rows = [["Confidence; channels", *(_format_thresholds(each["thresholds"]) for each in results)]]
    for heading in _count_cells(summaries[0]):
        rows.append([heading, *(_count_cells(summary)[heading] for summary in summaries)])
    for name, metric in METRICS.items():
        rows.append([metric.title, *(_format_metric(name, summary) for summary in summaries)])
    for name in summaries[0]["confusion"]:
        counts = (f"{summary['confusion'][name]:,}" for summary in summaries)
        rows.append([f"Windows, {name.replace('_', ' ')}", *counts])
    return _markdown_table(
        ["", *(result["name"] for result in results)], [row for row in rows if any(row[1:])]
    )


def _summary_cells(summary: JsonObject) -> dict[str, str]:
    metrics = {heading: _format_metric(name, summary) for name, heading in _COLUMN_HEADINGS.items()}
    if not metrics["Other time flagged"]:
        metrics["Other time flagged"] = _format_metric("seizure_free_flagged_share", summary)
    rate = next((_format_metric(name, summary) for name in ALARM_RATES if name in summary), "")
    return _count_cells(summary) | {"An hour": rate} | metrics


def _count_cells(summary: JsonObject) -> dict[str, str]:
    """Return the cells of the hours and events, or none if only scattered windows were scored."""
    if "seizures" not in summary:
        return {}
    found = f"{summary['seizures_found']} of {summary['seizures']}"
    hours = summary["analysed_hours"]
    return {
        "Hours": f"{hours:.{2 if hours < 1 else 1}f}",
        "Seizures found": found if summary["seizures"] else "",
        "False alarms": f"{summary['false_alarms']:,}",
    }


def _format_metric(name: str, summary: JsonObject) -> str:
    """Return a metric with its interval, such as "80% (70–90%)", or "" if it is undefined."""
    if name not in summary:
        return ""
    format_value = METRICS[name].value_format.format
    low, high = map(format_value, summary["intervals"].get(name) or (0, 0))
    interval = f" ({low.rstrip('% s')}–{high})" if low != high else ""
    return format_value(summary[name]) + interval


def _format_thresholds(by_fold: Sequence[JsonObject]) -> str:
    """Return the confidence and the channel threshold, each as a range if the folds differ."""
    texts = []
    for name in ("confidence", "min_channels"):
        values = [thresholds[name] for thresholds in by_fold]
        low, high = min(values), max(values)
        texts.append(f"{low:g}–{high:g}" if low != high else f"{low:g}")
    return "; ".join(texts)


def _markdown_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    lines = [[_escape_markdown(heading) for heading in headings]]
    lines += [[_escape_markdown(cell) or _EMPTY_CELL for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    yield ""
    for line in lines:
        yield f"| {' | '.join(map(str.ljust, line, widths))} |"


def _escape_markdown(text: str) -> str:
    """Escape the characters that Markdown would interpret, since a user's names may hold them."""
    return re.sub(r"([\\`*<>\[\]|&])", r"\\\1", text)
