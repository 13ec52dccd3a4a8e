"""The study's figures, as SVG."""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from reviewer.learning.feature_study.effects import ALPHA, median_of
from reviewer.learning.feature_study.results import (
    MEASURED,
    OTHER,
    REFERENCE,
    SEIZURE,
    Z_SCORED,
    FeatureStudy,
    box_percentiles,
)
from reviewer.recording.signals import Samples
from reviewer.report.document import printable_text
from reviewer.wording import shorten

_WIDTH_IN = 11
_COLOURS = {SEIZURE: "#d95f02", OTHER: "#2b7bba", REFERENCE: "#a6abb3"}
_BOOSTERS = {"xgboost": "XGBoost", "lightgbm": "LightGBM", "catboost": "CatBoost"}
_MOST_NAMED = 40
_WIDE_RANGE = 20  # From here on, an axis is logarithmic.
_UNITS = {
    "mean": "µV",
    "standard_deviation": "µV",
    "line_length": "µV/s",
    "log_power": "log₁₀ µV²",
    "mobility": "rad/sample",
    "peak_count": "per window",
    "zero_crossings": "per window",
} | {f"{band}power": "µV²" for band in ("", "delta_", "theta_", "alpha_", "beta_", "gamma_")}
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,
    "svg.fonttype": "none",  # The browser has letters that the library's font lacks.
    "svg.hashsalt": "study",
}


def draw_plots(results: FeatureStudy) -> dict[str, bytes]:
    """Those for which there is something to draw."""
    plots = {}
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, draw in _PLOTS.items():
            figure, svg = Figure(layout="constrained"), io.BytesIO()
            draw(figure, results)
            if figure.axes:
                figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
                plots[name] = svg.getvalue()
    return plots


def _boxes(scale: str, figure: Figure, results: FeatureStudy) -> None:
    features, kinds = results.sample.features, box_percentiles(results)[scale]
    columns = min(len(features), 8 if len(features) <= 16 else 6)
    rows = math.ceil(len(features) / columns)
    figure.set_size_inches(_WIDTH_IN, 0.4 + 2.1 * rows)
    for place, feature in enumerate(features):
        axes = figure.add_subplot(rows, columns, place + 1)
        for position, (kind, levels) in enumerate(kinds.items()):
            box = dict(zip(("whislo", "q1", "med", "q3", "whishi"), levels[:, place], strict=True))
            look: dict[str, Any] = {
                "boxprops": {"facecolor": _COLOURS[kind]},
                "medianprops": {"color": "black"},
            }
            axes.bxp([box], [position], widths=0.7, patch_artist=True, showfliers=False, **look)
        low, high = np.percentile([levels[:, place] for levels in kinds.values()], (0, 100))
        if scale == Z_SCORED and high - low > _WIDE_RANGE:
            axes.set_yscale("symlog", linthresh=1, linscale=0.6)
            axes.set_ylim(min(1.3 * low, -1), max(1.3 * high, 1))
        elif 0 < _WIDE_RANGE * low < high:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 300 * low else (1,)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        unit = _UNITS.get(feature, "") if scale == MEASURED else "z"
        axes.set_title(f"{_words(feature)}\n{unit and f'({unit})'}", size=8.5)
        axes.set_xticks([])
    handles = [Patch(color=_COLOURS[kind], label=kind.capitalize()) for kind in kinds]
    figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False)


def _people(figure: Figure, results: FeatureStudy) -> None:
    features, people = results.sample.features, results.people
    figure.set_size_inches(_WIDTH_IN, 1.2 + 0.3 * len(features))
    order = np.argsort(-people.median, kind="stable")
    left, right = figure.subplots(1, 2, sharey=True)
    corpora = {each.member.person: each.member.corpus for each in results.sample.compared}
    owners = np.array([corpora[person] for person in results.sample.people])
    offsets, rows = np.linspace(-0.25, 0.25, len(owners) + 2)[1:-1, None], np.arange(len(order))
    for axes, values, level in ((left, results.fold_changes, 1), (right, people.effects, 0)):
        values = np.where(values > 0, values, np.nan) if axes is left else values
        dots = [
            axes.scatter(values[own][:, order], rows + offsets[own], 12, alpha=0.7, lw=0)
            for own in (owners == corpus for corpus in dict.fromkeys(owners))
        ]
        axes.plot(median_of(values, 0)[order], rows, "k|", markersize=14, markeredgewidth=2)
        axes.axvline(level, color="grey", lw=0.8)
        axes.grid(axis="y", alpha=0.25)
    for row in np.flatnonzero(np.isnan(results.fold_changes[:, order]).all(axis=0)):
        left.text(1.05, row, "no ratio", color="grey", va="center")
    left.set_xscale("log")
    low, high = left.get_xlim()
    left.set(xlim=(min(low, 0.45), max(high, 2.2)), ylim=(len(rows) - 0.4, -0.6))
    left.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    left.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"×{value:g}"))
    left.xaxis.set_minor_formatter(NullFormatter())
    left.set_xlabel("Fold change: seizure over other time")
    left.set_yticks(rows, [_words(features[place]) for place in order])
    right.set(xlim=(-1.05, 1.05), xlabel="Effect (rank-biserial correlation)")
    if 1 < len(dots) <= 10:  # There are no more colours.
        names = [_name(corpus) for corpus in dict.fromkeys(owners)]
        figure.legend(dots, names, loc="outside upper center", ncols=5, frameon=False)


