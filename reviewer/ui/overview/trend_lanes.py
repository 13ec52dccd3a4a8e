"""The overview's lanes for signal quality and the trends, which fill in during the analysis."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF

from reviewer.analyses.signal_quality import SignalQuality, poor_channels
from reviewer.analyses.trends import HEMISPHERES, SPECTRUM_EDGES_HZ, Trends
from reviewer.processing.analysis import SeriesAnalysis
from reviewer.processing.signal_faults import FAULT_DESCRIPTIONS
from reviewer.recording.signals import Indices, Samples
from reviewer.recording.timeline import Stretch
from reviewer.ui.drawing import draw_text, hatch, heat_image, pen, tint
from reviewer.ui.overview.canvas import Lane, LaneCanvas
from reviewer.ui.state.study import Study
from reviewer.wording import format_list

_SPECTRUM_RANGE_DB = (-5.0, 28.0)
_FULL_SCALE_ASYMMETRY = 0.5
_REDRAWS_PER_RUN = 100


def _sample_series(
    canvas: LaneCanvas,
    study: Study,
    analysis: type[SeriesAnalysis],
    pick: Callable[[NDArray[Any], Indices], NDArray[Any]],
) -> Samples | None:
    """Return a series at a few times in each column, as (columns, times, ...).

    `pick` returns the values to draw, given the series' rows and the indices of the wanted windows.
    Times with no window get NaN. Time that has not been analysed yet is hatched. The result is None
    if the analysis has no results at all.
    """
    if (series := study.analyses.results.get(analysis)) is None:
        hatch(canvas.painter, canvas.box, canvas.theme)
        return None
    windows, inside = canvas.sample_windows(series.onsets_s, series.window_s)
    values = pick(series.values, windows).astype(np.float32)
    values[~inside] = np.nan
    until_s, end_s = series.onsets_s[-1] + series.window_s, study.recording.duration_s
    if until_s < end_s - series.window_s:
        hatch(canvas.painter, canvas.axis.box((until_s, end_s), 0, canvas.height), canvas.theme)
    return np.asarray(values)


def _sample_trend(
    canvas: LaneCanvas, study: Study, field: str, side: int | slice = slice(None)
) -> Samples | None:
    """Return one field of the trends as `_sample_series` does, for one side if it has sides."""

    def pick(rows: NDArray[Any], windows: Indices) -> NDArray[Any]:
        trend = rows[field]
        return np.asarray((trend[:, side] if trend.ndim > 1 else trend)[windows])

    return _sample_series(canvas, study, Trends, pick)


def _poor_shares(faults: NDArray[Any], windows: Indices) -> Samples:
    """Return the share of channels that have a fault in each of the windows."""
    return np.asarray(np.count_nonzero(faults[windows], axis=-1) / faults.shape[1])


def _column_means(values: Samples) -> Samples:
    """Return each column's mean over the times that have a value, or NaN if none has."""
    known = np.isfinite(values)
    counts = known.sum(axis=1)
    return np.asarray(np.where(known, values, 0).sum(axis=1) / np.where(counts, counts, np.nan))


def _draw_quality(canvas: LaneCanvas, study: Study) -> None:
    if (shares := _sample_series(canvas, study, SignalQuality, _poor_shares)) is not None:
        # The bar has a minimum height, so that one poor channel among many is still visible.
        means = _column_means(shares)
        canvas.fill(canvas.theme.unsure, 0, np.where(means > 0, 0.15 + 0.85 * means, -1))
        text = _describe_poor_channels(study, canvas.axis.stretch, max_names=4, separator="   ")
        draw_text(canvas.painter, canvas.box.adjusted(4, 0, 0, 0), text, canvas.theme.ink)


def _describe_poor_channels(
    study: Study, stretch: Stretch, max_names: int = 20, separator: str = "\n"
) -> str:
    """Return a sentence for each kind of fault in the stretch, which names its channels."""
    quality = study.analyses.results.get(SignalQuality)
    poor = poor_channels(quality, stretch) if quality else {}
    return separator.join(
        f"{FAULT_DESCRIPTIONS[fault].capitalize()}: {format_list(channels, max_names)}."
        for fault, channels in poor.items()
    )


