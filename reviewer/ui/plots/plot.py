"""The base class of the small plots, which gives each its axes, its zoom and its read-out."""

import math

import pyqtgraph
from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt, QTimer
from PySide6.QtGui import QFontMetrics, QHelpEvent, QMouseEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QToolTip, QWidget

from reviewer.colours import Theme
from reviewer.ui.drawing import theme_of
from reviewer.ui.plots.axes import style_axis
from reviewer.ui.widgets import plain_tooltip, small_font

Range = tuple[float, float]
"""The lowest and the highest value on an axis."""

_MOUSE_HELP = "Scroll to zoom, and drag to move.\nDouble-click to show the whole plot."


class Plot(QWidget):
    """A plot that the mouse can zoom, and whose tooltip gives the value under the pointer.

    The pyqtgraph widget is slow to build, so it is built when the plot first has data to show. A
    plot that is hidden does no work. A subclass calls `refresh` when its data change, and
    implements `has_data`, `build`, `draw` and `read_out`.
    """

    max_zoom = 16
    """The greatest magnification of an axis."""

    def __init__(self, name: str, description: str = "") -> None:
        super().__init__(accessibleName=name)
        self.view: pyqtgraph.PlotWidget | None = None
        """The pyqtgraph widget, or None until it is built. It is hidden while there are no data."""
        self._help = f"{description}\n{_MOUSE_HELP}".strip()
        self._limits: tuple[Range, Range] | None = None
        self._theme: Theme | None = None
        self._is_stale = True
        self._redraw_timer = QTimer(self, singleShot=True, interval=0)
        self._redraw_timer.timeout.connect(self._redraw)
        self.setToolTip(plain_tooltip(self._help))

    def has_data(self) -> bool:
        """Return True if there is anything to draw."""
        raise NotImplementedError

    def build(self) -> None:
        """Add the plot's axes and items to `item`. This is called once, before the first `draw`."""
        raise NotImplementedError

    def draw(self, theme: Theme) -> None:
        """Give the items their data and colours, and call `set_limits`."""
        raise NotImplementedError

    def read_out(self, x: float, y: float) -> str:
        """Return plain text that gives the value at a point, which is in the units of the axes."""
        raise NotImplementedError

    def background(self, theme: Theme) -> str:
        """Return the colour behind the axes."""
        return theme.panel

    def view_rect(self) -> QRect:
        """Return the part of this widget that the plot and its axes fill."""
        return self.rect()

    @property
    def item(self) -> pyqtgraph.PlotItem:
        """The pyqtgraph item that holds the axes and the data. It exists from `build` on."""
        assert self.view is not None
        return self.view.plotItem

    @property
    def line_px(self) -> int:
        """The height of a line of the axes' text, which is the unit of the plot's margins."""
        return QFontMetrics(small_font(self)).height()

    def text_width_px(self, text: str) -> int:
        """Return the width of a text in the axes' font."""
        return QFontMetrics(small_font(self)).horizontalAdvance(text)

    def refresh(self) -> None:
        """Draw the plot again soon or, if it is hidden, when it is next shown."""
        self._is_stale = True
        if not self.has_data():
            self._limits = None  # The next data start without zoom.
        if self.isVisible():
            self._redraw_timer.start()

    def set_limits(self, x: Range, y: Range, min_x_span: float = 0) -> None:
        """Keep zooming and dragging within these ranges.

        An axis keeps its zoom while its range stays the same, as it does in a change of theme.
        """
        if (x, y) == self._limits:
            return
        old_x, old_y = self._limits or (None, None)
        self._limits, box = (x, y), self.item.vb
        x_span, y_span = x[1] - x[0], y[1] - y[0]
        box.setLimits(xMin=x[0], xMax=x[1], yMin=y[0], yMax=y[1])
        box.setLimits(
            minXRange=min(x_span, max(min_x_span, x_span / self.max_zoom)),
            minYRange=y_span / self.max_zoom,
        )
        box.setRange(xRange=None if x == old_x else x, yRange=None if y == old_y else y, padding=0)

    def showEvent(self, event: QShowEvent) -> None:
        """Catch up with the changes that came while the plot was hidden."""
        self._redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Fit the view by hand, since a layout would ask the window for pyqtgraph's large size."""
        if self.view:
            self.view.setGeometry(self.view_rect())

    def changeEvent(self, event: QEvent) -> None:
        """Follow a change of theme."""
        if event.type() == QEvent.Type.PaletteChange:
            self._is_stale = True
            self._redraw()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Add the read-out and the double click to pyqtgraph's own use of the mouse."""
        if isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), self._tooltip_at(event.pos()) or self.toolTip())
            return True
        if isinstance(event, QMouseEvent):
            if event.type() == QEvent.Type.MouseButtonDblClick and self._limits:
                self.item.vb.setRange(xRange=self._limits[0], yRange=self._limits[1], padding=0)
            elif event.type() == QEvent.Type.MouseMove and not event.buttons():
                tooltip = self._tooltip_at(event.position().toPoint())
                QToolTip.showText(event.globalPosition().toPoint(), tooltip, self)
        return False

    def _tooltip_at(self, pixel: QPoint) -> str:
        """Return the read-out and the help for a pixel of the view, or "" if it shows no data."""
        if self._is_stale or not self.view:
            return ""
        point = self.item.vb.mapSceneToView(self.view.mapToScene(pixel))
        if not self.item.vb.viewRect().contains(point):
            return ""
        return plain_tooltip(f"{self.read_out(point.x(), point.y())}\n\n{self._help}".strip())

    def _redraw(self) -> None:
        if not (self._is_stale and self.isVisible()):
            return
        self._is_stale = False
        if self.underMouse():
            QToolTip.hideText()  # The read-out is that of the old data.
        if self.has_data():
            view, theme = self.view or self._build_view(), theme_of(self)
            if theme != self._theme:
                self._theme = theme
                view.setBackground(self.background(theme))
                self.item.vb.setBorder(theme.rule)
                for side in ("left", "bottom"):
                    style_axis(self.item.getAxis(side), small_font(self), theme)
            self.draw(theme)
            view.setGeometry(self.view_rect())
        if self.view:
            self.view.setVisible(self.has_data())
        self.update()

    def _build_view(self) -> pyqtgraph.PlotWidget:
        self.view = view = pyqtgraph.PlotWidget(self, enableMenu=False)
        for widget in (view, view.viewport()):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # The keys stay with the traces.
            widget.setAcceptDrops(False)  # A dropped file goes to the window.
        self.item.hideButtons()
        self.item.disableAutoRange()
        self.build()
        view.viewport().installEventFilter(self)
        return view


def format_level(level_db: float) -> str:
    """Return a level of power for a read-out. NaN means that the power was not measured."""
    return "not measured" if math.isnan(level_db) else f"{level_db:.1f} dB"
