"""Renders a document as PDF, with embedded fonts and with its pictures as vector graphics."""

import io
import unicodedata
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from reviewer.progress import Progress, ignore_progress
from reviewer.report.document import (
    COLOURS,
    FOOTER,
    MARGIN_MM,
    TOP_MARGIN_MM,
    Document,
    DocumentBlock,
    Heading,
    Paragraph,
    Picture,
    SignatureLines,
    TextTable,
    TitleBlock,
    Tone,
    is_long_row,
    printable_text,
)
from reviewer.report.figures.pdf_pen import BOLD_FONT, FONT, PdfCanvas, PdfPen, fit_text, load_font
from reviewer.report.letterhead import logo_size_mm
from reviewer.version import PRODUCT

_PAGE_COUNT_FORM = "page-count"


def _style(size_pt: float, face: str = FONT, **settings: Any) -> ParagraphStyle:
    settings.setdefault("textColor", COLOURS.ink)
    return ParagraphStyle("", fontName=face, fontSize=size_pt, leading=1.3 * size_pt, **settings)


_TONE_STYLES = {
    Tone.PLAIN: _style(9, spaceBefore=3, spaceAfter=4),
    Tone.FAINT: _style(7.5, textColor=COLOURS.faint, spaceBefore=2, spaceAfter=4),
    Tone.NOTICE: _style(
        8.5,
        backColor=COLOURS.notice,
        borderPadding=(2, 4, 4, 4),
        leftIndent=4,
        rightIndent=4,
        spaceBefore=6,
        spaceAfter=8,
    ),
}
_TITLE_STYLE = _style(18, BOLD_FONT)
_HEADING_STYLE = _style(10.5, BOLD_FONT, textColor=COLOURS.left, spaceBefore=9, spaceAfter=3)
_CELL_STYLE = _style(8)
_LABEL_STYLE = _style(8, textColor=COLOURS.faint)
_COLUMN_HEAD_STYLE = _style(7.5, BOLD_FONT)


def render(document: Document, progress: Progress = ignore_progress) -> bytes:
    """Return the document as a PDF file."""
    load_font()
    template = platypus.BaseDocTemplate(
        content := io.BytesIO(),
        pageTemplates=[_page_template(document, is_landscape) for is_landscape in (False, True)],
        title=document.title,
        author="",
        subject="",
        creator=PRODUCT,
        initialFontName=FONT,
        lang="en",
    )
    story: list[platypus.Flowable] = []
    for chapter in document.chapters:
        if story:
            story += [platypus.NextPageTemplate(str(chapter.is_landscape)), platypus.PageBreak()]
        width_pt = (document.page_mm(chapter.is_landscape)[0] - 2 * MARGIN_MM) * mm
        story += [flowable for block in chapter.blocks for flowable in _flowables(block, width_pt)]
    # ReportLab removes each flowable from the story as it lays it out.
    count = len(story)
    template.setProgressCallBack(lambda *_: progress(max(0.0, 1 - len(story) / count)))
    template.build(story, canvasmaker=_PageCountCanvas)
    return content.getvalue()


def unprintable_letters(document: Document) -> list[str]:
    """Return the characters of a document that a PDF would not show correctly.

    These are the characters that the font lacks, and those that are written from right to left.
    """
    letters = dict.fromkeys(printable_text("".join(document.texts())))
    return [
        letter
        for letter in letters
        if not letter.isspace()
        and (
            ord(letter) not in load_font().face.charToGlyph
            or unicodedata.bidirectional(letter) in ("R", "AL")
        )
    ]


class _PageCountCanvas(PdfCanvas):
    """A canvas that fills in the number of pages, to which every footer refers, at the end."""

    def save(self) -> None:
        """Draw the number of pages into the form that the footers show, and finish the PDF."""
        self.beginForm(_PAGE_COUNT_FORM, 0, -5, 50, 15)
        PdfPen(self, 0, 0).text(0, 0, str(self.getPageNumber() - 1), COLOURS.faint)
        self.endForm()
        super().save()


class _PictureFlowable(platypus.Flowable):
    """A picture as an element that ReportLab can place on a page."""

    def __init__(self, picture: Picture) -> None:
        super().__init__()
        self._picture = picture
        self.width, self.height = picture.width_mm * mm, picture.height_mm * mm

    def draw(self) -> None:
        """Draw the picture at the place that ReportLab has given it."""
        self._picture.draw(PdfPen(self.canv, self._picture.width_mm, self._picture.height_mm))


def _page_template(document: Document, is_landscape: bool) -> platypus.PageTemplate:
    width, height = document.page_mm(is_landscape)
    frame_size_pt = ((width - 2 * MARGIN_MM) * mm, (height - MARGIN_MM - TOP_MARGIN_MM) * mm)
    frame = platypus.Frame(MARGIN_MM * mm, MARGIN_MM * mm, *frame_size_pt, 0, 0, 0, 0)
    draw_margins = partial(_draw_margins, document, width, height)
    return platypus.PageTemplate(
        str(is_landscape), [frame], draw_margins, pagesize=(width * mm, height * mm)
    )


