"""The base class of the three plots in the spectra panel."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QPaintEvent

from reviewer.colours import Theme
from reviewer.recording.spectral_summary import SpectralSummary
from reviewer.ui.drawing import CENTRE, RIGHT, draw_text, painting, theme_of
from reviewer.ui.plots.plot import Plot
from reviewer.ui.widgets import small_font


class SummaryPlot(Plot):
    """A plot of one part of a `SpectralSummary`, under a title."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.summary: SpectralSummary | None = None
        self.chosen_channels: list[int] = []
        """The indices, in the summary's channels, of those whose mean is shown."""
        self.setMinimumSize(8 * self.line_px, 9 * self.line_px)

    def show_summary(self, summary: SpectralSummary | None, channels: Sequence[int] = ()) -> None:
        """Show a summary with some of its channels chosen. None empties the plot."""
        self.summary, self.chosen_channels = summary, list(channels)
        self.refresh()

    def has_data(self) -> bool:
        """Return True if there is a summary."""
        return self.summary is not None

    def note(self) -> str:
        """Return a remark to write beside the title or, if there are no data, in their place."""
        return ""

    def background(self, theme: Theme) -> str:
        """Return the colour of the paper, as under the traces."""
        return theme.paper

    def view_rect(self) -> QRect:
        """Return the part of this widget that is below the title."""
        return self.rect().adjusted(0, self.line_px + 2, 0, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Write the title and the note, which are shown even before the view is built."""
        theme, title_box = theme_of(self), QRectF(6, 2, self.width() - 16, self.line_px)
        with painting(self) as painter:
            painter.fillRect(self.rect(), theme.paper)
            painter.setFont(small_font(self))
            colour = theme.ink if self.summary else theme.faint
            draw_text(painter, title_box, self.accessibleName(), colour)
            if self.has_data():
                draw_text(painter, title_box, self.note(), theme.faint, RIGHT)
            else:
                draw_text(painter, QRectF(self.rect()), self.note(), theme.faint, CENTRE)
