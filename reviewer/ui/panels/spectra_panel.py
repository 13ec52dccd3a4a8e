"""The panel under the traces. While it is open it follows its subject, and computes behind."""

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

_SETTLE_MS = 150  # No work is begun for a page or an event that a key is only passing.
_ALL = "Mean of all channels"


class SpectraPanel(QWidget):
    toggled = Signal()

    def __init__(self, page: Page, spectrum_source: SpectrumSource) -> None:
        super().__init__()
        self._page, self._spectrum_source = page, spectrum_source
        self._asked: tuple[str, Stretch, list[Derivation]] | None = None
        self.found: SpectralSummary | None = None
        self.caption = plain_label(wrap=True)
        self.channel = DropDown("Channel of the spectrum and the map")
        self.of_page = QCheckBox("Follow the page")
        self.spectrum, self.correlation = SpectrumPlot(), CorrelationPlot()
        self.morlet = MorletPlot(page.recording.clock)
        self._arrange()

        self.task = BackgroundTask(self)
        self.task.finished.connect(self._take)
        self.task.failed.connect(self._say)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self._begin)
        self.channel.activated.connect(self._plot)
        self.of_page.clicked.connect(spectrum_source.follow_page)
        spectrum_source.changed.connect(self._follow)
        spectrum_source.was_picked.connect(self.show)
        page.settings_changed.connect(self._follow)
        self.hide()

    def toggle(self) -> None:
        self.setVisible(self.isHidden())

    def sizeHint(self) -> QSize:  # noqa: N802 - Qt's name
        return QSize(self.width(), round(0.36 * self.window().height()))

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()
        self.toggled.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        self._asked = None
        self._settling.stop()
        self.task.cancel()
        self.toggled.emit()

    def _arrange(self) -> None:
        self.caption.setMinimumWidth(1)
        self.caption.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.channel.setMinimumContentsLength(len(_ALL) - 4)
        self.channel.setToolTip(self.channel.accessibleName())
        self.channel.addItem(_ALL)
        close = with_accessible_name(QToolButton(autoRaise=True), "Close the spectra")
        close.setText("✕")
        close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close.clicked.connect(self.hide)
        top, plots, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.setContentsMargins(6, 0, 0, 0)
        top.setSpacing(8)
        top.addWidget(self.caption, 1)
        for widget in (self.of_page, self.channel, close):
            top.addWidget(widget)
        for plot, share in ((self.spectrum, 5), (self.morlet, 8), (self.correlation, 6)):
            plots.addWidget(plot, share)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        column.addLayout(top)
        column.addLayout(plots, 1)

    def _follow(self) -> None:
        if not self.isVisible():
            return
        self.of_page.setChecked(self._spectrum_source.follows_page)
        asked = (
            *self._spectrum_source.named,
            [each for chain in self._page.chains() for each in chain],
        )
        if asked != self._asked:
            self._asked, self.found = asked, None
            self.task.cancel()
            self._settling.start()
            self._plot()
            self._say("Working it out…")

    def _begin(self) -> None:
        if self._asked:
            _, stretch, derivations = self._asked
            self.task.start(partial(spectral_summary, self._page.recording, derivations, stretch))

    def _take(self, found: SpectralSummary) -> None:
        self.found, labels = found, [_ALL, *(channel.label for channel in found.channels)]
        if labels != [self.channel.itemText(row) for row in range(self.channel.count())]:
            chosen = self.channel.currentText()
            self.channel.clear()
            self.channel.addItems(labels)
            self.channel.setCurrentText(chosen)
        self._plot()
        self._say(_remarks(found))

    def _plot(self) -> None:
        chosen = self.channel.currentIndex()
        rows = [chosen - 1] if chosen else range(len(self.found.channels) if self.found else 0)
        for plot in (self.spectrum, self.morlet, self.correlation):
            plot.show_found(self.found, rows)

    def _say(self, remarks: str) -> None:
        if self._asked:
            start_s, stop_s = self.found.stretch if self.found else self._asked[1]
            start = self._page.recording.clock.day_and_time(start_s)
            words = f"{self._asked[0]}: {start}, {format_duration(stop_s - start_s)}. {remarks}"
            self.caption.setText(words.strip())
            self.caption.setToolTip(plain_tooltip(words))


def _remarks(found: SpectralSummary) -> str:
    remarks = []
    if found.is_sampled:
        remarks.append(f"From even samples, {format_duration(found.read_s)} in all.")
    if (missing_s := found.stretch[1] - found.stretch[0] - found.recorded_s) >= 0.1:
        remarks.append(f"Without {format_duration(missing_s)} of gap.")
    if found.flat:
        remarks.append(f"Flat: {format_list([channel.label for channel in found.flat])}.")
    return " ".join(remarks)
