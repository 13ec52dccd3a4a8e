"""What the selected event looks like to the detector: where, at what frequencies, and why.

Each channel's score, on a head seen from above.
"""

import math
from collections.abc import Collection, Mapping
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from reviewer.detection.detector import Detector
from reviewer.detection.explanation import Evidence, channel_scores, explain
from reviewer.detection.scores import Scores
from reviewer.progress import Progress
from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import HEAD_RADIUS, NOSE, SignalKind, electrode_positions
from reviewer.recording.recording import Recording
from reviewer.recording.spectra import Spectrogram, spectrogram
from reviewer.review.findings import Finding, FindingSource
from reviewer.ui.drawing import RIGHT, draw_text, painting, pen, theme_of, tint
from reviewer.ui.plots.spectrogram import SpectrogramPlot
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.state.task import BackgroundTask
from reviewer.ui.widgets import plain_label, small_font


class HeadMap(QWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="Head map")
        self.setToolTip(
            "Each channel is a line: thicker for a higher score, and green if it voted."
        )
        self.scores: Mapping[str, float] = {}
        self._voting_channels: Collection[str] = ()

    def show_scores(self, scores: Mapping[str, float], voted: Collection[str]) -> None:
        self.scores, self._voting_channels = scores, voted
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = theme_of(self)
        scale = min(self.width(), self.height() - 8) / 2 / (HEAD_RADIUS + 0.03)
        centre = QPointF(self.width() / 2, self.height() / 2 + 3)

        def at(x: float, y: float) -> QPointF:
            return centre + QPointF(x, -y) * scale

        with painting(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(small_font(self))
            top = QRectF(2, 0, self.width() - 4, painter.fontMetrics().height())
            draw_text(painter, top, "L", theme.left)
            draw_text(painter, top, "R", theme.right, RIGHT)
            painter.setPen(pen(theme.faint))
            painter.setBrush(tint(theme.paper, 1))
            painter.drawPolygon([at(*point) for point in NOSE])
            painter.drawEllipse(centre, HEAD_RADIUS * scale, HEAD_RADIUS * scale)
            electrodes = set()
            for channel, score in self.scores.items():
                ends = electrode_positions(channel)
                electrodes.update(ends)
                if len(ends) == 2 and not math.isnan(score):
                    colour = theme.event if channel in self._voting_channels else theme.faint
                    stroke = pen(tint(colour, 0.3 + 0.7 * score), 1 + 0.13 * scale * score**2)
                    stroke.setCapStyle(Qt.PenCapStyle.RoundCap)
                    painter.setPen(stroke)
                    painter.drawLine(QLineF(at(*ends[0]), at(*ends[1])))
            painter.setPen(pen(theme.ink, 0.8))
            for electrode in electrodes:
                painter.drawEllipse(at(*electrode), 0.045 * scale, 0.045 * scale)


_SETTLE_MS = 120  # No work is begun for an event that a key or a slider is only passing.
_AROUND_S = 15.0
_LONGEST_S = 600.0
_REASONS = 3


class EventEvidence(QWidget):
    def __init__(self, study: Study, selection: Selection) -> None:
        super().__init__()
        self._study, self._selection = study, selection
        self._shown: object = None
        self.head_map, self.plot, self.why = HeadMap(), SpectrogramPlot(), plain_label()
        line = self.fontMetrics().lineSpacing()
        self.head_map.setMinimumSize(7 * line, 7 * line)
        self.why.setFixedHeight((_REASONS + 1) * line + 2)
        self.why.setMinimumWidth(1)
        self.why.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.why.setToolTip(
            "Shares of the boosters' SHAP values, against what is usual in this recording."
        )
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.head_map, 0, 0)
        grid.addWidget(self.plot, 0, 1)
        grid.addWidget(self.why, 1, 0, 1, 2)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 3)

        self._plotting, self._explaining = BackgroundTask(self), BackgroundTask(self)
        self._plotting.finished.connect(self._show_spectrogram)
        self._explaining.finished.connect(self._show_evidence)
        for task in (self._plotting, self._explaining):
            task.failed.connect(study.warned)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self._begin)
        selection.changed.connect(self._follow)

    def _follow(self) -> None:
        finding, scores = self._selection.only, self._study.analyses.scores
        result = self._detector_and_scores()
        # Scores that only reach further say nothing new of it.
        by = result[0] if result and finding and finding.onset_s < result[1].until_s else None
        spectrum_source = finding and (finding.onset_s, finding.end_s, finding.channels, by)
        if spectrum_source == self._shown:
            return
        self._shown = spectrum_source
        self._plotting.cancel()
        self._explaining.cancel()
        self._settling.start()
        self.plot.show_spectrogram(None)
        self.why.clear()
        if finding and scores:
            stretch = (finding.onset_s, finding.end_s)
            self.head_map.show_scores(channel_scores(scores, stretch), finding.channels)
        else:
            self.head_map.show_scores({}, ())

    def _begin(self) -> None:
        if not (finding := self._selection.only):
            return
        result = self._detector_and_scores()
        on_page = [each for chain in self._study.page.chains() for each in chain]
        channels = (
            result[0].channels if result else [d for d in on_page if d.kind is SignalKind.EEG]
        )
        voted = [channel for channel in channels if channel.name in finding.channels]
        usable = [channel for channel in voted or channels if channel.available]
        if usable:
            self._plotting.start(partial(_plot, self._study.recording, usable, finding))
        if result and result[1].is_joint and finding.source is FindingSource.DETECTOR:
            self.why.setText(
                "This model gives one score for all channels,\nand does not say where or why."
            )
        elif result and finding.channels:
            self.why.setText("Why it was flagged: working it out…")
            self._explaining.start(partial(_explain, *result, finding))
        else:
            self.why.setText(
                "This is not one of the detector's own events."
                if result and finding.onset_s < result[1].until_s
                else "Not analysed."
            )

    def _detector_and_scores(self) -> tuple[Detector, Scores] | None:
        detector, scores = self._study.analyses.detector, self._study.analyses.scores
        return (detector, scores) if detector and scores else None

    def _show_spectrogram(self, found: Spectrogram) -> None:
        if finding := self._selection.only:
            self.plot.show_spectrogram(found, (finding.onset_s, finding.end_s))

    def _show_evidence(self, evidence: list[Evidence]) -> None:
        lines = [f"  {each.share:.0%}  {each.words}" for each in evidence[:_REASONS]]
        self.why.setText("\n".join(["Why it was flagged:", *lines]) if lines else "")


def _plot(
    recording: Recording, channels: list[Derivation], finding: Finding, progress: Progress
) -> Spectrogram:
    stop_s = min(finding.end_s, finding.onset_s + _LONGEST_S) + _AROUND_S
    return spectrogram(recording, channels, (finding.onset_s - _AROUND_S, stop_s))


def _explain(
    detector: Detector, scores: Scores, finding: Finding, progress: Progress
) -> list[Evidence]:
    return explain(detector, scores, (finding.onset_s, finding.end_s))