def _draw_margins(
    document: Document, width: float, height: float, canvas: Canvas, _: object
) -> None:
    """Draw a page's running head, stamp, footer and number. Its size is in millimetres."""
    canvas.saveState()
    pen, right, footer_y = PdfPen(canvas, width, height), width - MARGIN_MM, height - 10
    pen.text(MARGIN_MM, 13, fit_text(document.running_head, right - MARGIN_MM - 22), COLOURS.faint)
    pen.text(right, 13, document.stamp, COLOURS.mark, size_pt=12, align="right", is_bold=True)
    pen.line((MARGIN_MM, 15), (right, 15), COLOURS.rule)
    pen.text(MARGIN_MM, footer_y, FOOTER, COLOURS.faint)
    pen.text(right - 5, footer_y, f"Page {canvas.getPageNumber()} of", COLOURS.faint, align="right")
    canvas.translate((right - 4.2) * mm, 10 * mm)
    canvas.doForm(_PAGE_COUNT_FORM)
    canvas.restoreState()


def _flowables(block: DocumentBlock, width_pt: float) -> Iterator[platypus.Flowable]:
    match block:
        case TitleBlock():
            yield _title_block(block, width_pt)
        case Heading():
            yield platypus.CondPageBreak(32 * mm)
            yield _paragraph(block.text, _HEADING_STYLE)
        case Paragraph():
            yield _paragraph(block.text, _TONE_STYLES[block.tone])
        case TextTable():
            yield _table(block, width_pt)
        case Picture():
            yield _PictureFlowable(block)
        case SignatureLines():
            yield _signature_lines(block, width_pt)


def _paragraph(text: str, style: ParagraphStyle) -> platypus.Paragraph:
    return platypus.Paragraph(escape(printable_text(text)).replace("\n", "<br/>"), style)


def _grid(
    cells: list[list[Any]], widths: list[float], *commands: tuple[Any, ...], **settings: Any
) -> platypus.Table:
    """Return a table with the report's font and padding, and any further style commands."""
    all_cells = ((0, 0), (-1, -1))
    paddings = {"LEFT": 0, "RIGHT": 5, "TOP": 1.5, "BOTTOM": 2.5}
    style = [
        ("FONTNAME", *all_cells, FONT),
        ("VALIGN", *all_cells, "TOP"),
        *((f"{side}PADDING", *all_cells, points) for side, points in paddings.items()),
        *commands,
    ]
    return platypus.Table(cells, widths, style=style, **settings)


def _title_block(block: TitleBlock, width_pt: float) -> platypus.Table:
    name, _, address = printable_text(block.clinic).strip().partition("\n")
    cells: list[Any] = [
        _paragraph(block.title, _TITLE_STYLE),
        [
            _paragraph(name, _style(10, BOLD_FONT, alignment=2)),
            _paragraph(address, _style(8, alignment=2)),
        ],
    ]
    widths = [50 * mm, width_pt - 50 * mm]
    if block.logo:
        width, height = (side * mm for side in logo_size_mm(block.logo))
        cells.append(platypus.Image(io.BytesIO(block.logo), width, height))
        widths = [widths[0], widths[1] - width - 8, width + 8]
    commands = (("RIGHTPADDING", (0, 0), (-1, 0), 0), ("ALIGN", (-1, 0), (-1, 0), "RIGHT"))
    return _grid([cells], widths, *commands, splitInRow=1)


def _table(table: TextTable, width_pt: float) -> platypus.Table:
    cells = [
        [
            _paragraph(cell, _LABEL_STYLE if table.is_label(i) else _CELL_STYLE)
            for i, cell in enumerate(row)
        ]
        for row in table.rows
    ]
    if not table.head:
        return _grid(cells, table.widths_of(width_pt), splitInRow=1)
    return _grid(
        [[_paragraph(cell, _COLUMN_HEAD_STYLE) for cell in table.head], *cells],
        table.widths_of(width_pt),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, COLOURS.rule),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, COLOURS.faint),
        repeatRows=1,
        # Splitting a row can print the head twice, so it is allowed only if a row may fill a page.
        splitInRow=any(is_long_row(row) for row in table.rows),
        spaceBefore=3,
        spaceAfter=6,
    )


def _signature_lines(block: SignatureLines, width_pt: float) -> platypus.Flowable:
    texts, labels = zip(*block.lines, strict=True)
    cells = [[_paragraph(text, _TONE_STYLES[Tone.PLAIN]) for text in texts]]
    if any(labels):
        cells.append([_paragraph(label, _LABEL_STYLE) for label in labels])
    grid = _grid(
        cells,
        [width_pt / len(texts)] * len(texts),
        ("LINEBELOW", (0, 0), (-1, 0), 0.4, COLOURS.faint),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("TOPPADDING", (0, 0), (-1, 0), (9 if any(labels) else 6) * mm),
    )
    return platypus.KeepTogether([grid])
