"""A document as PDF, with its fonts embedded and its pictures as lines."""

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
    TOP_MM,
    Document,
    DocumentBlock,
    Heading,
    Paragraph,
    Picture,
    SignatureLines,
    TextTable,
    TitleBlock,
    Tone,
    is_long,
    printable_text,
)
from reviewer.report.figures.pen import BOLD, FONT, PdfCanvas, Pen, fit_text, font
from reviewer.report.letterhead import logo_size_mm
from reviewer.version import PRODUCT

_PAGE_COUNT = "page-count"


def _style(size_pt: float, face: str = FONT, **settings: Any) -> ParagraphStyle:
    settings.setdefault("textColor", COLOURS.ink)
    return ParagraphStyle("", fontName=face, fontSize=size_pt, leading=1.3 * size_pt, **settings)


_TONES = {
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
_TITLE = _style(18, BOLD)
_HEADING = _style(10.5, BOLD, textColor=COLOURS.left, spaceBefore=9, spaceAfter=3)
_CELL = _style(8)
_LABEL = _style(8, textColor=COLOURS.faint)
_HEAD = _style(7.5, BOLD)


def render(document: Document, progress: Progress = ignore_progress) -> bytes:
    font()
    template = platypus.BaseDocTemplate(
        content := io.BytesIO(),
        pageTemplates=[_page(document, is_landscape) for is_landscape in (False, True)],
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
        room_pt = (document.page_mm(chapter.is_landscape)[0] - 2 * MARGIN_MM) * mm
        story += [each for block in chapter.blocks for each in _flowables(block, room_pt)]
    count = len(story)
    template.setProgressCallBack(lambda *_: progress(max(0.0, 1 - len(story) / count)))
    template.build(story, canvasmaker=_CountingPaper)
    return content.getvalue()


def unprintable_letters(document: Document) -> list[str]:
    """The letters that the font lacks, and those that are written from right to left."""
    letters = dict.fromkeys(printable_text("".join(document.texts())))
    return [
        letter
        for letter in letters
        if not letter.isspace()
        and (
            ord(letter) not in font().face.charToGlyph
            or unicodedata.bidirectional(letter) in ("R", "AL")
        )
    ]


class _CountingPaper(PdfCanvas):
    """Every page refers to the number of pages, which is filled in last."""

    def save(self) -> None:
        self.beginForm(_PAGE_COUNT, 0, -5, 50, 15)
        Pen(self, 0, 0).text(0, 0, str(self.getPageNumber() - 1), COLOURS.faint)
        self.endForm()
        super().save()


class _Drawn(platypus.Flowable):
    def __init__(self, picture: Picture) -> None:
        super().__init__()
        self._picture = picture
        self.width, self.height = picture.width_mm * mm, picture.height_mm * mm

    def draw(self) -> None:
        self._picture.draw(Pen(self.canv, self._picture.width_mm, self._picture.height_mm))


def _page(document: Document, is_landscape: bool) -> platypus.PageTemplate:
    width, height = document.page_mm(is_landscape)
    room_pt = ((width - 2 * MARGIN_MM) * mm, (height - MARGIN_MM - TOP_MM) * mm)
    frame = platypus.Frame(MARGIN_MM * mm, MARGIN_MM * mm, *room_pt, 0, 0, 0, 0)
    margins = partial(_draw_margins, document, width, height)
    return platypus.PageTemplate(
        str(is_landscape), [frame], margins, pagesize=(width * mm, height * mm)
    )


def _draw_margins(
    document: Document, width: float, height: float, canvas: Canvas, _: object
) -> None:
    canvas.saveState()
    pen, right, foot = Pen(canvas, width, height), width - MARGIN_MM, height - 10
    pen.text(MARGIN_MM, 13, fit_text(document.running_head, right - MARGIN_MM - 22), COLOURS.faint)
    pen.text(right, 13, document.stamp, COLOURS.mark, size_pt=12, align="right", is_bold=True)
    pen.line((MARGIN_MM, 15), (right, 15), COLOURS.rule)
    pen.text(MARGIN_MM, foot, FOOTER, COLOURS.faint)
    pen.text(right - 5, foot, f"Page {canvas.getPageNumber()} of", COLOURS.faint, align="right")
    canvas.translate((right - 4.2) * mm, 10 * mm)
    canvas.doForm(_PAGE_COUNT)
    canvas.restoreState()


def _flowables(block: DocumentBlock, room_pt: float) -> Iterator[platypus.Flowable]:
    match block:
        case TitleBlock():
            yield _masthead(block, room_pt)
        case Heading():
            yield platypus.CondPageBreak(32 * mm)
            yield _text(block.text, _HEADING)
        case Paragraph():
            yield _text(block.text, _TONES[block.tone])
        case TextTable():
            yield _table(block, room_pt)
        case Picture():
            yield _Drawn(block)
        case SignatureLines():
            yield _blanks(block, room_pt)


def _text(text: str, style: ParagraphStyle) -> platypus.Paragraph:
    return platypus.Paragraph(escape(printable_text(text)).replace("\n", "<br/>"), style)


def _grid(
    cells: list[list[Any]], widths: list[float], *rules: tuple[Any, ...], **settings: Any
) -> platypus.Table:
    whole = ((0, 0), (-1, -1))
    paddings = {"LEFT": 0, "RIGHT": 5, "TOP": 1.5, "BOTTOM": 2.5}
    style = [
        ("FONTNAME", *whole, FONT),
        ("VALIGN", *whole, "TOP"),
        *((f"{side}PADDING", *whole, points) for side, points in paddings.items()),
        *rules,
    ]
    return platypus.Table(cells, widths, style=style, **settings)


def _masthead(masthead: TitleBlock, room_pt: float) -> platypus.Table:
    name, _, address = printable_text(masthead.clinic).strip().partition("\n")
    cells: list[Any] = [
        _text(masthead.title, _TITLE),
        [_text(name, _style(10, BOLD, alignment=2)), _text(address, _style(8, alignment=2))],
    ]
    widths = [50 * mm, room_pt - 50 * mm]
    if masthead.logo:
        width, height = (side * mm for side in logo_size_mm(masthead.logo))
        cells.append(platypus.Image(io.BytesIO(masthead.logo), width, height))
        widths = [widths[0], widths[1] - width - 8, width + 8]
    rules = (("RIGHTPADDING", (0, 0), (-1, 0), 0), ("ALIGN", (-1, 0), (-1, 0), "RIGHT"))
    return _grid([cells], widths, *rules, splitInRow=1)


def _table(table: TextTable, room_pt: float) -> platypus.Table:
    cells = [
        [_text(cell, _LABEL if table.is_label(i) else _CELL) for i, cell in enumerate(row)]
        for row in table.rows
    ]
    if not table.head:
        return _grid(cells, table.widths_of(room_pt), splitInRow=1)
    return _grid(
        [[_text(cell, _HEAD) for cell in table.head], *cells],
        table.widths_of(room_pt),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, COLOURS.rule),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, COLOURS.faint),
        repeatRows=1,
        # A row that is split can get the head twice, so it is only for one that may fill a page.
        splitInRow=any(is_long(row) for row in table.rows),
        spaceBefore=3,
        spaceAfter=6,
    )


def _blanks(blanks: SignatureLines, room_pt: float) -> platypus.Flowable:
    texts, labels = zip(*blanks.lines, strict=True)
    cells = [[_text(text, _TONES[Tone.PLAIN]) for text in texts]]
    if any(labels):
        cells.append([_text(label, _LABEL) for label in labels])
    grid = _grid(
        cells,
        [room_pt / len(texts)] * len(texts),
        ("LINEBELOW", (0, 0), (-1, 0), 0.4, COLOURS.faint),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("TOPPADDING", (0, 0), (-1, 0), (9 if any(labels) else 6) * mm),
    )
    return platypus.KeepTogether([grid])
