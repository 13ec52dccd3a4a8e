"""The widget that shows the page, and takes the mouse."""

from PySide6.QtCore import QEvent, QPointF, QRect, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QMenu, QScrollBar, QWidget

from reviewer.colours import Theme
from reviewer.errors import ReviewerError
from reviewer.recording.page_settings import PAGE_LENGTHS_S, SENSITIVITIES_UV_PER_MM
from reviewer.recording.timeline import Mark
from reviewer.review.findings import Finding
from reviewer.ui.drawing import painting, theme_of
from reviewer.ui.state.review_controller import ReviewController
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.spectrum_source import SpectrumSource
from reviewer.ui.state.study import Study
from reviewer.ui.traces import overlay, rendering
from reviewer.ui.traces.gestures import (
    Caliper,
    DrawEvent,
    Gesture,
    MoveEdge,
    Pan,
    PickStretch,
    Tool,
    draw_picked,
)
from reviewer.ui.traces.layout import PageLayout, lay_out
from reviewer.ui.traces.rendering import PageCache, RenderedPage
from reviewer.ui.widgets import plain_tooltip

_GRIP_PX = 5
_WHEEL_NOTCH = 120
_READ_AHEAD_AFTER_MS = 30  # Longer than the pauses within a drag or a turn of the wheel.


