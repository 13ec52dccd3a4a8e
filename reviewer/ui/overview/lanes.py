"""The overview's lanes for the clock, marks, events, seizure scores and the time viewed."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF

from reviewer.review.findings import FindingSource, Verdict
from reviewer.ui.drawing import draw_text, hatch, pen, tint
from reviewer.ui.overview.canvas import Lane, LaneCanvas
from reviewer.ui.state.study import Study

_MIN_EVENT_WIDTH_PX = 3


def _draw_time(canvas: LaneCanvas, study: Study) -> None:
    """Shade the nights and draw the clock times. The first tick of each day names the day."""
    clock, axis, painter = study.recording.clock, canvas.axis, canvas.painter
    night_starts_s, night_stops_s = np.reshape(clock.nights(study.recording.duration_s), (-1, 2)).T
    canvas.fill_columns(canvas.theme.night, canvas.covered_columns(night_starts_s, night_stops_s))
    label_width = painter.fontMetrics().horizontalAdvance("Day 00 00:00:00") + 8
    ticks_s = axis.ticks_s(clock, min_spacing_px=label_width)
    with_seconds = any(not clock.time_of_day(time_s).endswith(":00") for time_s in ticks_s)
    day = None
    for time_s in ticks_s:
        x, text = axis.x(time_s), clock.time_of_day(time_s)[: 8 if with_seconds else 5]
        if clock.day(time_s) != day:
            day = clock.day(time_s)
            text = f"Day {day} {text}"
        painter.setPen(pen(canvas.theme.faint))
        painter.drawLine(QLineF(x, 0, x, canvas.height))
        if x + 4 + painter.fontMetrics().horizontalAdvance(text) < axis.width:
            draw_text(painter, QRectF(x + 3, 0, label_width, canvas.height), text, canvas.theme.ink)


def _draw_marks(canvas: LaneCanvas, study: Study) -> None:
    """Draw seizures as tall bars, other marks as short bars, and button presses as pins."""
    marks, colour = study.marks, canvas.theme.mark
    canvas.fill_columns(
        tint(colour, 0.55), canvas.covered_columns(marks.onsets_s, marks.ends_s, 2), 0.05, 0.35
    )
    presses_s = marks.onsets_s[marks.is_button]
    canvas.fill_columns(colour, canvas.covered_columns(presses_s, presses_s, 1), 0.05, 0.9)
    canvas.fill_columns(colour, canvas.covered_columns(presses_s, presses_s, 5), 0.55, 0.9)
    starts_s, stops_s = np.reshape(study.study_marks.seizures, (-1, 2)).T
    canvas.fill_columns(
        colour, canvas.covered_columns(starts_s, stops_s, _MIN_EVENT_WIDTH_PX), 0.05, 0.95
    )


def _draw_events(canvas: LaneCanvas, study: Study) -> None:
    """Draw the events as bars, whose height shows the verdict as well as their colour does."""
    finding_list, theme = study.finding_list, canvas.theme
    proposed = finding_list.with_verdict(None) & (finding_list.sources != FindingSource.CLINICIAN)
    for chosen, colour, height in (
        (finding_list.with_verdict(Verdict.REJECTED), tint(theme.faint, 1), 0.3),
        (proposed, tint(theme.event, 0.55), 0.65),
        (finding_list.with_verdict(Verdict.UNSURE), tint(theme.unsure, 1), 0.8),
        (finding_list.with_verdict(Verdict.ACCEPTED), tint(theme.event, 1), 0.97),
    ):
        columns = canvas.covered_columns(
            finding_list.onsets_s[chosen], finding_list.ends_s[chosen], _MIN_EVENT_WIDTH_PX
        )
        canvas.fill_columns(colour, columns, 0.05, height)


def _draw_score(canvas: LaneCanvas, study: Study) -> None:
    """Draw the threshold, and the highest score in each column so that no zoom hides a peak."""
    for stretch in study.not_analysed:
        hatch(canvas.painter, canvas.axis.box(stretch, 0, canvas.height), canvas.theme)
    scores, thresholds = study.analyses.scores, study.thresholds
    if not scores or not thresholds:
        return
    peaks = canvas.column_maxima(
        scores.window_confidences(thresholds), scores.onsets_s, scores.window_s
    )
    canvas.fill(tint(canvas.theme.faint, 0.6), 0, peaks)
    reaches_threshold = peaks >= np.float32(thresholds.confidence)
    canvas.fill(canvas.theme.event, 0, np.where(reaches_threshold, peaks, -1))
    y = (1 - thresholds.confidence) * canvas.height
    canvas.painter.setPen(pen(tint(canvas.theme.event, 0.6)))
    canvas.painter.drawLine(QLineF(0, y, canvas.axis.width, y))


def _draw_viewed(canvas: LaneCanvas, study: Study) -> None:
    starts_s, stops_s = np.reshape(study.page.seen, (-1, 2)).T
    canvas.fill_columns(
        tint(canvas.theme.accent, 0.6), canvas.covered_columns(starts_s, stops_s), 0.25, 0.75
    )


TIME = Lane(
    "", "Day and clock time. The night (22:00 to 06:00) is shaded.", _draw_time, lambda _: None
)
"""The lane with the days and clock times."""
MARKS = Lane(
    "Clinicians",
    "Clinicians' marks. Tall bars are seizures, short bars are other marks, and pins are presses "
    "of the event button.",
    _draw_marks,
    lambda study: study.marks,
)
"""The lane with the clinicians' marks."""
EVENTS = Lane(
    "Events",
    "Events, from the tallest bar to the shortest: accepted (green), unsure (amber), no verdict "
    "yet (pale green), rejected (grey).",
    _draw_events,
    lambda study: study.finding_list,
)
"""The lane with the events and their verdicts."""
SCORE = Lane(
    "Seizure score",
    "The highest confidence that the required number of channels reach. The horizontal line is "
    "the threshold. Time with diagonal lines was not analysed.",
    _draw_score,
    lambda study: (study.analyses.scores, study.thresholds),
    weight=1,
)
"""The lane with the seizure score and its threshold."""
VIEWED = Lane(
    "Viewed",
    "The parts of the recording that you have viewed. Pages longer than 1 minute do not count.",
    _draw_viewed,
    lambda study: study.page.seen,
)
"""The lane with the time that the reviewer has viewed."""
