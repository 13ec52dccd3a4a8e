"""The panel under the traces that shows a spectrum, a Morlet map and a correlation matrix."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from reviewer.recording.derivations import Derivation
from reviewer.recording.spectral_summary import SpectralSummary, spectral_summary
from reviewer.recording.timeline import Stretch
from reviewer.ui.plots.correlation import CorrelationPlot
from reviewer.ui.plots.morlet import MorletPlot
from reviewer.ui.plots.spectrum import SpectrumPlot
from reviewer.ui.state.page import Page
from reviewer.ui.state.spectrum_source import SpectrumSource
from reviewer.ui.state.task import BackgroundTask
from reviewer.ui.widgets import DropDown, plain_label, plain_tooltip, with_accessible_name
from reviewer.wording import format_duration, format_list

_DELAY_MS = 150  # This wait avoids work on a page or an event that the user is only passing.
_ALL_CHANNELS = "Mean of all channels"


@dataclass(frozen=True)
class _SpectraRequest:
    """The stretch and the channels that the panel is to show, and the stretch's name."""

    name: str
    stretch: Stretch
    derivations: list[Derivation]


class SpectraPanel(QWidget):
    """A panel with three plots of the stretch that a `SpectrumSource` gives.

    The panel computes in the background, and only while it is open.
    """

    toggled = Signal()
    """The signal that the panel was opened or closed."""

    def __init__(self, page: Page, spectrum_source: SpectrumSource) -> None:
        super().__init__()
        self._page, self._spectrum_source = page, spectrum_source
        self._request: _SpectraRequest | None = None
        self.summary: SpectralSummary | None = None
        """The results on show, or None while they are computed or if they could not be."""
        self.caption = plain_label(wrap=True)
        self.channel = DropDown("Channel for the spectrum and the Morlet map")
        self.follow_page = QCheckBox("Follow the page")
        self.spectrum, self.correlation = SpectrumPlot(), CorrelationPlot()
        self.morlet = MorletPlot(page.recording.clock)
        self._arrange()

        self.task = BackgroundTask(self)
        self.task.finished.connect(self._show_summary)
        self.task.failed.connect(self._show_caption)
        self._delay = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._delay.timeout.connect(self._start_task)
        self.channel.activated.connect(self._update_plots)
        self.follow_page.clicked.connect(spectrum_source.follow_page)
        spectrum_source.changed.connect(self._follow_source)
        spectrum_source.stretch_picked.connect(self.show)
        page.settings_changed.connect(self._follow_source)
        self.hide()

    def toggle(self) -> None:
        """Open the panel if it is closed, and close it if it is open."""
        self.setVisible(self.isHidden())

    def sizeHint(self) -> QSize:  # noqa: N802 - Qt's name
        """Ask for about a third of the window's height."""
        return QSize(self.width(), round(0.36 * self.window().height()))

    def showEvent(self, event: QShowEvent) -> None:
        """Start to compute the plots of the present stretch."""
        self._follow_source()
        self.toggled.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        """Cancel the work that is waiting or running."""
        self._request = None
        self._delay.stop()
        self.task.cancel()
        self.toggled.emit()

    def _arrange(self) -> None:
        self.caption.setMinimumWidth(1)
        self.caption.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.channel.setMinimumContentsLength(len(_ALL_CHANNELS) - 4)
        self.channel.setToolTip(self.channel.accessibleName())
        self.channel.addItem(_ALL_CHANNELS)
        close = with_accessible_name(QToolButton(autoRaise=True), "Close the spectra")
        close.setText("✕")
        close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close.clicked.connect(self.hide)
        top, plots, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.setContentsMargins(6, 0, 0, 0)
        top.setSpacing(8)
        top.addWidget(self.caption, 1)
        for widget in (self.follow_page, self.channel, close):
            top.addWidget(widget)
        for plot, width_share in ((self.spectrum, 5), (self.morlet, 8), (self.correlation, 6)):
            plots.addWidget(plot, width_share)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        column.addLayout(top)
        column.addLayout(plots, 1)

    def _follow_source(self) -> None:
        if not self.isVisible():
            return
        self.follow_page.setChecked(self._spectrum_source.follows_page)
        name, stretch = self._spectrum_source.named_stretch
        derivations = [each for chain in self._page.chains() for each in chain]
        request = _SpectraRequest(name, stretch, derivations)
        if request != self._request:
            self._request, self.summary = request, None
            self.task.cancel()
            self._delay.start()
            self._update_plots()
            self._show_caption("Calculating…")

    def _start_task(self) -> None:
        if self._request:
            derivations, stretch = self._request.derivations, self._request.stretch
            self.task.start(partial(spectral_summary, self._page.recording, derivations, stretch))

    def _show_summary(self, summary: SpectralSummary) -> None:
        self.summary = summary
        labels = [_ALL_CHANNELS, *(channel.label for channel in summary.channels)]
        if labels != [self.channel.itemText(row) for row in range(self.channel.count())]:
            chosen = self.channel.currentText()
            self.channel.clear()
            self.channel.addItems(labels)
            self.channel.setCurrentText(chosen)
        self._update_plots()
        self._show_caption(_remarks(summary))

    def _update_plots(self) -> None:
        all_channels = range(len(self.summary.channels) if self.summary else 0)
        row = self.channel.currentIndex()  # The first row of the list is the mean of all channels.
        chosen_channels = [row - 1] if row else all_channels
        for plot in (self.spectrum, self.morlet, self.correlation):
            plot.show_summary(self.summary, chosen_channels)

    def _show_caption(self, remarks: str) -> None:
        if self._request:
            start_s, stop_s = self.summary.stretch if self.summary else self._request.stretch
            start = self._page.recording.clock.day_and_time(start_s)
            length = format_duration(stop_s - start_s)
            words = f"{self._request.name}: {start}, {length}. {remarks}"
            self.caption.setText(words.strip())
            self.caption.setToolTip(plain_tooltip(words))


def _remarks(summary: SpectralSummary) -> str:
    """Return sentences that say which time and which channels the plots leave out."""
    remarks = []
    if summary.is_sampled:
        remarks.append(
            f"The plots use only {format_duration(summary.read_s)} of this time, "
            "in evenly spaced pieces."
        )
    if (missing_s := summary.stretch[1] - summary.stretch[0] - summary.recorded_s) >= 0.1:
        remarks.append(f"{format_duration(missing_s)} of it was not recorded.")
    if summary.flat:
        labels = format_list([channel.label for channel in summary.flat])
        remarks.append(f"Flat channels are left out: {labels}.")
    return " ".join(remarks)
