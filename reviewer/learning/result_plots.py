"""An evaluation as plots, with a line for each model or recipe."""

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

_STYLES = ("-", "--", "-.", ":")
_MOST_IN_AXES = 4
_DOTS = "Lines follow the confidence; dots are at the one in use, with 95 % intervals"


def write_plots(document: JsonObject, folder: Path) -> None:
    """Each plot for which there is something to draw; an older one of the others is removed."""
    for name, draw in _PLOTS.items():
        with rc_context({"text.parse_math": False}):
            is_crowded = len(document["results"]) > _MOST_IN_AXES
            figure = Figure((9.6 if is_crowded else 6.4, 4.8), dpi=130, layout="constrained")
            axes = figure.subplots()
            axes.set_prop_cycle(color=[*TABLEAU_COLORS] * 2, linestyle=_STYLES * 5)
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


def _roc(axes: Axes, result: JsonObject) -> None:
    if result["roc"]:
        false_shares, true_shares = np.transpose(result["roc"])
        area = np.trapezoid(true_shares, false_shares)
        axes.plot(false_shares, true_shares, label=f"{result['name']}: pooled AUC {area:.3f}")
        axes.set(xlabel="Other windows flagged", ylabel="Seizure windows flagged")
        axes.set(xlim=(-0.01, 1), ylim=(0, 1.01))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PercentFormatter(1))


def _sensitivity(axes: Axes, result: JsonObject) -> None:
    overall, alarms = result["overall"], _alarms(result)
    if not alarms or "sensitivity" not in overall:
        return
    (line,) = axes.plot(*_swept(result, alarms, "sensitivity"), label=result["name"])
    x, y = overall[alarms], overall["sensitivity"]
    across, upward = (
        overall["intervals"].get(n, [overall[n]] * 2) for n in (alarms, "sensitivity")
    )
    look: JsonObject = {"color": line.get_color(), "linestyle": "-", "linewidth": 0.8}
    axes.plot(across, [y, y], **look)
    axes.plot([x, x], upward, **look)
    axes.plot(x, y, marker="o", **look)
    axes.set_xscale("symlog", linthresh=1, linscale=1.5)
    axes.set(xlabel=f"{METRICS[alarms].title}\n{_DOTS}", ylabel="Sensitivity, mean over patients")
    axes.set(xlim=(-0.02, 40), xticks=[0, 0.5, 1, 2, 5, 10, 20, 40], ylim=(0, 1.01))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _false_alarms(axes: Axes, result: JsonObject) -> None:
    if alarms := _alarms(result):
        axes.plot(*_swept(result, "confidence", alarms), marker=".", label=result["name"])
        axes.set_yscale("symlog", linthresh=1, linscale=1.5)
        axes.set(xlabel="Confidence", ylabel=METRICS[alarms].title, xlim=(0, 1))
        axes.set(ylim=(-0.02, 40), yticks=[0, 0.5, 1, 2, 5, 10, 20, 40])
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))


def _alarms(result: JsonObject) -> str | None:
    """Those of people without seizures, or else the patients' own."""
    return next((name for name in ALARM_RATES if name in result["overall"]), None)


def _swept(result: JsonObject, *names: str) -> list[list[float]]:
    return [[point.get(name, np.nan) for point in result["by_confidence"]] for name in names]


_PLOTS: dict[str, Callable[[Axes, JsonObject], None]] = {
    "roc.png": _roc,
    "sensitivity.png": _sensitivity,
    "false-alarms.png": _false_alarms,
}
