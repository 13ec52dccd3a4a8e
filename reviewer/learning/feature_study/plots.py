"""Draws the plots of the feature study as SVG images."""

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

from reviewer.learning.feature_study.effects import ALPHA, nan_median
from reviewer.learning.feature_study.results import (
    BACKGROUND,
    MEASURED,
    REFERENCE,
    SEIZURE,
    Z_SCORED,
    FeatureStudy,
)
from reviewer.recording.signals import Samples
from reviewer.report.document import printable_text
from reviewer.wording import shorten

_WIDTH_IN = 11
_COLOURS = {SEIZURE: "#d95f02", BACKGROUND: "#2b7bba", REFERENCE: "#a6abb3"}
_BOOSTER_TITLES = {"xgboost": "XGBoost", "lightgbm": "LightGBM", "catboost": "CatBoost"}
_MAX_PEOPLE_IN_LEGEND = 40
_WIDE_RANGE = 20  # Above this ratio of values, or this span of z-scores, an axis is logarithmic.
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
    "svg.fonttype": "none",  # The browser's fonts have letters that matplotlib's font lacks.
    "svg.hashsalt": "study",  # A fixed salt gives the same SVG every time.
}


def draw_plots(results: FeatureStudy) -> dict[str, bytes]:
    """Return each plot's SVG by its name. A plot that has nothing to show is left out."""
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


def _draw_boxes(scale: str, figure: Figure, results: FeatureStudy) -> None:
    """Draw a panel for each feature, with a box for each group of windows."""
    features, groups = results.sample.features, results.box_percentiles[scale]
    columns = min(len(features), 8 if len(features) <= 16 else 6)
    rows = math.ceil(len(features) / columns)
    figure.set_size_inches(_WIDTH_IN, 0.4 + 2.1 * rows)
    for index, feature in enumerate(features):
        axes = figure.add_subplot(rows, columns, index + 1)
        for position, (group, levels) in enumerate(groups.items()):
            box = dict(zip(("whislo", "q1", "med", "q3", "whishi"), levels[:, index], strict=True))
            appearance: dict[str, Any] = {
                "boxprops": {"facecolor": _COLOURS[group]},
                "medianprops": {"color": "black"},
            }
            axes.bxp(
                [box], [position], widths=0.7, patch_artist=True, showfliers=False, **appearance
            )
        low, high = np.percentile([levels[:, index] for levels in groups.values()], (0, 100))
        if scale == Z_SCORED and high - low > _WIDE_RANGE:
            axes.set_yscale("symlog", linthresh=1, linscale=0.6)
            axes.set_ylim(min(1.3 * low, -1), max(1.3 * high, 1))
        elif 0 < _WIDE_RANGE * low < high:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 300 * low else (1,)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        unit = _UNITS.get(feature, "") if scale == MEASURED else "z"
        axes.set_title(f"{_feature_label(feature)}\n{unit and f'({unit})'}", size=8.5)
        axes.set_xticks([])
    handles = [Patch(color=_COLOURS[group], label=group.capitalize()) for group in groups]
    figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False)


def _draw_people(figure: Figure, results: FeatureStudy) -> None:
    """Draw each person's fold changes and effects as dots, with a colour for each corpus."""
    features, people = results.sample.features, results.people_tests
    figure.set_size_inches(_WIDTH_IN, 1.2 + 0.3 * len(features))
    order = np.argsort(-people.median, kind="stable")
    left, right = figure.subplots(1, 2, sharey=True)
    corpora = {each.entry.person: each.entry.corpus for each in results.sample.with_seizures}
    corpus_by_person = np.array([corpora[person] for person in results.sample.people])
    rows = np.arange(len(order))
    jitter = np.linspace(-0.25, 0.25, len(corpus_by_person) + 2)[1:-1, None]
    for axes, values, no_change in ((left, results.fold_changes, 1), (right, people.effects, 0)):
        values = np.where(values > 0, values, np.nan) if axes is left else values
        dots = [
            axes.scatter(values[mask][:, order], rows + jitter[mask], 12, alpha=0.7, lw=0)
            for mask in (corpus_by_person == corpus for corpus in dict.fromkeys(corpus_by_person))
        ]
        axes.plot(nan_median(values, 0)[order], rows, "k|", markersize=14, markeredgewidth=2)
        axes.axvline(no_change, color="grey", lw=0.8)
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
    left.set_yticks(rows, [_feature_label(features[index]) for index in order])
    right.set(xlim=(-1.05, 1.05), xlabel="Effect (rank-biserial correlation)")
    if 1 < len(dots) <= 10:  # The default colour cycle has only ten colours.
        names = [_short_label(corpus) for corpus in dict.fromkeys(corpus_by_person)]
        figure.legend(dots, names, loc="outside upper center", ncols=5, frameon=False)


def _draw_tests(figure: Figure, results: FeatureStudy) -> None:
    """Draw the effect of each feature on each channel, and mark the significant ones."""
    features, channels = results.sample.features, results.sample.channels
    figure.set_size_inches(_WIDTH_IN, 1.5 + 0.3 * len(features))
    axes, by_windows = figure.subplots(), results.window_tests.corrected_p < ALPHA
    x_labels = [_short_label(channel) for channel in channels]
    y_labels = [_feature_label(feature) for feature in features]
    image = _draw_matrix(axes, results.window_tests.effect.T, x_labels, y_labels, 1)
    axes.set_aspect("auto")
    figure.colorbar(image, label="Effect (rank-biserial correlation)", aspect=30)
    by_people = results.people_tests_by_channel.corrected_p < ALPHA
    for is_significant, size, fill, label in (
        (by_windows, 10, "black", "Significant over windows"),
        (by_people, 95, "none", "Significant across people"),
    ):
        x, y = np.nonzero(is_significant)
        axes.scatter(x, y, size, facecolors=fill, edgecolors="black", lw=0.9, label=label)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)