def _draw_spectrogram(side: int, canvas: LaneCanvas, study: Study) -> None:
    if (power_db := _sample_trend(canvas, study, "spectrum_db", side)) is not None:
        canvas.painter.drawImage(
            canvas.box, heat_image(_column_means(power_db), *_SPECTRUM_RANGE_DB)
        )


def _aeeg_height(amplitude_uv: Samples) -> Samples:
    """Return heights from 0 to 1 on the customary aEEG scale, which here ends at 1,000 µV.

    The scale is linear up to 10 µV and logarithmic above.
    """
    logarithmic = 1 + np.log10(np.maximum(amplitude_uv, 10) / 10)
    return np.asarray(np.where(amplitude_uv < 10, amplitude_uv / 10, logarithmic) / 3)


def _draw_aeeg(side: int, canvas: LaneCanvas, study: Study) -> None:
    if (margins_uv := _sample_trend(canvas, study, "aeeg_uv", side)) is not None:
        _draw_horizontal_lines(canvas, 1 / 3, 2 / 3)
        lower, upper = _column_means(margins_uv[..., 0]), np.fmax.reduce(margins_uv[..., 1], axis=1)
        canvas.fill(
            canvas.theme.side_colour(HEMISPHERES[side]), _aeeg_height(lower), _aeeg_height(upper)
        )


def _draw_asymmetry(canvas: LaneCanvas, study: Study) -> None:
    if (asymmetry := _sample_trend(canvas, study, "asymmetry")) is not None:
        _draw_horizontal_lines(canvas, 0.5)
        height = 0.5 - 0.5 * _column_means(asymmetry) / _FULL_SCALE_ASYMMETRY
        canvas.fill(canvas.theme.left, 0.5, height)
        canvas.fill(canvas.theme.right, height, 0.5)


def _draw_horizontal_lines(canvas: LaneCanvas, *heights: float) -> None:
    canvas.painter.setPen(pen(tint(canvas.theme.faint, 0.35)))
    for y in ((1 - height) * canvas.height for height in heights):
        canvas.painter.drawLine(QLineF(0, y, canvas.axis.width, y))


def _analysis_progress(study: Study) -> object:
    """Return a value that changes with each per cent of progress, and with each new result."""
    analyses = study.analyses
    step = int(analyses.share_done * _REDRAWS_PER_RUN)
    return analyses.stage, step, analyses.scores, tuple(analyses.results.results)


def _hemisphere_lanes(
    name: str, explanation: str, draw: Callable[[int, LaneCanvas, Study], None]
) -> list[Lane]:
    """Return a left and a right lane. The side's name replaces `{}` in the `explanation`."""
    return [
        Lane(
            f"{name} {side[0].upper()}",
            explanation.format(side),
            partial(draw, index),
            _analysis_progress,
            weight=1.5,
        )
        for index, side in enumerate(HEMISPHERES)
    ]


QUALITY = Lane(
    "Poor signal",
    "The proportion of channels whose signal is too poor to analyse. The trends exclude them.",
    _draw_quality,
    _analysis_progress,
    describe=_describe_poor_channels,
)
"""The lane with the share of channels that have a poor signal."""
TRENDS = {
    "Spectrogram": _hemisphere_lanes(
        "Spectrogram",
        f"EEG power over the {{}} hemisphere, from {SPECTRUM_EDGES_HZ[0]:g} Hz at the bottom to "
        f"{SPECTRUM_EDGES_HZ[-1]:g} Hz at the top. A brighter colour means more power.",
        _draw_spectrogram,
    ),
    "Amplitude-integrated EEG": _hemisphere_lanes(
        "aEEG",
        "Amplitude-integrated EEG of the {} hemisphere, peak to peak. The horizontal lines are at "
        "10 and 100 µV.",
        _draw_aeeg,
    ),
    "Asymmetry": [
        Lane(
            "Asymmetry",
            "Amplitude asymmetry. Above the line, the left hemisphere has the higher amplitude. "
            "Below the line, the right hemisphere has the higher amplitude.",
            _draw_asymmetry,
            _analysis_progress,
            weight=1,
        )
    ],
}
"""The lanes of each trend, by the name that the View menu shows and the settings store."""
