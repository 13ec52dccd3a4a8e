"""The widget that paints the page of EEG and handles the mouse on it."""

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
)
from reviewer.ui.traces.layout import PageLayout, lay_out
from reviewer.ui.traces.rendering import PageCache, RenderedPage
from reviewer.ui.widgets import plain_tooltip

_GRIP_PX = 5
_WHEEL_NOTCH = 120
_READ_AHEAD_AFTER_MS = 30  # This outlasts the pauses within a drag or a turn of the wheel.


class TraceView(QWidget):
    """The page of traces, with its marks, events and cursor."""

    tool_changed = Signal()
    painted = Signal()
    """The view has finished painting."""

    def __init__(
        self,
        study: Study,
        selection: Selection,
        controller: ReviewController,
        spectrum_source: SpectrumSource,
    ) -> None:
        super().__init__(accessibleName="EEG traces", focusPolicy=Qt.FocusPolicy.StrongFocus)
        self._study, self._page = study, study.page
        self._selection, self._controller = selection, controller
        self._spectrum_source = spectrum_source
        self._chains = self._page.chains()
        self._page_cache = PageCache(study.recording)
        self._read_ahead_timer = QTimer(self, singleShot=True, interval=_READ_AHEAD_AFTER_MS)
        self._read_ahead_timer.timeout.connect(self._read_ahead)
        self._has_dragged = False
        self._wheel_remainder = 0
        """The turn of the wheel that has not yet added up to a whole notch."""
        self._keyboard_start_s: float | None = None
        """The time at which the user began a stretch with the keyboard, or None."""
        self.gesture: Gesture | None = None
        """The drag in progress or the caliper's last measurement, or None."""
        self.tool = Tool.POINTER
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical)
        """The scroll bar that appears when the rows do not fit. The view's owner lays it out."""
        self.scroll_bar.setSingleStep(20)
        self.scroll_bar.setRange(0, 0)
        self.scroll_bar.hide()
        # The call is queued, because a Qt layout gives no room to a widget that appears while
        # the layout is resizing this view.
        self.scroll_bar.rangeChanged.connect(
            self._update_scroll_bar_visibility, Qt.ConnectionType.QueuedConnection
        )
        self.setMinimumSize(400, 240)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.scroll_bar.valueChanged.connect(self._update_layout)
        self._page.moved.connect(self._on_page_moved)
        self._page.settings_changed.connect(self._update_layout)
        self._page.cursor_moved.connect(self.update)
        selection.changed.connect(self.update)
        spectrum_source.chosen_by_user.connect(self.update)
        study.grew.connect(self._reset_page_cache)

    @property
    def page_layout(self) -> PageLayout:
        """The layout of the current page."""
        return self._layout_from(self._page.start_s)

    def set_tool(self, tool: Tool) -> None:
        """Switch to a tool, and abandon any gesture in progress."""
        self.tool, self.gesture, self._keyboard_start_s = tool, None, None
        self.setCursor(
            Qt.CursorShape.ArrowCursor if tool is Tool.POINTER else Qt.CursorShape.CrossCursor
        )
        self.tool_changed.emit()
        self.update()

    def begin_at_cursor(self) -> None:
        """Begin the current tool's stretch at the cursor, as pressing the mouse there would."""
        self._keyboard_start_s = self._page.cursor_or_centre_s
        self._page.set_cursor(self._keyboard_start_s)

    def end_at_cursor(self) -> bool:
        """Finish the stretch at the cursor and apply it. Return False if none was begun."""
        if gesture := self._keyboard_gesture(self.page_layout):
            self.set_tool(Tool.POINTER)
            gesture.finish()
        return gesture is not None

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the page, record it as viewed, and schedule the rendering of the next page."""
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
            if rendered := self._rendered_page(layout):
                painter.drawImage(layout.traces.topLeft(), rendered.picture)
                self._page.record_viewed()
                self._read_ahead_timer.start()
            if self.gesture and self._has_dragged:
                self.gesture.draw(painter, theme)
            elif keyboard_gesture := self._keyboard_gesture(layout):
                keyboard_gesture.draw(painter, theme)
            painter.setClipping(False)
            sensitivity = self._page.settings.sensitivity_uv_per_mm
            rendering.draw_ruler(painter, layout, recording.clock, sensitivity, theme)
        self.painted.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Lay the page out for the new size."""
        self._update_layout()

    def changeEvent(self, event: QEvent) -> None:
        """Lay the page out again if the font has changed."""
        if event.type() == QEvent.Type.FontChange:
            self._update_layout()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scroll the page. With Ctrl, change its length; with Shift or Alt, its sensitivity."""
        delta = event.angleDelta().y() or event.angleDelta().x()
        if not event.modifiers():
            self._page.go_to(
                self._page.start_s - delta / _WHEEL_NOTCH * self._page.settings.length_s / 10
            )
            return
        notches = int((self._wheel_remainder + delta) / _WHEEL_NOTCH)  # Touchpads send fractions.
        self._wheel_remainder += delta - notches * _WHEEL_NOTCH
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._page.step_setting("length_s", PAGE_LENGTHS_S, -notches)
        else:
            self._page.step_setting("sensitivity_uv_per_mm", SENSITIVITIES_UV_PER_MM, -notches)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Stop automatic paging, and prepare the gesture that a drag from here would make."""
        if event.button() == Qt.MouseButton.LeftButton:
            self._page.set_paging(False)
            self._selection.about_to_change.emit()
            self.gesture, self._has_dragged = self._gesture_for(event), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Continue a drag. Otherwise, update the pointer's shape and the tooltip."""
        point = event.position()
        if self.gesture and event.buttons() & Qt.MouseButton.LeftButton:
            distance = (point - self.gesture.start).manhattanLength()
            self._has_dragged |= distance >= QApplication.startDragDistance() / 2
            if self._has_dragged:
                self.gesture.drag(point)
                self.update()
        elif self.tool is Tool.POINTER:
            on_edge = self._edge_at(point)
            self.setCursor(Qt.CursorShape.SplitHCursor if on_edge else Qt.CursorShape.ArrowCursor)
            self.setToolTip(self._tooltip_at(point))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Finish a drag, or treat a press without movement as a click."""
        gesture = self.gesture
        if event.button() != Qt.MouseButton.LeftButton or not gesture:
            return
        if not self._has_dragged:
            self._click_at(event.position())
        elif not isinstance(gesture, Caliper):
            self.set_tool(Tool.POINTER)
            gesture.finish()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        """Set the cursor and select the event at the pointer, then show the actions for events."""
        self._click_at(QPointF(event.pos()))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.popup(event.globalPos())

    def _update_layout(self) -> None:
        self._chains = self._page.chains()
        overflow = self.page_layout.overflow
        self.scroll_bar.setRange(0, overflow)
        self.scroll_bar.setPageStep(self.height())
        self._on_page_moved()
        self.update()

    def _update_scroll_bar_visibility(self) -> None:
        self.scroll_bar.setVisible(self.scroll_bar.maximum() > 0)

    def _reset_page_cache(self) -> None:
        self._page_cache = PageCache(self._study.recording)
        self.update()

    def _on_page_moved(self) -> None:
        """Carry any gesture over to the page's new position, and repaint."""
        self._read_ahead_timer.stop()
        layout = self.page_layout
        self.gesture = self.gesture and self.gesture.on_moved_page(layout)
        # The channel labels do not change, so everything else is repainted without them.
        self.update((layout.traces | layout.marks_lane).toAlignedRect())
        self.update(layout.ruler.adjusted(-layout.ruler.left(), 0, 0, 0).toAlignedRect())

    def _layout_from(self, start_s: float) -> PageLayout:
        settings = self._page.settings
        stretch = (start_s, start_s + settings.length_s)
        return lay_out(self, self._chains, stretch, settings, self.scroll_bar.value())

    def _rendered_page(self, layout: PageLayout) -> RenderedPage | None:
        """Return the rendered page. If the recording cannot be read, warn and return None."""
        try:
            filters = self._page.settings.filters
            return self._page_cache.get(layout, filters, theme_of(self), self.devicePixelRatioF())
        except ReviewerError as error:
            self._study.warned.emit(str(error))
            return None

    def _read_ahead(self) -> None:
        """Render the page that the reviewer will probably turn to next."""
        if not self._page.is_following:
            self._rendered_page(self._layout_from(self._page.start_after(self._page.direction)))

    def _draw_overlay(self, painter: QPainter, layout: PageLayout, theme: Theme) -> None:
        finding_list, stretch = self._study.finding_list, layout.axis.stretch
        moving = (
            self.gesture.finding
            if isinstance(self.gesture, MoveEdge) and self._has_dragged
            else None
        )
        marks, meanings = self._study.marks.between(*stretch), self._study.review.trail.meanings
        overlay.draw_marks(painter, layout, marks, meanings, theme)
        for index in finding_list.between(*stretch):
            if (finding := finding_list[index]) != moving:
                selected = index in self._selection.indices
                overlay.draw_finding(painter, layout, finding, theme, selected=selected)
        if self._spectrum_source.picked:
            overlay.draw_picked(painter, layout, self._spectrum_source.picked, theme)
        if (cursor_s := self._page.cursor_s) is not None:
            overlay.draw_cursor(painter, layout, cursor_s, theme)

    def _gesture_for(self, event: QMouseEvent) -> Gesture:
        """Return the gesture for a press, according to the tool, the keys held and the position."""
        layout, point = self.page_layout, event.position()
        if self.tool is Tool.CALIPER and layout.rows and (rendered := self._rendered_page(layout)):
            row = layout.row_at(point.y())
            return Caliper(layout, point, point, layout.rows[row], rendered.traces[row])
        if self.tool is Tool.PICK or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return PickStretch(layout, point, point, self._spectrum_source)
        if self.tool is Tool.DRAW or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return DrawEvent(layout, point, point, self._controller)
        if edge := self._edge_at(point):
            return MoveEdge(layout, point, point, self._controller, *edge)
        return Pan(layout, point, point, self._page)

    def _keyboard_gesture(self, layout: PageLayout) -> Gesture | None:
        """Return the stretch that is being made with the keyboard as a gesture, or None."""
        if self._keyboard_start_s is None:
            return None
        start, end = (
            QPointF(layout.axis.x(t), 0)
            for t in (self._keyboard_start_s, self._page.cursor_or_centre_s)
        )
        if self.tool is Tool.PICK:
            return PickStretch(layout, start, end, self._spectrum_source)
        return DrawEvent(layout, start, end, self._controller)

    def _edge_at(self, point: QPointF) -> tuple[Finding, str] | None:
        """Return the finding and the name of its edge that can be dragged from a point, or None.

        Any event's edge can be dragged in the events' lane, and a selected event's on the traces
        too.
        """
        layout, finding_list = self.page_layout, self._study.finding_list
        in_lane = layout.events_lane.contains(point)
        on_page = finding_list.between(*self._page.stretch)
        selected_first = sorted(on_page, key=lambda index: index not in self._selection.indices)
        for index in selected_first:
            for edge in ("end_s", "onset_s"):
                edge_x = layout.axis.x(getattr(finding_list[index], edge))
                is_near = abs(edge_x - point.x()) <= _GRIP_PX
                if is_near and (in_lane or index in self._selection.indices):
                    return finding_list[index], edge
        return None

    def _click_at(self, point: QPointF) -> None:
        """Set the cursor, and choose the event or mark there. Elsewhere, the selection stays."""
        time_s, finding_list = self.page_layout.axis.time_s(point.x()), self._study.finding_list
        self.gesture = None
        self._page.set_cursor(time_s)
        if at_time := finding_list.between(time_s, time_s):
            self._selection.select([finding_list[at_time[0]]])
        if marks := self._marks_at(point):
            self._spectrum_source.choose_mark(marks[-1])

    def _marks_at(self, point: QPointF) -> list[Mark]:
        """Return the marks whose bar, or the start of whose label, is at a point."""
        layout = self.page_layout
        if not layout.marks_lane.contains(point):
            return []
        near = (layout.axis.time_s(point.x() - 60), layout.axis.time_s(point.x() + _GRIP_PX))
        return self._study.marks.between(*near)

    def _tooltip_at(self, point: QPointF) -> str:
        texts = [mark.text for mark in self._marks_at(point)]
        return plain_tooltip("\n".join(texts[:20])) if texts else ""
