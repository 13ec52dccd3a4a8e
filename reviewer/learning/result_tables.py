"""An evaluation as tables, which read in a terminal and are Markdown too."""

import re
from collections.abc import Iterator, Sequence

from reviewer.learning.metrics import ALARM_RATES, METRICS
from reviewer.learning.results import JsonObject
from reviewer.wording import format_count

_UNKNOWN = "–"
_MOST_ABREAST = 4
_HEADINGS = {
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
    """Line by line: the results side by side, then each by corpus and by person."""
    results = document["results"]
    yield f"Protocol: {_text(document['protocol'])}."
    yield "Patients' figures are means over patients, with 95 % intervals from resampling people."
    if spliced := max(result["spliced_recordings"] for result in results):
        yield (
            f"In {format_count(spliced, 'recording')} with over a tenth seizure, the seizures were "
            "spliced into that person's own background, which repeats."
        )
    if len({frozenset(result["by_person"]) for result in results}) > 1:
        yield "Some could not score everyone, for want of channels: compare them corpus by corpus."
    if len(results) > _MOST_ABREAST:
        yield from _by_row("", {result["name"]: result["overall"] for result in results})
    for first in range(0, len(results), _MOST_ABREAST):
        abreast = results[first : first + _MOST_ABREAST]
        yield from _table(["", *(result["name"] for result in abreast)], _side_by_side(abreast))
    for result in results:
        for key, heading in (("by_corpus", "corpus"), ("by_person", "person")):
            yield from _by_row(f"{result['name']}, by {heading}", result[key])


def _by_row(title: str, summaries: JsonObject) -> Iterator[str]:
    rows = {name: _cells(each) for name, each in summaries.items()}
    columns = [c for c in next(iter(rows.values())) if any(r[c] for r in rows.values())]
    return _table(
        [title, *columns], [[name, *(row[c] for c in columns)] for name, row in rows.items()]
    )


def _side_by_side(results: Sequence[JsonObject]) -> list[list[str]]:
    overall = [result["overall"] for result in results]
    rows = [
        ["Confidence; channels", *(_thresholds(result["thresholds"]) for result in results)],
        *([name, *(_counts(each)[name] for each in overall)] for name in _counts(overall[0])),
        *([f.title, *(_figure(name, each) for each in overall)] for name, f in METRICS.items()),
        *(
            [f"Windows, {name.replace('_', ' ')}", *(f"{o['confusion'][name]:,}" for o in overall)]
            for name in overall[0]["confusion"]
        ),
    ]
    return [row for row in rows if any(row[1:])]


def _cells(summary: JsonObject) -> dict[str, str]:
    figures = {heading: _figure(name, summary) for name, heading in _HEADINGS.items()}
    an_hour = next((_figure(name, summary) for name in ALARM_RATES if name in summary), "")
    figures["Other time flagged"] = figures["Other time flagged"] or _figure(
        "seizure_free_flagged_share", summary
    )
    return _counts(summary) | {"An hour": an_hour} | figures


def _counts(summary: JsonObject) -> dict[str, str]:
    if "seizures" not in summary:
        return {}
    found = f"{summary['seizures_found']} of {summary['seizures']}"
    hours = summary["analysed_hours"]
    return {
        "Hours": f"{hours:.{2 if hours < 1 else 1}f}",
        "Seizures found": found if summary["seizures"] else "",
        "False alarms": f"{summary['false_alarms']:,}",
    }


def _figure(name: str, summary: JsonObject) -> str:
    if name not in summary:
        return ""
    form, span = METRICS[name].form.format, summary["intervals"].get(name)
    low, high = map(form, span or (0, 0))
    return form(summary[name]) + (f" ({low.rstrip('% s')}–{high})" if low != high else "")


def _thresholds(of_folds: Sequence[JsonObject]) -> str:
    spans = [sorted({each[name] for each in of_folds}) for name in ("confidence", "min_channels")]
    return "; ".join(f"{s[0]:g}–{s[-1]:g}" if len(s) > 1 else f"{s[0]:g}" for s in spans)


def _table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    lines = [[*map(_text, heading)], *([_text(cell) or _UNKNOWN for cell in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    yield ""
    for line in lines:
        yield f"| {' | '.join(map(str.ljust, line, widths))} |"


def _text(text: str) -> str:
    """A name may hold what Markdown would obey."""
    return re.sub(r"([\\`*<>\[\]|&])", r"\\\1", text)
