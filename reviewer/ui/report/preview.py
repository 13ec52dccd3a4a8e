"""The preview of a report in its dialog."""

from itertools import accumulate

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from reviewer.report.figures.raster import page_image, page_sizes
from reviewer.ui.drawing import CENTRE, draw_text, painting

_GAP_PX = 12
_BACKGROUND_COLOUR = "#7d838c"


class PdfPreview(QAbstractScrollArea):
    """A scrolling view of a PDF's pages, one below another. Only visible pages are rendered."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")
        self.verticalScrollBar().setSingleStep(40)
        self.pdf = b""
        self._page_sizes_pt: list[tuple[float, float]] = []
        self._page_rects: list[QRectF] = []
        self._images: dict[int, QImage] = {}

    def show_pdf(self, pdf: bytes) -> None:
        """Show another PDF, and keep the scroll position as far as its length allows."""
        self.pdf, self._page_sizes_pt = pdf, page_sizes(pdf)
        self._lay_out()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Fit the pages to the new width."""
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the visible pages, and drop the images of all others."""
        top, view = self.verticalScrollBar().value(), self.viewport()
        visible_rect = QRectF(0, top, view.width(), view.height())
        self._images = {
            number: self._images.get(number) or self._render_page(number)
            for number, page in enumerate(self._page_rects)
            if page.intersects(visible_rect)
        }
        with painting(view) as painter:
            painter.fillRect(view.rect(), QColor(_BACKGROUND_COLOUR))
            if not self._page_rects:
                draw_text(painter, QRectF(view.rect()), "Preparing the preview…", "white", CENTRE)
            for number, image in self._images.items():
                painter.drawImage(
                    (self._page_rects[number].topLeft() - QPointF(0, top)).toPoint(), image
                )

    def _lay_out(self) -> None:
        """Place the pages, at the scale at which a landscape page fits the width."""
        view = self.viewport()
        scale = max(100, view.width() - 2 * _GAP_PX) / max(map(max, self._page_sizes_pt), default=1)
        sizes = [(scale * width, scale * height) for width, height in self._page_sizes_pt]
        tops = list(accumulate((round(height) + _GAP_PX for _, height in sizes), initial=_GAP_PX))
        self._page_rects = [
            QRectF((view.width() - width) / 2, top, width, height)
            for top, (width, height) in zip(tops, sizes, strict=False)
        ]
        self._images = {}
        self.verticalScrollBar().setRange(0, max(0, tops[-1] - view.height()))
        self.verticalScrollBar().setPageStep(view.height())
        view.update()

    def _render_page(self, number: int) -> QImage:
        ratio = self.devicePixelRatioF()
        scale = ratio * self._page_rects[number].width() / self._page_sizes_pt[number][0]
        page = page_image(self.pdf, number, scale)
        pixels = page.tobytes()
        image = QImage(pixels, *page.size, 3 * page.width, QImage.Format.Format_RGB888).copy()
        image.setDevicePixelRatio(ratio)
        return image
