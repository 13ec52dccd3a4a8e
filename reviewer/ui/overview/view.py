"""The overview's widget, which stacks the lanes and handles zooming and clicks."""

from collections.abc import Collection

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QFontMetrics, QMouseEvent, QPaintEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QWidget

from reviewer.colours import Theme
from reviewer.recording.timeline import Stretch
from reviewer.ui.drawing import RIGHT, TimeAxis, draw_text, painting, pen, theme_of, tint
from reviewer.ui.overview.canvas import Lane, LaneCanvas
from reviewer.ui.overview.lanes import EVENTS, MARKS, SCORE, TIME, VIEWED
from reviewer.ui.overview.trend_lanes import QUALITY, TRENDS
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.traces.layout import gutter_width
from reviewer.ui.widgets import plain_tooltip, small_font

_MIN_LENGTH_S = 120.0
_SNAP_PX = 4
_ZOOM_PER_NOTCH = 1.4
_MOUSE_HINT = "Click to go to this time. Turn the mouse wheel to zoom."


class Overview(QWidget):
    """The lanes of the whole study or a zoomed part of it, with a box around the current page."""

    def __init__(self, study: Study, selection: Selection) -> None:
        super().__init__(accessibleName="Overview", focusPolicy=Qt.FocusPolicy.ClickFocus)
        self._study, self._selection = study, selection
        self._pictures: dict[Lane, tuple[tuple[object, ...], QPixmap]] = {}
        self.stretch: Stretch = (0.0, study.recording.duration_s)
        """The part of the study that is shown."""
        self._whole_study = self.stretch
        self._painted_page_box = QRectF()
        self.show_trends(())
        self.setMouseTracking(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        study.list_changed.connect(self._update_lanes)
        study.analyses.progressed.connect(self._update_if_stale)
        study.grew.connect(self._follow_growth)
        study.page.moved.connect(self._follow_page)

    @property
    def axis(self) -> TimeAxis:
        """The time axis of the lanes, to the right of their labels."""
        left = gutter_width(self)
        return TimeAxis(self.stretch, left, max(1, self.width() - left))

    def show_trends(self, names: Collection[str]) -> None:
        """Show the named trends, in addition to the lanes that are always shown."""
        trends = [lane for name, lanes in TRENDS.items() if name in names for lane in lanes]
        self._lanes = [MARKS, EVENTS, SCORE, *trends, QUALITY, VIEWED, TIME]
        self.setMinimumHeight(len(self._lanes) * self._line_height)
        self.update()

    def height_for(self, px_per_weight: int) -> int:
        """Return the height at which each unit of a lane's weight gets that many extra pixels."""
        return self.minimumHeight() + round(
            px_per_weight * sum(lane.weight for lane in self._lanes)
        )

    def lane_boxes(self) -> dict[Lane, QRectF]:
        """Return the rectangle of each lane, from top to bottom, without its label."""
        axis, boxes, top = self.axis, {}, 0.0
        px_per_weight = (self.height() - self.minimumHeight()) / sum(
            lane.weight for lane in self._lanes
        )
        for lane in self._lanes:
            bottom = top + self._line_height + lane.weight * px_per_weight
            boxes[lane] = QRectF(axis.left, round(top), axis.width, round(bottom) - round(top) - 1)
            top = bottom
        return boxes

    def zoom(self, factor: float, around_s: float | None = None) -> None:
        """Zoom in by a factor above 1, or out by a factor below 1.

        The time `around_s` stays where it is on the screen. The default is the cursor, or the
        middle of the page.
        """
        start_s, stop_s = self.stretch
        around_s = self._study.page.cursor_or_centre_s if around_s is None else around_s
        length_s = max((stop_s - start_s) / factor, _MIN_LENGTH_S)
        before_s = (around_s - start_s) * length_s / (stop_s - start_s)
        self._show_stretch(around_s - before_s, length_s)

    def show_all(self) -> None:
        """Zoom out to the whole study."""
        self._show_stretch(0, self._study.recording.duration_s)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the lanes from their cached pictures, then their labels and the page's box."""
        theme, axis = theme_of(self), self.axis
        with painting(self) as painter:
            painter.fillRect(self.rect(), theme.panel)
            painter.setFont(small_font(self))
            for lane, box in self.lane_boxes().items():
                painter.drawPixmap(box.topLeft(), self._picture(lane, box, theme))
                if event.rect().left() < axis.left:
                    name = "Zoomed in" if lane is TIME and self._is_zoomed else lane.name
                    gutter = QRectF(0, box.top(), box.left() - 6, box.height())
                    draw_text(painter, gutter, name, theme.ink, RIGHT)
            painter.setClipRect(QRectF(axis.left, 0, axis.width, self.height()))
            page = self._painted_page_box = self._page_box()
            painter.fillRect(page, tint(theme.accent, 0.2))
            painter.setPen(pen(theme.accent))
            painter.drawRect(page)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom around the pointer. Scroll instead if the wheel turns sideways or a key is held."""
        delta, (start_s, stop_s) = event.angleDelta(), self.stretch
        if event.modifiers() or abs(delta.x()) > abs(delta.y()):
            notches = (delta.x() or delta.y()) / 120
            self._show_stretch(start_s - notches * (stop_s - start_s) / 10, stop_s - start_s)
        else:
            self.zoom(_ZOOM_PER_NOTCH ** (delta.y() / 120), self.axis.time_s(event.position().x()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Go to the onset of the event or mark that was clicked, or else to the clicked time."""
        point = event.position()
        if event.button() != Qt.MouseButton.LeftButton or point.x() < self.axis.left:
            return
        lane, time_s = self._lane_at(point), self.axis.time_s(point.x())
        finding_list = self._study.finding_list
        near = (self.axis.time_s(point.x() - _SNAP_PX), self.axis.time_s(point.x() + _SNAP_PX))
        if lane in (EVENTS, SCORE) and (indices := finding_list.between(*near)):
            nearest = min(indices, key=lambda index: abs(finding_list.onsets_s[index] - time_s))
            self._selection.select([finding_list[nearest]], show=True)
        elif lane is MARKS and (marks := self._study.marks.between(*near)):
            nearest_mark = min(marks, key=lambda mark: abs(mark.onset_s - time_s))
            self._study.page.show_onset(nearest_mark.onset_s)
        else:
            self._centre_page(time_s)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Move the page during a drag. Otherwise, update the tooltip for the lane and time."""
        point = event.position()
        time_s = min(max(self.axis.time_s(point.x()), self.stretch[0]), self.stretch[1])
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._centre_page(time_s)
        elif lane := self._lane_at(point):
            when = self._study.recording.clock.day_and_time(time_s)
            near = (self.axis.time_s(point.x() - 1), self.axis.time_s(point.x() + 1))
            lines = (when, lane.describe(self._study, near), lane.explanation, _MOUSE_HINT)
            self.setToolTip(plain_tooltip("\n".join(filter(None, lines))))

    @property
    def _line_height(self) -> int:
        return QFontMetrics(small_font(self)).height() + 1

    @property
    def _is_zoomed(self) -> bool:
        return self.stretch != (0, self._study.recording.duration_s)

    def _lane_at(self, point: QPointF) -> Lane | None:
        return next(
            (lane for lane, box in self.lane_boxes().items() if point.y() <= box.bottom() + 1), None
        )

    def _centre_page(self, time_s: float) -> None:
        self._study.page.go_to(time_s - self._study.page.settings.length_s / 2)

    def _show_stretch(self, start_s: float, length_s: float) -> None:
        duration_s = self._study.recording.duration_s
        start_s = max(0.0, min(start_s, duration_s - length_s))
        self.stretch = (start_s, min(start_s + length_s, duration_s))
        self.update()

    def _follow_growth(self) -> None:
        """Keep showing the whole of a growing recording, unless the user has zoomed in."""
        if self.stretch == self._whole_study:
            self.show_all()
        self._whole_study = (0.0, self._study.recording.duration_s)

    def _follow_page(self) -> None:
        """Scroll if the page has left the overview, and repaint the page's old and new box."""
        (start_s, stop_s), page = self.stretch, self._study.page.stretch
        if page[1] < start_s or page[0] > stop_s:
            self._show_stretch(page[0] - (stop_s - start_s) / 4, stop_s - start_s)
        for box in (self._painted_page_box, self._page_box()):
            self.update(box.adjusted(-2, 0, 2, 1).toAlignedRect())

    def _page_box(self) -> QRectF:
        box = self.axis.box(self._study.page.stretch, 0, self.height() - self._line_height)
        return box.adjusted(-1.5, 0, 1.5, 0)

    def _update_if_stale(self) -> None:
        """Repaint if the analyses have advanced enough to change the lanes."""
        if QUALITY in self._pictures:
            (drawn_from, *_), _ = self._pictures[QUALITY]
            if drawn_from != QUALITY.depends_on(self._study):
                self.update()

    def _update_lanes(self) -> None:
        """Repaint the lanes without their labels, which saves time while a slider moves."""
        self.update(self.rect().adjusted(round(self.axis.left), 0, 0, 0))

    def _picture(self, lane: Lane, box: QRectF, theme: Theme) -> QPixmap:
        """Return a lane's picture, which is drawn again only if something in it has changed."""
        key = (lane.depends_on(self._study), self.stretch, box, self.devicePixelRatioF(), theme)
        if lane not in self._pictures or self._pictures[lane][0] != key:
            picture = self._draw(lane, round(box.width()), round(box.height()), theme)
            self._pictures[lane] = (key, picture)
        return self._pictures[lane][1]

    def _draw(self, lane: Lane, width: int, height: int, theme: Theme) -> QPixmap:
        ratio = self.devicePixelRatioF()
        picture = QPixmap(QSize(width, height) * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(theme.paper)
        with painting(picture) as painter:
            painter.setFont(small_font(self))
            canvas = LaneCanvas(
                painter, TimeAxis(self.stretch, 0, width), height, picture.width(), theme
            )
            if lane is not TIME and (gaps := self._study.recording.gaps):
                canvas.fill_columns(
                    theme.rule,
                    canvas.covered_columns([gap[0] for gap in gaps], [gap[1] for gap in gaps]),
                )
            lane.draw(canvas, self._study)
        return picture
