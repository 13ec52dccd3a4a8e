"""The overview's lanes that fill in while detection runs: signal quality and the trends."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF

from reviewer.analyses.signal_quality import SignalQuality, poor_channels
from reviewer.analyses.trends import HEMISPHERES, SPECTRUM_EDGES_HZ, Trends
from reviewer.processing.analysis import SeriesAnalysis
from reviewer.processing.signal_faults import FAULT_WORDS
from reviewer.recording.signals import Indices, Samples
from reviewer.recording.timeline import Stretch
from reviewer.ui.drawing import draw_text, hatch, heat_image, pen, tint
from reviewer.ui.overview.canvas import Lane, LaneCanvas
from reviewer.ui.state.study import Study
from reviewer.wording import format_list

_SPECTRUM_DB = (-5.0, 28.0)
_FULL_ASYMMETRY = 0.5
_REDRAWS_A_RUN = 100


def _sample_series(
    canvas: LaneCanvas,
    study: Study,
    analysis: type[SeriesAnalysis],
    pick: Callable[[NDArray[Any], Indices], NDArray[Any]],
) -> Samples | None:
    """Return a series at a few times in each column, as (columns, times, ...), or None.

    `pick` gives the values to draw, from the series' rows and the windows that are wanted. Times
    with no window get NaN. Time that has not been measured yet is hatched.
    """
    if (series := study.analyses.results.get(analysis)) is None:
        hatch(canvas.painter, canvas.box, canvas.theme)
        return None
    windows, inside = canvas.looks(series.onsets_s, series.window_s)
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
    return np.asarray(np.count_nonzero(faults[windows], axis=-1) / faults.shape[1])


def _mean(values: Samples) -> Samples:
    """Over the looks that have a value; NaN where none has."""
    known = np.isfinite(values)
    counts = known.sum(axis=1)
    return np.asarray(np.where(known, values, 0).sum(axis=1) / np.where(counts, counts, np.nan))


def _draw_quality(canvas: LaneCanvas, study: Study) -> None:
    if (shares := _sample_series(canvas, study, SignalQuality, _poor_shares)) is not None:
        # One channel of many must still show.
        means = _mean(shares)
        canvas.fill(canvas.theme.unsure, 0, np.where(means > 0, 0.15 + 0.85 * means, -1))
        words = _poor_channels(study, canvas.axis.stretch, most=4, separator="   ")
        draw_text(canvas.painter, canvas.box.adjusted(4, 0, 0, 0), words, canvas.theme.ink)


def _poor_channels(study: Study, stretch: Stretch, most: int = 20, separator: str = "\n") -> str:
    quality = study.analyses.results.get(SignalQuality)
    poor = poor_channels(quality, stretch) if quality else {}
    return separator.join(
        f"{FAULT_WORDS[fault].capitalize()}: {format_list(channels, most)}."
        for fault, channels in poor.items()
    )


def _draw_spectrogram(side: int, canvas: LaneCanvas, study: Study) -> None:
    if (power_db := _sample_trend(canvas, study, "spectrum_db", side)) is not None:
        canvas.painter.drawImage(canvas.box, heat_image(_mean(power_db), *_SPECTRUM_DB))


def _aeeg_height(amplitude_uv: Samples) -> Samples:
    """The customary scale, linear to 10 µV and logarithmic above, here up to 1,000 µV."""
    logarithmic = 1 + np.log10(np.maximum(amplitude_uv, 10) / 10)
    return np.asarray(np.where(amplitude_uv < 10, amplitude_uv / 10, logarithmic) / 3)


def _draw_aeeg(side: int, canvas: LaneCanvas, study: Study) -> None:
    if (margins_uv := _sample_trend(canvas, study, "aeeg_uv", side)) is not None:
        _draw_rules(canvas, 1 / 3, 2 / 3)
        lower, upper = _mean(margins_uv[..., 0]), np.fmax.reduce(margins_uv[..., 1], axis=1)
        canvas.fill(
            canvas.theme.side_colour(HEMISPHERES[side]), _aeeg_height(lower), _aeeg_height(upper)
        )


def _draw_asymmetry(canvas: LaneCanvas, study: Study) -> None:
    if (asymmetry := _sample_trend(canvas, study, "asymmetry")) is not None:
        _draw_rules(canvas, 0.5)
        height = 0.5 - 0.5 * _mean(asymmetry) / _FULL_ASYMMETRY
        canvas.fill(canvas.theme.left, 0.5, height)
        canvas.fill(canvas.theme.right, height, 0.5)


def _draw_rules(canvas: LaneCanvas, *heights: float) -> None:
    canvas.painter.setPen(pen(tint(canvas.theme.faint, 0.35)))
    for y in ((1 - height) * canvas.height for height in heights):
        canvas.painter.drawLine(QLineF(0, y, canvas.axis.width, y))


def _how_far(study: Study) -> object:
    detection = study.analyses
    share = int(detection.share_done * _REDRAWS_A_RUN)
    return detection.stage, share, detection.scores, tuple(detection.results.results)


def _for_each_side(
    name: str, what: str, draw: Callable[[int, LaneCanvas, Study], None]
) -> list[Lane]:
    return [
        Lane(
            f"{name} {side[0].upper()}",
            what.format(side),
            partial(draw, index),
            _how_far,
            weight=1.5,
        )
        for index, side in enumerate(HEMISPHERES)
    ]


QUALITY = Lane(
    "Poor signal",
    "The share of channels that are too poor to analyse. They count in no trend.",
    _draw_quality,
    _how_far,
    describe=_poor_channels,
)
TRENDS = {
    "Spectrogram": _for_each_side(
        "Spectrogram",
        f"Power on the {{}}, from {SPECTRUM_EDGES_HZ[0]:g} Hz at the bottom to "
        f"{SPECTRUM_EDGES_HZ[-1]:g} Hz at the top. Brighter is more.",
        _draw_spectrogram,
    ),
    "Amplitude-integrated EEG": _for_each_side(
        "aEEG",
        "Amplitude-integrated EEG on the {}, peak to peak. The lines are at 10 and 100 µV.",
        _draw_aeeg,
    ),
    "Asymmetry": [
        Lane(
            "Asymmetry",
            "Up where the left has the higher amplitude, and down where the right has.",
            _draw_asymmetry,
            _how_far,
            weight=1,
        )
    ],
}
