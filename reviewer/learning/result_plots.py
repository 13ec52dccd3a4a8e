"""Plots the results of an evaluation, with a line for each model or recipe."""

import textwrap
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import TABLEAU_COLORS
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from reviewer.learning.metrics import ALARM_RATES, METRICS
from reviewer.learning.results import JsonObject
from reviewer.storage import atomic_write

_LINE_STYLES = ("-", "--", "-.", ":")
_MAX_LEGEND_ROWS = 4  # A longer legend is placed beside the axes.
_SENSITIVITY_CAPTION = (
    "Lines follow the confidence; dots are at the one in use, with 95 % intervals"
)


def write_plots(document: JsonObject, folder: Path) -> None:
    """Write the plots of `document`, the content of figures.json, into `folder` as PNG files.

    If a plot has nothing to show, its file from an earlier evaluation is removed.
    """
    for name, draw in _PLOTS.items():
        with rc_context({"text.parse_math": False}):
            is_crowded = len(document["results"]) > _MAX_LEGEND_ROWS
            figure = Figure((9.6 if is_crowded else 6.4, 4.8), dpi=130, layout="constrained")
            axes = figure.subplots()
            axes.set_prop_cycle(color=[*TABLEAU_COLORS] * 2, linestyle=_LINE_STYLES * 5)
            for result in document["results"]:
                draw(axes, result)
            if not axes.lines:
                (folder / name).unlink(missing_ok=True)
                continue
            protocol = textwrap.fill(f"Protocol: {document['protocol']}", 80)
            axes.set_title(protocol, size=9, color="firebrick" if document["leaks"] else "black")
            axes.grid(alpha=0.3)
            if is_crowded:
                figure.legend(loc="outside right center", fontsize="small")
            else:
                axes.legend()
            with atomic_write(folder / name) as temporary:
                figure.savefig(temporary, format="png")


def _draw_roc(axes: Axes, result: JsonObject) -> None:
    if result["roc"]:
        false_positive_rates, true_positive_rates = np.transpose(result["roc"])
        area = np.trapezoid(true_positive_rates, false_positive_rates)
        axes.plot(
            false_positive_rates,
            true_positive_rates,
            label=f"{result['name']}: pooled AUC {area:.3f}",
        )
        axes.set(xlabel="Other windows flagged", ylabel="Seizure windows flagged")
        axes.set(xlim=(-0.01, 1), ylim=(0, 1.01))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PercentFormatter(1))


def _draw_sensitivity(axes: Axes, result: JsonObject) -> None:
    overall, rate_name = result["overall"], _alarm_rate_name(result)
    if not rate_name or "sensitivity" not in overall:
        return
    (line,) = axes.plot(*_curves(result, rate_name, "sensitivity"), label=result["name"])
    x, y = overall[rate_name], overall["sensitivity"]
    x_interval = overall["intervals"].get(rate_name, [x, x])
    y_interval = overall["intervals"].get("sensitivity", [y, y])
    style: JsonObject = {"color": line.get_color(), "linestyle": "-", "linewidth": 0.8}
    axes.plot(x_interval, [y, y], **style)
    axes.plot([x, x], y_interval, **style)
    axes.plot(x, y, marker="o", **style)
    axes.set_xscale("symlog", linthresh=1, linscale=1.5)
    axes.set(
        xlabel=f"{METRICS[rate_name].title}\n{_SENSITIVITY_CAPTION}",
        ylabel="Sensitivity, mean over patients",
    )
    axes.set(xlim=(-0.02, 40), xticks=[0, 0.5, 1, 2, 5, 10, 20, 40], ylim=(0, 1.01))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_false_alarms(axes: Axes, result: JsonObject) -> None:
    if rate_name := _alarm_rate_name(result):
        axes.plot(*_curves(result, "confidence", rate_name), marker=".", label=result["name"])
        axes.set_yscale("symlog", linthresh=1, linscale=1.5)
        axes.set(xlabel="Confidence", ylabel=METRICS[rate_name].title, xlim=(0, 1))
        axes.set(ylim=(-0.02, 40), yticks=[0, 0.5, 1, 2, 5, 10, 20, 40])
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))


def _alarm_rate_name(result: JsonObject) -> str | None:
    """Return the name of the seizure-free people's alarm rate, or else the patients', or None."""
    return next((name for name in ALARM_RATES if name in result["overall"]), None)


def _curves(result: JsonObject, *names: str) -> list[list[float]]:
    """Return the values of each named key over the confidence thresholds."""
    return [[point.get(name, np.nan) for point in result["by_confidence"]] for name in names]


_PLOTS: dict[str, Callable[[Axes, JsonObject], None]] = {
    "roc.png": _draw_roc,
    "sensitivity.png": _draw_sensitivity,
    "false-alarms.png": _draw_false_alarms,
}
