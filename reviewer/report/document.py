"""The content of a report, independent of the file format in which it is written.

All text in a document is plain text. No format may treat any of it as markup.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from reviewer.colours import THEMES
from reviewer.report.pen import Pen
from reviewer.version import DISCLAIMER, PRODUCT, VERSION

COLOURS = THEMES["Light"]
"""The colours of a report, which are those of the light theme because paper is white."""
MARGIN_MM = 16.0
"""The left, right and bottom margins of a page."""
TOP_MARGIN_MM = 19.0
"""The top margin of a page, which holds the running head."""
FOOTER = f"{PRODUCT} {VERSION}. {DISCLAIMER}"
"""The line at the foot of every page."""

# XML forbids most of these characters, and no font can print any of them.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Tone(StrEnum):
    """The emphasis of a paragraph: ordinary text, small grey print, or a shaded warning."""

    PLAIN = "plain"
    FAINT = "faint"
    NOTICE = "notice"


@dataclass(frozen=True)
class TitleBlock:
    """The top of the first page: the title, the clinic's name and address, and its logo."""

    title: str
    clinic: str
    logo: bytes
    """The logo as a PNG file, or empty if there is none."""


@dataclass(frozen=True)
class Heading:
    """The heading of a section."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of text, in which line breaks are kept."""

    text: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class TextTable:
    """A table of text that fills the width of the page."""

    rows: Sequence[Sequence[str]]
    widths: Sequence[float]
    """The relative widths of the columns."""
    head: Sequence[str] = ()
    """The column headings. In a table without them, columns alternate between label and value."""

    def widths_of(self, total_width: float) -> list[float]:
        """Return the widths of the columns, scaled to add up to `total_width`."""
        return [total_width * width / sum(self.widths) for width in self.widths]

    def is_label(self, column: int) -> bool:
        """Return whether a column holds the labels of the values in the next column."""
        return not self.head and column % 2 == 0


@dataclass(frozen=True)
class Picture:
    """A figure of a fixed size, which is not drawn until the document is rendered."""

    width_mm: float
    height_mm: float
    draw: Callable[[Pen], None]
    description: str
    """The alternative text, for readers who cannot see the picture."""


@dataclass(frozen=True)
class SignatureLines:
    """A row of lines to write or sign on, side by side."""

    lines: Sequence[tuple[str, str]]
    """The text that is already printed on each line, and the label below the line."""


DocumentBlock = TitleBlock | Heading | Paragraph | TextTable | Picture | SignatureLines
"""Any piece of a document's content. Blocks are laid out one below another."""


@dataclass(frozen=True)
class Chapter:
    """A sequence of blocks that starts on a new page."""

    blocks: Sequence[DocumentBlock]
    is_landscape: bool = False


@dataclass(frozen=True)
class Document:
    """A whole report, ready to be rendered in any format."""

    title: str
    running_head: str
    stamp: str
    """The word that is printed on every page of a draft. It is empty for any other report."""
    paper_mm: tuple[float, float]
    """The width and height of a portrait page."""
    chapters: Sequence[Chapter]

    def page_mm(self, is_landscape: bool) -> tuple[float, float]:
        """Return the width and height of a portrait or landscape page."""
        return self.paper_mm[::-1] if is_landscape else self.paper_mm

    def blocks(self) -> Iterator[DocumentBlock]:
        """Return the blocks of all chapters, in order."""
        return (block for chapter in self.chapters for block in chapter.blocks)

    def texts(self) -> Iterator[str]:
        """Yield the running head, the stamp and the text of every block but the pictures."""
        yield from (self.running_head, self.stamp)
        for block in self.blocks():
            match block:
                case TitleBlock():
                    yield from (block.title, block.clinic)
                case Heading() | Paragraph():
                    yield block.text
                case TextTable():
                    yield from (cell for row in (block.head, *block.rows) for cell in row)
                case SignatureLines():
                    yield from (text for line in block.lines for text in line)


def field_table(*pairs: tuple[str, str]) -> TextTable:
    """Return a table of (label, value) pairs that fills a left column and then a right one."""
    half = (len(pairs) + 1) // 2
    left_pairs, right_pairs = pairs[:half], [*pairs[half:], ("", "")]
    rows = [(*left, *right) for left, right in zip(left_pairs, right_pairs, strict=False)]
    return TextTable(rows, (19, 30, 26, 25))


def is_long_row(row: Sequence[str]) -> bool:
    """Return whether a table's row has so much text that it may have to span two pages."""
    return any(len(cell) + 15 * cell.count("\n") > 500 for cell in row)


def printable_text(text: str) -> str:
    """Return text with accents joined to their letters, and spaces for control characters.

    Line breaks are kept.
    """
    lines = "\n".join(text.splitlines())
    return _UNPRINTABLE.sub(" ", unicodedata.normalize("NFC", lines))
