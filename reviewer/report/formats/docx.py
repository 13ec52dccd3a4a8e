"""Renders a document as DOCX, with real headings, tables and styles, so that it can be edited."""

import io
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document as Word
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.section import Section
from docx.shared import Mm, Pt, RGBColor
from docx.table import Table as WordTable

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
from reviewer.report.figures.raster import render_pictures
from reviewer.report.letterhead import logo_size_mm
from reviewer.version import PRODUCT

_STYLES = {
    "Normal": (10, COLOURS.ink, False, 0, 4),
    "Title": (20, COLOURS.ink, True, 0, 0),
    "Heading 1": (11.5, COLOURS.left, True, 9, 3),
    "Remark": (8, COLOURS.faint, False, 2, 4),
    "Notice": (9.5, COLOURS.ink, False, 4, 4),
    "Picture": (10, COLOURS.ink, False, 0, 0),
    "Margin": (8, COLOURS.faint, False, 0, 0),
    "Cell": (9, COLOURS.ink, False, 1.5, 1.5),
    "Cell Label": (9, COLOURS.faint, False, 1.5, 1.5),
    "Cell Head": (8.5, COLOURS.ink, True, 6, 1.5),
}
"""Each Word style's font size, colour, boldness, and space before and after. Sizes are in points.
"""
_TONE_STYLES = {Tone.PLAIN: "Normal", Tone.FAINT: "Remark", Tone.NOTICE: "Notice"}


def render(document: Document, progress: Progress = ignore_progress) -> bytes:
    """Return the document as a DOCX file, with its pictures as PNG."""
    word = docx.Document()
    _set_styles(word)
    properties = word.core_properties
    properties.title, properties.author, properties.comments = document.title, PRODUCT, ""
    properties.created = properties.modified = datetime.now(UTC)
    was_landscape, pngs = None, render_pictures(document, progress)
    for chapter in document.chapters:
        starts_section = chapter.is_landscape != was_landscape
        if starts_section:
            section = word.sections[0] if was_landscape is None else word.add_section()
            _set_up_section(section, document, chapter.is_landscape)
        was_landscape = chapter.is_landscape
        text_width_mm = document.page_mm(chapter.is_landscape)[0] - 2 * MARGIN_MM
        for number, block in enumerate(chapter.blocks):
            _add_block(word, block, text_width_mm, pngs)
            if number == 0 and not starts_section:
                word.paragraphs[-1].paragraph_format.page_break_before = True
    word.save(content := io.BytesIO())
    return content.getvalue()


def _element(tag: str, **attributes: str) -> BaseOxmlElement:
    """Return an XML element in Word's namespace, for settings that python-docx does not offer."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _set_styles(word: Word) -> None:
    for name, (size, colour, is_bold, before, after) in _STYLES.items():
        styles = word.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        if name == "Notice":
            shade = _element("shd", val="clear", fill=COLOURS.notice[1:])
            style.element.get_or_add_pPr().append(shade)
        style.font.name, style.font.size, style.font.bold = "Arial", Pt(size), is_bold
        style.font.color.rgb = RGBColor.from_string(colour[1:])
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1


def _set_up_section(section: Section, document: Document, is_landscape: bool) -> None:
    """Set a Word section's page size, margins, header and footer."""
    width_mm, height_mm = document.page_mm(is_landscape)
    section.orientation = WD_ORIENT.LANDSCAPE if is_landscape else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = Mm(width_mm), Mm(height_mm)
    section.left_margin = section.right_margin = section.bottom_margin = Mm(MARGIN_MM)
    section.top_margin, section.header_distance, section.footer_distance = (
        Mm(TOP_MARGIN_MM),
        Mm(9),
        Mm(9),
    )
    section.header.is_linked_to_previous = section.footer.is_linked_to_previous = False
    header, footer = section.header.paragraphs[0], section.footer.paragraphs[0]
    for line, text in ((header, document.running_head), (footer, FOOTER)):
        line.style = "Margin"
        right = Mm(width_mm - 2 * MARGIN_MM)
        line.paragraph_format.tab_stops.add_tab_stop(right, WD_TAB_ALIGNMENT.RIGHT)
        line.add_run(f"{printable_text(text)}\t")
    stamp = header.add_run(document.stamp).font
    stamp.bold, stamp.size, stamp.color.rgb = True, Pt(13), RGBColor.from_string(COLOURS.mark[1:])
    for words, field in (("Page ", "PAGE"), (" of ", "NUMPAGES")):
        footer.add_run(words)
        footer._p.append(_element("fldSimple", instr=field))