class TraceView(QWidget):
    tool_changed = Signal()
    painted = Signal()

    def __init__(
        self,
        study: Study,
        selection: Selection,
        controller: ReviewController,
        spectrum_source: SpectrumSource,
    ) -> None:
        super().__init__(accessibleName="EEG traces", focusPolicy=Qt.FocusPolicy.StrongFocus)
        self._study, self._page, self._selection, self._controller = (
            study,
            study.page,
            selection,
            controller,
        )
        self._spectrum_source = spectrum_source
        self._chains = self._page.chains()
        self._sheets = PageCache(study.recording)
        self._reading_ahead = QTimer(self, singleShot=True, interval=_READ_AHEAD_AFTER_MS)
        self._reading_ahead.timeout.connect(self._read_ahead)
        self._dragged = False
        self._wheeled = 0
        self._begun_s: float | None = None  # Of a stretch that is being drawn by keys.
        self.gesture: Gesture | None = None
        self.tool = Tool.POINTER
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical)
        """For more rows than there is room for. The view's owner places it."""
        self.scroll_bar.setSingleStep(20)
        self.scroll_bar.setRange(0, 0)
        self.scroll_bar.hide()
        # Queued, since a layout gives no place to what is shown while it is resizing this view.
        self.scroll_bar.rangeChanged.connect(self._offer_bar, Qt.ConnectionType.QueuedConnection)
        self.setMinimumSize(400, 240)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.scroll_bar.valueChanged.connect(self._restyle)
        self._page.moved.connect(self._turn_sheet)
        self._page.settings_changed.connect(self._restyle)
        self._page.cursor_moved.connect(self.update)
        selection.changed.connect(self.update)
        spectrum_source.chosen_by_user.connect(self.update)
        study.grew.connect(self._renew_sheets)

    @property
    def page_layout(self) -> PageLayout:
        return self._layout_from(self._page.start_s)

    def use(self, tool: Tool) -> None:
        self.tool, self.gesture, self._begun_s = tool, None, None
        self.setCursor(
            Qt.CursorShape.ArrowCursor if tool is Tool.POINTER else Qt.CursorShape.CrossCursor
        )
        self.tool_changed.emit()
        self.update()

    def begin_at_cursor(self) -> None:
        """With a tool that takes a stretch, as pressing the button there does."""
        self._begun_s = self._page.cursor_or_centre_s
        self._page.set_cursor(self._begun_s)

    def end_at_cursor(self) -> bool:
        """False if nothing was begun."""
        if gesture := self._keyed_gesture(self.page_layout):
            self.use(Tool.POINTER)
            gesture.finish()
        return gesture is not None

    def paintEvent(self, event: QPaintEvent) -> None:
        layout, theme, recording = self.page_layout, theme_of(self), self._study.recording
        with painting(self) as painter:
            painter.fillRect(self.rect(), theme.paper)
            overlay.draw_lanes(painter, layout, self._study.not_analysed, theme)
            painter.setClipRect(layout.traces.adjusted(-layout.traces.left(), 0, 0, 0))
            if event.region().intersects(QRect(0, 0, 1, round(layout.traces.bottom()))):
                rendering.draw_labels(painter, layout, self._selection.only, theme)
            painter.setClipRect(layout.traces | layout.marks_lane)
            rendering.draw_grid(painter, layout, recording, theme)
            self._draw_overlay(painter, layout, theme)
            if sheet := self._sheet(layout):
                painter.drawImage(layout.traces.topLeft(), sheet.picture)
                self._page.note_seen()
                self._reading_ahead.start()
            if self.gesture and self._dragged:
                self.gesture.draw(painter, theme)
            elif keyed := self._keyed_gesture(layout):
                keyed.draw(painter, theme)
            painter.setClipping(False)
            sensitivity = self._page.settings.sensitivity_uv_per_mm
            rendering.draw_ruler(painter, layout, recording.clock, sensitivity, theme)
        self.painted.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._restyle()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._restyle()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turned = event.angleDelta().y() or event.angleDelta().x()
        if not event.modifiers():
            self._page.go_to(
                self._page.start_s - turned / _WHEEL_NOTCH * self._page.settings.length_s / 10
            )
            return
        notches = int((self._wheeled + turned) / _WHEEL_NOTCH)  # A touchpad sends small parts.
        self._wheeled += turned - notches * _WHEEL_NOTCH
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._page.step("length_s", PAGE_LENGTHS_S, -notches)
        else:
            self._page.step("sensitivity_uv_per_mm", SENSITIVITIES_UV_PER_MM, -notches)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._page.set_paging(False)
            self._selection.about_to_change.emit()
            self.gesture, self._dragged = self._gesture_for(event), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self.gesture and event.buttons() & Qt.MouseButton.LeftButton:
            far = (
                point - self.gesture.start
            ).manhattanLength() >= QApplication.startDragDistance() / 2
            self._dragged |= far
            if self._dragged:
                self.gesture.drag(point)
                self.update()
        elif self.tool is Tool.POINTER:
            on_edge = self._edge_at(point)
            self.setCursor(Qt.CursorShape.SplitHCursor if on_edge else Qt.CursorShape.ArrowCursor)
            self.setToolTip(self._tooltip_at(point))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture = self.gesture
        if event.button() != Qt.MouseButton.LeftButton or not gesture:
            return
        if not self._dragged:
            self._point_at(event.position())
        elif not isinstance(gesture, Caliper):
            self.use(Tool.POINTER)
            gesture.finish()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._point_at(QPointF(event.pos()))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.popup(event.globalPos())

    def _restyle(self) -> None:
        self._chains = self._page.chains()
        overflow = self.page_layout.overflow
        self.scroll_bar.setRange(0, overflow)
        self.scroll_bar.setPageStep(self.height())
        self._turn_sheet()
        self.update()

    def _offer_bar(self) -> None:
        self.scroll_bar.setVisible(self.scroll_bar.maximum() > 0)

    def _renew_sheets(self) -> None:
        self._sheets = PageCache(self._study.recording)
        self.update()

    def _turn_sheet(self) -> None:
        self._reading_ahead.stop()
        layout = self.page_layout
        self.gesture = self.gesture and self.gesture.on(layout)
        # All but the rows' labels, which stay as they are.
        self.update((layout.traces | layout.marks_lane).toAlignedRect())
        self.update(layout.ruler.adjusted(-layout.ruler.left(), 0, 0, 0).toAlignedRect())

    def _layout_from(self, start_s: float) -> PageLayout:
        settings = self._page.settings
        stretch = (start_s, start_s + settings.length_s)
        return lay_out(self, self._chains, stretch, settings, self.scroll_bar.value())

    def _sheet(self, layout: PageLayout) -> RenderedPage | None:
        """None, with a warning, where the recording cannot be read."""
        try:
            filters = self._page.settings.filters
            return self._sheets.get(layout, filters, theme_of(self), self.devicePixelRatioF())
        except ReviewerError as error:
            self._study.warned.emit(str(error))
            return None

    def _read_ahead(self) -> None:
        if not self._page.is_following:
            self._sheet(self._layout_from(self._page.start_after(self._page.direction)))

    def _draw_overlay(self, painter: QPainter, layout: PageLayout, theme: Theme) -> None:
        finding_list, stretch = self._study.finding_list, layout.axis.stretch
        moving = (
            self.gesture.finding if isinstance(self.gesture, MoveEdge) and self._dragged else None
        )
        marks, meanings = self._study.marks.between(*stretch), self._study.review.trail.meanings
        overlay.draw_marks(painter, layout, marks, meanings, theme)
        for index in finding_list.between(*stretch):
            if (finding := finding_list[index]) != moving:
                selected = index in self._selection.indices
                overlay.draw_finding(painter, layout, finding, theme, selected=selected)
        if self._spectrum_source.picked:
            draw_picked(painter, layout, self._spectrum_source.picked, theme)
        if (cursor_s := self._page.cursor_s) is not None:
            overlay.draw_cursor(painter, layout, cursor_s, theme)

    def _gesture_for(self, event: QMouseEvent) -> Gesture:
        layout, point = self.page_layout, event.position()
        if self.tool is Tool.CALIPER and layout.rows and (sheet := self._sheet(layout)):
            row = layout.row_at(point.y())
            return Caliper(layout, point, point, layout.rows[row], sheet.traces[row])
        if self.tool is Tool.PICK or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return PickStretch(layout, point, point, self._spectrum_source)
        if self.tool is Tool.DRAW or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return DrawEvent(layout, point, point, self._controller)
        if edge := self._edge_at(point):
            return MoveEdge(layout, point, point, self._controller, *edge)
        return Pan(layout, point, point, self._page)

    def _keyed_gesture(self, layout: PageLayout) -> Gesture | None:
        if self._begun_s is None:
            return None
        start, end = (
            QPointF(layout.axis.x(t), 0) for t in (self._begun_s, self._page.cursor_or_centre_s)
        )
        if self.tool is Tool.PICK:
            return PickStretch(layout, start, end, self._spectrum_source)
        return DrawEvent(layout, start, end, self._controller)

    def _edge_at(self, point: QPointF) -> tuple[Finding, str] | None:
        """An edge can be gripped in the events' lane, and anywhere once its event is selected."""
        layout, finding_list = self.page_layout, self._study.finding_list
        in_lane = layout.events_lane.contains(point)
        indices = sorted(
            finding_list.between(*self._page.stretch),
            key=lambda i: i not in self._selection.indices,
        )
        for index in indices:
            for edge in ("end_s", "onset_s"):
                near = (
                    abs(layout.axis.x(getattr(finding_list[index], edge)) - point.x()) <= _GRIP_PX
                )
                if near and (in_lane or index in self._selection.indices):
                    return finding_list[index], edge
        return None

    def _point_at(self, point: QPointF) -> None:
        """Set the cursor, and select the event there. Beside events, the selection stays."""
        time_s, finding_list = self.page_layout.axis.time_s(point.x()), self._study.finding_list
        self.gesture = None
        self._page.set_cursor(time_s)
        if under := finding_list.between(time_s, time_s):
            self._selection.select([finding_list[under[0]]])
        if marks := self._marks_at(point):
            self._spectrum_source.choose_mark(marks[-1])

    def _marks_at(self, point: QPointF) -> list[Mark]:
        """Those whose bar or label is there."""
        layout = self.page_layout
        if not layout.marks_lane.contains(point):
            return []
        near = (layout.axis.time_s(point.x() - 60), layout.axis.time_s(point.x() + _GRIP_PX))
        return self._study.marks.between(*near)

    def _tooltip_at(self, point: QPointF) -> str:
        texts = [mark.text for mark in self._marks_at(point)]
        return plain_tooltip("\n".join(texts[:20])) if texts else ""
