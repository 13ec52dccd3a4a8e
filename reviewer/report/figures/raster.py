"""A picture as a PDF of its own, and a PDF's pages as pixels."""

import io
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

import pypdfium2
from PIL import Image
from reportlab.lib.units import mm

from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress
from reviewer.report.document import Document, Picture
from reviewer.report.figures.pen import FONT, PdfCanvas, Pen, font
from reviewer.version import PRODUCT

_PRINT_DPI = 190
_PDFIUM_IN_USE = threading.Lock()  # PDFium allows one thread at a time, whatever the document.


def as_pdf(picture: Picture, margin_mm: float = 0) -> bytes:
    font()
    size = ((picture.width_mm + 2 * margin_mm) * mm, (picture.height_mm + 2 * margin_mm) * mm)
    paper = PdfCanvas(content := io.BytesIO(), size, initialFontName=FONT)  # type: ignore[arg-type]
    paper.setTitle(picture.description)
    paper.setAuthor("")
    paper.setCreator(PRODUCT)
    paper.translate(margin_mm * mm, margin_mm * mm)
    picture.draw(Pen(paper, picture.width_mm, picture.height_mm))
    paper.save()
    return content.getvalue()


def as_png(picture: Picture, margin_mm: float = 0, dpi: int = _PRINT_DPI) -> bytes:
    image = page_image(as_pdf(picture, margin_mm), 0, dpi / 72)
    # A palette makes it a third of the size. What stands for the white corner must stay white.
    few = image.quantize(128, Image.Quantize.FASTOCTREE)
    palette, white = few.getpalette() or [], 3 * few.crop((0, 0, 1, 1)).tobytes()[0]
    few.putpalette([*palette[:white], 255, 255, 255, *palette[white + 3 :]])
    few.save(content := io.BytesIO(), "PNG", dpi=(dpi, dpi))
    return content.getvalue()


def render_pictures(document: Document, progress: Progress) -> dict[Picture, bytes]:
    """As PNG. While one is compressed, the next is drawn."""
    pictures, pngs = [block for block in document.blocks() if isinstance(block, Picture)], {}
    font()
    with WorkerPool(2) as workers:
        for picture, png in zip(pictures, workers.map(as_png, pictures), strict=True):
            pngs[picture] = png
            progress(len(pngs) / len(pictures))
    return pngs


def page_sizes(pdf: bytes) -> list[tuple[float, float]]:
    """In points."""
    with _opened(pdf) as document:
        return [document.get_page_size(number) for number in range(len(document))]


def page_image(pdf: bytes, number: int, pixels_per_point: float) -> Image.Image:
    with (
        _opened(pdf) as document,
        closing(document[number]) as page,
        closing(page.render(pixels_per_point)) as bitmap,
    ):
        image: Image.Image = bitmap.to_pil().convert("RGB")
        return image


@contextmanager
def _opened(pdf: bytes) -> Iterator[pypdfium2.PdfDocument]:
    with _PDFIUM_IN_USE, closing(pypdfium2.PdfDocument(pdf)) as document:
        yield document
