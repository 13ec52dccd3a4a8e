"""Shows the selected event's evidence: a head map, a spectrogram and the detector's reasons."""

import math
from collections.abc import Collection, Mapping
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from reviewer.detection.detector import Detector
from reviewer.detection.event_explanation import explain_event
from reviewer.detection.explanation import channel_scores, explain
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

_DELAY_MS = 120  # This wait avoids work on an event that a key or a slider is only passing.
_PLOT_MARGIN_S = 15.0  # The spectrogram shows this much time before and after the event.
_MAX_PLOTTED_S = 600.0  # A longer event's spectrogram shows only its beginning.
_MAX_REASONS = 3
_MAX_EVENT_SENTENCES = 3

_HEAD_MAP_TOOLTIP = (
    "Each line is a channel. A thicker line means a higher seizure score.\n"
    "A green line means that the channel voted for a seizure."
)
_REASONS_TOOLTIP = (
    "The first lines judge the event as a whole. An artifact can cover a seizure, so look anyway.\n"
    "Each percentage is a share of the detector's evidence for a seizure (SHAP values).\n"
    "Words such as 'more' and 'higher' compare the event with the usual EEG of this recording."
)
_JOINT_MODEL = (
    "This model gives one score for all channels, so it cannot show where or why it found an event."
)
_NOT_PROPOSED = "No reasons are shown, because the detector did not propose this event."
_NOT_ANALYSED = "The detector has not analysed this part of the recording."


