"""The pages of a PDF, one below another. Only those in sight are turned into pixels."""

from itertools import accumulate

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from reviewer.report.figures.raster import page_image, page_sizes
from reviewer.ui.drawing import CENTRE, draw_text, painting

_GAP = 12
_DESK = "#7d838c"


class Preview(QAbstractScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")
        self.verticalScrollBar().setSingleStep(40)
        self.pdf = b""
        self._sizes: list[tuple[float, float]] = []
        self._pages: list[QRectF] = []
        self._images: dict[int, QImage] = {}

    def show_pdf(self, pdf: bytes) -> None:
        self.pdf, self._sizes = pdf, page_sizes(pdf)
        self._lay_out()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        top, view = self.verticalScrollBar().value(), self.viewport()
        in_sight = QRectF(0, top, view.width(), view.height())
        self._images = {
            number: self._images.get(number) or self._image(number)
            for number, page in enumerate(self._pages)
            if page.intersects(in_sight)
        }
        with painting(view) as painter:
            painter.fillRect(view.rect(), QColor(_DESK))
            if not self._pages:
                draw_text(painter, QRectF(view.rect()), "Laying out the pages…", "white", CENTRE)
            for number, image in self._images.items():
                painter.drawImage(
                    (self._pages[number].topLeft() - QPointF(0, top)).toPoint(), image
                )

    def _lay_out(self) -> None:
        """At the scale at which a page on its side fits."""
        view = self.viewport()
        scale = max(100, view.width() - 2 * _GAP) / max(map(max, self._sizes), default=1)
        sizes = [(scale * width, scale * height) for width, height in self._sizes]
        tops = list(accumulate((round(height) + _GAP for _, height in sizes), initial=_GAP))
        self._pages = [
            QRectF((view.width() - width) / 2, top, width, height)
            for top, (width, height) in zip(tops, sizes, strict=False)
        ]
        self._images = {}
        self.verticalScrollBar().setRange(0, max(0, tops[-1] - view.height()))
        self.verticalScrollBar().setPageStep(view.height())
        view.update()

    def _image(self, number: int) -> QImage:
        ratio = self.devicePixelRatioF()
        scale = ratio * self._pages[number].width() / self._sizes[number][0]
        page = page_image(self.pdf, number, scale)
        pixels = page.tobytes()
        image = QImage(pixels, *page.size, 3 * page.width, QImage.Format.Format_RGB888).copy()
        image.setDevicePixelRatio(ratio)
        return image