def _tests(figure: Figure, results: FeatureStudy) -> None:
    features, channels = results.sample.features, results.sample.channels
    figure.set_size_inches(_WIDTH_IN, 1.5 + 0.3 * len(features))
    axes, by_windows = figure.subplots(), results.windows.corrected < ALPHA
    names = [_name(channel) for channel in channels], [_words(feature) for feature in features]
    image = _matrix(axes, results.windows.effect.T, *names, 1)
    axes.set_aspect("auto")
    figure.colorbar(image, label="Effect (rank-biserial correlation)", aspect=30)
    by_people = results.people_by_channel.corrected < ALPHA
    for passed, size, fill, words in (
        (by_windows, 10, "black", "Significant over windows"),
        (by_people, 95, "none", "Significant across people"),
    ):
        x, y = np.nonzero(passed)
        axes.scatter(x, y, size, facecolors=fill, edgecolors="black", lw=0.9, label=words)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)


def _correlations(scale: str, figure: Figure, results: FeatureStudy) -> None:
    names, kinds = [_words(name) for name in results.sample.features], results.correlations[scale]
    figure.set_size_inches(_WIDTH_IN, 4.9)
    panels = figure.subplots(1, 3, sharey=True)
    limit = np.nan_to_num(abs(kinds["difference"])).max()
    titles = ("In seizures", "In other time", "Seizures less other time")
    for axes, title, (kind, matrix) in zip(panels, titles, kinds.items(), strict=True):
        is_change = kind == "difference"
        image = _matrix(axes, matrix, names, names, max(limit, 0.2) if is_change else 1)
        axes.set_title(f"{title}, {scale}")
        axes.tick_params(labelsize=min(8, 175 / len(names)))
        if is_change:
            image.set_cmap(colormaps["PuOr_r"].with_extremes(bad="#c8c8c8"))
        words = "Difference in correlation" if is_change else "Spearman's correlation"
        figure.colorbar(image, ax=axes, label=words, location="bottom", shrink=0.8)


def _embedding(figure: Figure, results: FeatureStudy) -> None:
    if not (embedding := results.embedding):
        return
    figure.set_size_inches(_WIDTH_IN, 5.8)
    (left, right), people = figure.subplots(1, 2, sharex=True, sharey=True), results.sample.people
    is_seizure, (x, y) = results.pool.is_seizure[embedding.windows], embedding.points.T
    size = 9 if len(x) > 400 else 24
    for kind, own, marker in ((OTHER, ~is_seizure, "o"), (SEIZURE, is_seizure, "^")):
        colour, words = _COLOURS[kind], kind.capitalize()
        left.scatter(x[own], y[own], size, colour, marker=marker, alpha=0.7, lw=0, label=words)
    left.legend(frameon=False, markerscale=1.6)
    owners, dots = results.pool.people[embedding.windows], []
    for place in range(len(people)):
        own, colour, marker = owners == place, f"C{place % 10}", "o^sP"[place // 10 % 4]
        dots.append(right.scatter(x[own], y[own], size, colour, marker=marker, alpha=0.8, lw=0))
    if len(people) <= _MOST_NAMED:
        names = [_name(person) for person in people]
        look: dict[str, Any] = {"frameon": False, "fontsize": 8, "markerscale": 1.8}
        figure.legend(dots, names, loc="outside lower center", ncols=7, **look)
    for axes, title in ((left, "By kind of window"), (right, "By person")):
        axes.set(title=title, xticks=[], yticks=[], xlabel="t-SNE 1", ylabel="t-SNE 2")


def _shap(figure: Figure, results: FeatureStudy) -> None:
    features, found = results.sample.features, results.ranking.by_booster
    figure.set_size_inches(_WIDTH_IN, 1 + 0.26 * len(features))
    if not found:
        return
    order = np.argsort([*found.values()][-1].ranks, kind="stable")
    panels = figure.subplots(1, len(found), sharex=True, sharey=True)
    for axes, (name, each) in zip(panels, found.items(), strict=True):
        colour = _COLOURS[OTHER] if name in _BOOSTERS else "#1c3f60"
        bars = axes.barh(range(len(order)), each.share[order], color=colour)
        axes.bar_label(bars, [f"{rank:g}" for rank in each.ranks[order]], padding=3, size=8)
        title = f"{_BOOSTERS[name]}, AUC {each.auc:.2f}" if name in _BOOSTERS else "Overall"
        axes.set(title=title, xlabel="Share of mean |SHAP|", ylim=(len(order) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.margins(x=0.12)
    panels[0].set_yticks(range(len(order)), [_words(features[place]) for place in order])


def _matrix(
    axes: Axes, values: Samples, across: Sequence[str], down: Sequence[str], limit: float
) -> AxesImage:
    colours = colormaps["RdBu_r"].with_extremes(bad="#c8c8c8")
    image = axes.imshow(values, colours, vmin=-limit, vmax=limit, interpolation="none")
    axes.set_xticks(range(len(across)), across, rotation=90)
    axes.set_yticks(range(len(down)), down)
    return image


def _words(feature: str) -> str:
    return feature.replace("_", " ")


def _name(text: str) -> str:
    return shorten(printable_text(text), 20)


_PLOTS: dict[str, Callable[[Figure, FeatureStudy], None]] = {
    "measured boxes": partial(_boxes, MEASURED),
    "z-scored boxes": partial(_boxes, Z_SCORED),
    "people": _people,
    "tests": _tests,
    "measured correlations": partial(_correlations, MEASURED),
    "z-scored correlations": partial(_correlations, Z_SCORED),
    "t-sne": _embedding,
    "shap": _shap,
}
