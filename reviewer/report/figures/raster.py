"""Renders a picture as a PDF or PNG file, and the pages of a PDF as images."""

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
from reviewer.report.figures.pdf_pen import FONT, PdfCanvas, PdfPen, load_font
from reviewer.version import PRODUCT

_PRINT_DPI = 190
_PDFIUM_LOCK = threading.Lock()  # PDFium allows one thread at a time, even on different documents.


def render_pdf(picture: Picture, margin_mm: float = 0) -> bytes:
    """Return a PDF of one page that holds the picture, with a margin on every side."""
    load_font()
    size = ((picture.width_mm + 2 * margin_mm) * mm, (picture.height_mm + 2 * margin_mm) * mm)
    canvas = PdfCanvas(content := io.BytesIO(), size, initialFontName=FONT)  # type: ignore[arg-type]
    canvas.setTitle(picture.description)
    canvas.setAuthor("")
    canvas.setCreator(PRODUCT)
    canvas.translate(margin_mm * mm, margin_mm * mm)
    picture.draw(PdfPen(canvas, picture.width_mm, picture.height_mm))
    canvas.save()
    return content.getvalue()


def render_png(picture: Picture, margin_mm: float = 0, dpi: int = _PRINT_DPI) -> bytes:
    """Return the picture as a PNG of at most 128 colours, with a margin on every side."""
    image = page_image(render_pdf(picture, margin_mm), 0, dpi / 72)
    # A palette makes the file a third of the size, but may tint the background. The corner pixel is
    # background, so its colour in the palette is set back to white.
    indexed = image.quantize(128, Image.Quantize.FASTOCTREE)
    palette = indexed.getpalette() or []
    offset = 3 * indexed.crop((0, 0, 1, 1)).tobytes()[0]
    indexed.putpalette([*palette[:offset], 255, 255, 255, *palette[offset + 3 :]])
    indexed.save(content := io.BytesIO(), "PNG", dpi=(dpi, dpi))
    return content.getvalue()


def render_pictures(document: Document, progress: Progress) -> dict[Picture, bytes]:
    """Return a PNG for each picture of a document.

    Two threads work, so that one picture is drawn while another is compressed.
    """
    pictures, pngs = [block for block in document.blocks() if isinstance(block, Picture)], {}
    load_font()
    with WorkerPool(2) as workers:
        for picture, png in zip(pictures, workers.map(render_png, pictures), strict=True):
            pngs[picture] = png
            progress(len(pngs) / len(pictures))
    return pngs


def page_sizes(pdf: bytes) -> list[tuple[float, float]]:
    """Return the width and height of each page of a PDF, in points."""
    with _open_pdf(pdf) as document:
        return [document.get_page_size(number) for number in range(len(document))]


def page_image(pdf: bytes, number: int, pixels_per_point: float) -> Image.Image:
    """Return one page of a PDF as an RGB image. Pages are numbered from 0."""
    with (
        _open_pdf(pdf) as document,
        closing(document[number]) as page,
        closing(page.render(pixels_per_point)) as bitmap,
    ):
        image: Image.Image = bitmap.to_pil().convert("RGB")
        return image


@contextmanager
def _open_pdf(pdf: bytes) -> Iterator[pypdfium2.PdfDocument]:
    with _PDFIUM_LOCK, closing(pypdfium2.PdfDocument(pdf)) as document:
        yield document