def _draw_correlations(scale: str, figure: Figure, results: FeatureStudy) -> None:
    names = [_feature_label(name) for name in results.sample.features]
    matrices = results.correlations[scale]
    figure.set_size_inches(_WIDTH_IN, 4.9)
    panels = figure.subplots(1, 3, sharey=True)
    limit = np.nan_to_num(abs(matrices["difference"])).max()
    titles = ("In seizures", "In other time", "Seizures less other time")
    for axes, title, (name, matrix) in zip(panels, titles, matrices.items(), strict=True):
        is_change = name == "difference"
        image = _draw_matrix(axes, matrix, names, names, max(limit, 0.2) if is_change else 1)
        axes.set_title(f"{title}, {scale}")
        axes.tick_params(labelsize=min(8, 175 / len(names)))
        if is_change:
            image.set_cmap(colormaps["PuOr_r"].with_extremes(bad="#c8c8c8"))
        label = "Difference in correlation" if is_change else "Spearman's correlation"
        figure.colorbar(image, ax=axes, label=label, location="bottom", shrink=0.8)


def _draw_embedding(figure: Figure, results: FeatureStudy) -> None:
    if not (embedding := results.embedding):
        return
    figure.set_size_inches(_WIDTH_IN, 5.8)
    (left, right), people = figure.subplots(1, 2, sharex=True, sharey=True), results.sample.people
    is_seizure, (x, y) = results.pool.is_seizure[embedding.windows], embedding.points.T
    size = 9 if len(x) > 400 else 24
    for group, mask, marker in ((BACKGROUND, ~is_seizure, "o"), (SEIZURE, is_seizure, "^")):
        colour, label = _COLOURS[group], group.capitalize()
        left.scatter(x[mask], y[mask], size, colour, marker=marker, alpha=0.7, lw=0, label=label)
    left.legend(frameon=False, markerscale=1.6)
    person_indices, dots = results.pool.people[embedding.windows], []
    for index in range(len(people)):
        mask, colour, marker = person_indices == index, f"C{index % 10}", "o^sP"[index // 10 % 4]
        dots.append(right.scatter(x[mask], y[mask], size, colour, marker=marker, alpha=0.8, lw=0))
    if len(people) <= _MAX_PEOPLE_IN_LEGEND:
        names = [_short_label(person) for person in people]
        appearance: dict[str, Any] = {"frameon": False, "fontsize": 8, "markerscale": 1.8}
        figure.legend(dots, names, loc="outside lower center", ncols=7, **appearance)
    for axes, title in ((left, "By kind of window"), (right, "By person")):
        axes.set(title=title, xticks=[], yticks=[], xlabel="t-SNE 1", ylabel="t-SNE 2")


def _draw_shap(figure: Figure, results: FeatureStudy) -> None:
    features, importances = results.sample.features, results.ranking.by_booster
    figure.set_size_inches(_WIDTH_IN, 1 + 0.26 * len(features))
    if not importances:
        return
    order = np.argsort([*importances.values()][-1].ranks, kind="stable")
    panels = figure.subplots(1, len(importances), sharex=True, sharey=True)
    for axes, (name, each) in zip(panels, importances.items(), strict=True):
        colour = _COLOURS[BACKGROUND] if name in _BOOSTER_TITLES else "#1c3f60"
        bars = axes.barh(range(len(order)), each.share[order], color=colour)
        axes.bar_label(bars, [f"{rank:g}" for rank in each.ranks[order]], padding=3, size=8)
        title = (
            f"{_BOOSTER_TITLES[name]}, AUC {each.auc:.2f}" if name in _BOOSTER_TITLES else "Overall"
        )
        axes.set(title=title, xlabel="Share of mean |SHAP|", ylim=(len(order) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.margins(x=0.12)
    panels[0].set_yticks(range(len(order)), [_feature_label(features[index]) for index in order])


def _draw_matrix(
    axes: Axes, values: Samples, x_labels: Sequence[str], y_labels: Sequence[str], limit: float
) -> AxesImage:
    colours = colormaps["RdBu_r"].with_extremes(bad="#c8c8c8")
    image = axes.imshow(values, colours, vmin=-limit, vmax=limit, interpolation="none")
    axes.set_xticks(range(len(x_labels)), x_labels, rotation=90)
    axes.set_yticks(range(len(y_labels)), y_labels)
    return image


def _feature_label(feature: str) -> str:
    return feature.replace("_", " ")


def _short_label(text: str) -> str:
    return shorten(printable_text(text), 20)


_PLOTS: dict[str, Callable[[Figure, FeatureStudy], None]] = {
    "measured boxes": partial(_draw_boxes, MEASURED),
    "z-scored boxes": partial(_draw_boxes, Z_SCORED),
    "people": _draw_people,
    "tests": _draw_tests,
    "measured correlations": partial(_draw_correlations, MEASURED),
    "z-scored correlations": partial(_draw_correlations, Z_SCORED),
    "t-sne": _draw_embedding,
    "shap": _draw_shap,
}
