"""The overview's lanes that fill in while detection runs: signal quality and the trends."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF

from reviewer.detection.quality import FAULT_WORDS
from reviewer.detection.trends import HEMISPHERES, SPECTRUM_EDGES_HZ
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Stretch
from reviewer.ui.drawing import hatch, heat_image, pen, write
from reviewer.ui.overview.strip import Lane, Strip
from reviewer.ui.state.study import Study
from reviewer.ui.theme import tint
from reviewer.wording import listed

_SPECTRUM_DB = (-5.0, 28.0)
_FULL_ASYMMETRY = 0.5
_REDRAWS_A_RUN = 100


def _looked_up(strip: Strip, study: Study, field: str, side: int | None = None) -> Samples | None:
    """(columns, looks, ...) of one trend, NaN where there is none. Hatches what is yet to come."""
    if (measured := study.detection.trends) is None:
        hatch(strip.painter, strip.box, strip.theme)
        return None
    windows, inside = strip.looks(measured.onsets_s, measured.window_s)
    trend = measured.trends[field]
    values = (trend if side is None else trend[:, side])[windows].astype(np.float32)
    values[~inside] = np.nan
    if len(to_come := np.flatnonzero(np.isnan(measured.trends["poor_share"][windows[:, 0]]))):
        left = to_come[0] * strip.axis.width / strip.columns
        hatch(strip.painter, strip.box.adjusted(left, 0, 0, 0), strip.theme)
    return np.asarray(values)


def _mean(values: Samples) -> Samples:
    """Over the looks that have a value; NaN where none has."""
    known = np.isfinite(values)
    counts = known.sum(axis=1)
    return np.asarray(np.where(known, values, 0).sum(axis=1) / np.where(counts, counts, np.nan))


def _draw_quality(strip: Strip, study: Study) -> None:
    if (shares := _looked_up(strip, study, "poor_share")) is not None:
        # One channel of many must still show.
        means = _mean(shares)
        strip.fill(strip.theme.unsure, 0, np.where(means > 0, 0.15 + 0.85 * means, -1))
        words = _poor_channels(study, strip.axis.stretch, most=4, separator="   ")
        write(strip.painter, strip.box.adjusted(4, 0, 0, 0), words, strip.theme.ink)


def _poor_channels(study: Study, stretch: Stretch, most: int = 20, separator: str = "\n") -> str:
    poor = trends.poor_channels(stretch) if (trends := study.detection.trends) else {}
    return separator.join(
        f"{FAULT_WORDS[fault].capitalize()}: {listed(channels, most)}."
        for fault, channels in poor.items()
    )


def _draw_spectrogram(side: int, strip: Strip, study: Study) -> None:
    if (power_db := _looked_up(strip, study, "spectrum_db", side)) is not None:
        strip.painter.drawImage(strip.box, heat_image(_mean(power_db), *_SPECTRUM_DB))


def _aeeg_height(amplitude_uv: Samples) -> Samples:
    """The customary scale, linear to 10 µV and logarithmic above, here up to 1,000 µV."""
    logarithmic = 1 + np.log10(np.maximum(amplitude_uv, 10) / 10)
    return np.asarray(np.where(amplitude_uv < 10, amplitude_uv / 10, logarithmic) / 3)


def _draw_aeeg(side: int, strip: Strip, study: Study) -> None:
    if (margins_uv := _looked_up(strip, study, "aeeg_uv", side)) is not None:
        _draw_rules(strip, 1 / 3, 2 / 3)
        lower, upper = _mean(margins_uv[..., 0]), np.fmax.reduce(margins_uv[..., 1], axis=1)
        strip.fill(strip.theme.of_side(HEMISPHERES[side]), _aeeg_height(lower), _aeeg_height(upper))


def _draw_asymmetry(strip: Strip, study: Study) -> None:
    if (asymmetry := _looked_up(strip, study, "asymmetry")) is not None:
        _draw_rules(strip, 0.5)
        height = 0.5 - 0.5 * _mean(asymmetry) / _FULL_ASYMMETRY
        strip.fill(strip.theme.left, 0.5, height)
        strip.fill(strip.theme.right, height, 0.5)


def _draw_rules(strip: Strip, *heights: float) -> None:
    strip.painter.setPen(pen(tint(strip.theme.faint, 0.35)))
    for y in ((1 - height) * strip.height for height in heights):
        strip.painter.drawLine(QLineF(0, y, strip.axis.width, y))


def _how_far(study: Study) -> object:
    detection = study.detection
    return detection.stage, int(detection.share * _REDRAWS_A_RUN), detection.scores


def _for_each_side(name: str, what: str, draw: Callable[[int, Strip, Study], None]) -> list[Lane]:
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
