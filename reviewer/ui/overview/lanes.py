"""The overview's lanes for time, marks, events, scores and what has been looked at."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF

from reviewer.review.findings import Source, Verdict
from reviewer.ui.drawing import hatch, pen, write
from reviewer.ui.overview.strip import Lane, Strip
from reviewer.ui.state.study import Study
from reviewer.ui.theme import tint

_LEAST_EVENT_PX = 3


def _draw_time(strip: Strip, study: Study) -> None:
    clock, axis, painter = study.recording.clock, strip.axis, strip.painter
    dusks_s, dawns_s = np.reshape(clock.nights(study.recording.duration_s), (-1, 2)).T
    strip.band(strip.theme.night, strip.covered(dusks_s, dawns_s))
    room = painter.fontMetrics().horizontalAdvance("Day 00 00:00:00") + 8
    ticks_s = axis.ticks_s(clock, least_px=room)
    with_seconds = any(not clock.time_of_day(time_s).endswith(":00") for time_s in ticks_s)
    day = None
    for time_s in ticks_s:
        x, words = axis.x(time_s), clock.time_of_day(time_s)[: 8 if with_seconds else 5]
        if clock.day(time_s) != day:
            day = clock.day(time_s)
            words = f"Day {day} {words}"
        painter.setPen(pen(strip.theme.faint))
        painter.drawLine(QLineF(x, 0, x, strip.height))
        if x + 4 + painter.fontMetrics().horizontalAdvance(words) < axis.width:
            write(painter, QRectF(x + 3, 0, room, strip.height), words, strip.theme.ink)


def _draw_marks(strip: Strip, study: Study) -> None:
    """Seizures at full height, other marks low, and button presses as a stem with a head."""
    marks, colour = study.marks, strip.theme.mark
    strip.band(tint(colour, 0.55), strip.covered(marks.onsets_s, marks.ends_s, 2), 0.05, 0.35)
    presses_s = marks.onsets_s[marks.is_button]
    strip.band(colour, strip.covered(presses_s, presses_s, 1), 0.05, 0.9)
    strip.band(colour, strip.covered(presses_s, presses_s, 5), 0.55, 0.9)
    starts_s, stops_s = np.reshape(study.seizures, (-1, 2)).T
    strip.band(colour, strip.covered(starts_s, stops_s, _LEAST_EVENT_PX), 0.05, 0.95)


def _draw_events(strip: Strip, study: Study) -> None:
    """Verdicts differ in height as well as in colour."""
    listing, theme = study.listing, strip.theme
    proposed = listing.having(None) & (listing.sources != Source.CLINICIAN)
    for chosen, colour, height in (
        (listing.having(Verdict.REJECTED), tint(theme.faint, 1), 0.3),
        (proposed, tint(theme.event, 0.55), 0.65),
        (listing.having(Verdict.UNSURE), tint(theme.unsure, 1), 0.8),
        (listing.having(Verdict.ACCEPTED), tint(theme.event, 1), 0.97),
    ):
        columns = strip.covered(listing.onsets_s[chosen], listing.ends_s[chosen], _LEAST_EVENT_PX)
        strip.band(colour, columns, 0.05, height)


def _draw_score(strip: Strip, study: Study) -> None:
    """The highest level in each column, so that no peak is lost at any zoom."""
    for stretch in study.not_analysed:
        hatch(strip.painter, strip.axis.box(stretch, 0, strip.height), strip.theme)
    scores, thresholds = study.detection.scores, study.thresholds
    if not scores or not thresholds:
        return
    level = np.nan_to_num(scores.level(thresholds))
    windows, inside = strip.looks(scores.onsets_s, scores.window_s)
    peaks = (level[windows] * inside).max(axis=1)
    columns = np.floor(strip.column_of(scores.onsets_s + scores.window_s / 2)).astype(int)
    shown = (columns >= 0) & (columns < strip.columns)
    np.maximum.at(peaks, columns[shown], level[shown])
    strip.fill(tint(strip.theme.faint, 0.6), 0, peaks)
    strip.fill(
        strip.theme.event, 0, np.where(peaks >= np.float32(thresholds.confidence), peaks, -1)
    )
    y = (1 - thresholds.confidence) * strip.height
    strip.painter.setPen(pen(tint(strip.theme.event, 0.6)))
    strip.painter.drawLine(QLineF(0, y, strip.axis.width, y))


def _draw_seen(strip: Strip, study: Study) -> None:
    starts_s, stops_s = np.reshape(study.page.seen, (-1, 2)).T
    strip.band(tint(strip.theme.accent, 0.6), strip.covered(starts_s, stops_s), 0.25, 0.75)


TIME = Lane(
    "", "Day and clock time. Night, from 22:00 to 06:00, is shaded.", _draw_time, lambda _: None
)
MARKS = Lane(
    "Clinicians",
    "Clinicians' marks: seizures are tall, other marks low, and button presses are pins.",
    _draw_marks,
    lambda study: study.marks,
)
EVENTS = Lane(
    "Events",
    "From tall to low: accepted, unsure (amber), no verdict yet (pale), rejected (grey).",
    _draw_events,
    lambda study: study.listing,
)
SCORE = Lane(
    "Seizure score",
    "The confidence that enough channels reach; the line is the threshold. Hatched: not analysed.",
    _draw_score,
    lambda study: (study.detection.scores, study.thresholds),
    weight=1,
)
SEEN = Lane(
    "Looked at",
    "What has been on show, on pages of a minute or less.",
    _draw_seen,
    lambda study: study.page.seen,
)