class HeadMap(QWidget):
    """A head seen from above, on which each bipolar channel is a line that shows its score."""

    def __init__(self) -> None:
        super().__init__(accessibleName="Head map")
        self.setToolTip(_HEAD_MAP_TOOLTIP)
        self.scores: Mapping[str, float] = {}
        self._voting_channels: Collection[str] = ()

    def show_scores(self, scores: Mapping[str, float], voting_channels: Collection[str]) -> None:
        """Show a score from 0 to 1 for each channel name. A NaN score draws no line."""
        self.scores, self._voting_channels = scores, voting_channels
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the head, then the channels' lines, and the electrodes on top."""
        theme = theme_of(self)
        scale = min(self.width(), self.height() - 8) / 2 / (HEAD_RADIUS + 0.03)
        centre = QPointF(self.width() / 2, self.height() / 2 + 3)

        def to_pixels(x: float, y: float) -> QPointF:
            return centre + QPointF(x, -y) * scale

        with painting(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(small_font(self))
            top = QRectF(2, 0, self.width() - 4, painter.fontMetrics().height())
            draw_text(painter, top, "L", theme.left)
            draw_text(painter, top, "R", theme.right, RIGHT)
            painter.setPen(pen(theme.faint))
            painter.setBrush(tint(theme.paper, 1))
            painter.drawPolygon([to_pixels(*point) for point in NOSE])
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
                    painter.drawLine(QLineF(to_pixels(*ends[0]), to_pixels(*ends[1])))
            painter.setPen(pen(theme.ink, 0.8))
            for electrode in electrodes:
                painter.drawEllipse(to_pixels(*electrode), 0.045 * scale, 0.045 * scale)


class EventEvidence(QWidget):
    """A panel with the selected event's head map, its spectrogram and the detector's reasons.

    The spectrogram and the reasons are computed in the background. The panel is empty unless
    exactly one event is selected.
    """

    def __init__(self, study: Study, selection: Selection) -> None:
        super().__init__()
        self._study, self._selection = study, selection
        self._shown_key: object = None
        """Everything on which the evidence on show depends. An equal key needs no new work."""
        self.head_map, self.plot = HeadMap(), SpectrogramPlot()
        self.reasons = plain_label(wrap=True)
        line_px = self.fontMetrics().lineSpacing()
        self.head_map.setMinimumSize(7 * line_px, 7 * line_px)
        self.reasons.setFixedHeight((_MAX_EVENT_SENTENCES + 1 + _MAX_REASONS) * (line_px + 1))
        self.reasons.setMinimumWidth(1)
        self.reasons.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.reasons.setToolTip(_REASONS_TOOLTIP)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.head_map, 0, 0)
        grid.addWidget(self.plot, 0, 1)
        grid.addWidget(self.reasons, 1, 0, 1, 2)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 3)

        self._spectrogram_task, self._explanation_task = BackgroundTask(self), BackgroundTask(self)
        self._spectrogram_task.finished.connect(self._show_spectrogram)
        self._explanation_task.finished.connect(self.reasons.setText)
        for task in (self._spectrogram_task, self._explanation_task):
            task.failed.connect(study.warned)
        self._delay = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._delay.timeout.connect(self._start_tasks)
        selection.changed.connect(self._follow_selection)

    def _follow_selection(self) -> None:
        finding, scores = self._selection.only, self._study.analyses.scores
        # The key holds the detector and not its scores. While detection runs, new scores only
        # cover later time, so they change nothing for an event that is analysed already.
        detector = self._study.analyses.detector if self._is_analysed(finding) else None
        key = finding and (finding.onset_s, finding.end_s, finding.channels, detector)
        if key == self._shown_key:
            return
        self._shown_key = key
        self._spectrogram_task.cancel()
        self._explanation_task.cancel()
        self._delay.start()
        self.plot.show_spectrogram(None)
        self.reasons.clear()
        if finding and scores:
            stretch = (finding.onset_s, finding.end_s)
            self.head_map.show_scores(channel_scores(scores, stretch), finding.channels)
        else:
            self.head_map.show_scores({}, ())

    def _start_tasks(self) -> None:
        if finding := self._selection.only:
            self._start_spectrogram(finding)
            self._start_explanation(finding)

    def _start_spectrogram(self, finding: Finding) -> None:
        """Plot the channels that voted, or else all the detector's, or else the page's EEG."""
        detector, scores = self._study.analyses.detector, self._study.analyses.scores
        on_page = [each for chain in self._study.page.chains() for each in chain]
        eeg_on_page = [each for each in on_page if each.kind is SignalKind.EEG]
        channels = detector.channels if detector and scores else eeg_on_page
        voted = [channel for channel in channels if channel.name in finding.channels]
        if usable := [channel for channel in voted or channels if channel.available]:
            recording = self._study.recording
            self._spectrogram_task.start(partial(_compute_spectrogram, recording, usable, finding))

    def _start_explanation(self, finding: Finding) -> None:
        """Start to compute the detector's reasons, or say why there are none."""
        detector, scores = self._study.analyses.detector, self._study.analyses.scores
        if detector and scores and scores.is_joint and finding.source is FindingSource.DETECTOR:
            self.reasons.setText(_JOINT_MODEL)
        elif detector and scores and finding.channels:
            self.reasons.setText("Calculating the detector's reasons…")
            self._explanation_task.start(partial(_compute_reasons, detector, scores, finding))
        else:
            self.reasons.setText(_NOT_PROPOSED if self._is_analysed(finding) else _NOT_ANALYSED)

    def _is_analysed(self, finding: Finding | None) -> bool:
        """Return True if the detector's scores reach the finding's onset."""
        detector, scores = self._study.analyses.detector, self._study.analyses.scores
        return bool(detector and scores and finding and finding.onset_s < scores.until_s)

    def _show_spectrogram(self, result: Spectrogram) -> None:
        if finding := self._selection.only:
            self.plot.show_spectrogram(result, (finding.onset_s, finding.end_s))


def _compute_spectrogram(
    recording: Recording, channels: list[Derivation], finding: Finding, progress: Progress
) -> Spectrogram:
    stop_s = min(finding.end_s, finding.onset_s + _MAX_PLOTTED_S) + _PLOT_MARGIN_S
    return spectrogram(recording, channels, (finding.onset_s - _PLOT_MARGIN_S, stop_s))


def _compute_reasons(
    detector: Detector, scores: Scores, finding: Finding, progress: Progress
) -> str:
    """Return the second stage's view of the whole event, and then the first stage's reasons."""
    stretch = (finding.onset_s, finding.end_s)
    whole = explain_event(detector, scores, stretch)
    lines = whole.sentences()[:_MAX_EVENT_SENTENCES] if whole else []
    if evidence := explain(detector, scores, stretch)[:_MAX_REASONS]:
        lines.append("The detector's main reasons:")
        lines += [f"  {each.share:.0%}  {each.description}" for each in evidence]
    return "\n".join(lines)