def _add_block(
    word: Word, block: DocumentBlock, text_width_mm: float, pngs: Mapping[Picture, bytes]
) -> None:
    match block:
        case TitleBlock():
            _add_title_block(word, block, text_width_mm)
        case Heading():
            word.add_heading(printable_text(block.text))
        case Paragraph():
            word.add_paragraph(printable_text(block.text), _TONE_STYLES[block.tone])
        case TextTable():
            _add_table(word, block, text_width_mm)
        case Picture():
            run = word.add_paragraph(style="Picture").add_run()
            shape = run.add_picture(io.BytesIO(pngs[block]), Mm(block.width_mm))
            shape._inline.attrib.update({"distL": "0", "distR": "0"})
            shape._inline.docPr.set("descr", block.description)
        case SignatureLines():
            _add_signature_lines(word, block, text_width_mm)


def _add_empty_table(word: Word, widths_mm: Sequence[float]) -> WordTable:
    grid: WordTable = word.add_table(0, len(widths_mm))
    grid.autofit = False
    margins = _element("tblCellMar")
    margins.append(_element("left", w="0", type="dxa"))
    grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for column, width_mm in zip(grid.columns, widths_mm, strict=True):
        column.width = Mm(width_mm)
    return grid


def _add_row(
    grid: WordTable, texts: Sequence[str], styles: Sequence[str], rule_colour: str = ""
) -> Sequence[Any]:
    """Add a row with a style for each cell, and a line below it if `rule_colour` is given."""
    row = grid.add_row()  # type: ignore[no-untyped-call]
    if not is_long_row(texts):
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
    cells: Sequence[Any] = row.cells
    for cell, text, style in zip(cells, texts, styles, strict=True):
        cell.text = printable_text(text)
        # The style is set by its ID, because setting it by name takes 100 times as long.
        cell.paragraphs[0]._p.style = style.replace(" ", "")
        if rule_colour:
            borders = _element("tcBorders")
            borders.append(_element("bottom", val="single", sz="4", color=rule_colour[1:]))
            cell._tc.get_or_add_tcPr().append(borders)
    return cells


def _add_table(word: Word, table: TextTable, text_width_mm: float) -> None:
    grid, columns = _add_empty_table(word, table.widths_of(text_width_mm)), range(len(table.widths))
    if table.head:
        for cell in _add_row(grid, table.head, ["Cell Head" for _ in columns], COLOURS.faint):
            cell.paragraphs[0].paragraph_format.keep_with_next = True
        grid.rows[0]._tr.get_or_add_trPr().append(_element("tblHeader"))
    styles = ["Cell Label" if table.is_label(column) else "Cell" for column in columns]
    for row in table.rows:
        _add_row(grid, row, styles, COLOURS.rule if table.head else "")
    _end_table(word)


def _add_title_block(word: Word, block: TitleBlock, text_width_mm: float) -> None:
    logo_mm = logo_size_mm(block.logo)[0] if block.logo else 0
    grid = _add_empty_table(word, (50, text_width_mm - 53 - logo_mm, logo_mm + 3))
    _, clinic, logo = _add_row(grid, (block.title, "", ""), ("Title", "Cell", "Picture"))
    name, newline, address = printable_text(block.clinic).strip().partition("\n")
    clinic.paragraphs[0].add_run(name).bold = True
    clinic.paragraphs[0].add_run(newline + address)
    clinic.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
    if block.logo:
        logo.paragraphs[0].add_run().add_picture(io.BytesIO(block.logo), Mm(logo_mm))


def _add_signature_lines(word: Word, block: SignatureLines, text_width_mm: float) -> None:
    texts, labels = zip(*block.lines, strict=True)
    grid = _add_empty_table(word, [text_width_mm / len(texts)] * len(texts))
    for cell in _add_row(grid, texts, ["Cell" for _ in texts], COLOURS.faint):
        cell.paragraphs[0].paragraph_format.space_before = Mm(9 if any(labels) else 2)
        cell.paragraphs[0].paragraph_format.keep_with_next = any(labels)
    if any(labels):
        _add_row(grid, labels, ["Cell Label" for _ in labels])
    _end_table(word)


def _end_table(word: Word) -> None:
    """Add a thin paragraph, because Word joins two tables that have none between them."""
    spacing = word.add_paragraph(style="Picture").paragraph_format
    spacing.line_spacing = Pt(2)
