"""The one model of a report's content. All its text is plain: no rendering takes any for markup."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from reviewer.colours import THEMES
from reviewer.version import DISCLAIMER, PRODUCT, VERSION

if TYPE_CHECKING:
    from reviewer.report.figures.pen import Pen

COLOURS = THEMES["Light"]
MARGIN_MM = 16.0
TOP_MM = 19.0
"""The margin above, which holds the running head."""
FOOTER = f"{PRODUCT} {VERSION}. {DISCLAIMER}"

# XML allows none of these, and no font has them.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Tone(StrEnum):
    PLAIN = "plain"
    FAINT = "faint"
    NOTICE = "notice"


@dataclass(frozen=True)
class TitleBlock:
    title: str
    clinic: str
    logo: bytes


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class TextTable:
    rows: Sequence[Sequence[str]]
    widths: Sequence[float]
    """In proportion."""
    head: Sequence[str] = ()
    """Without one, every other column names the next."""

    def widths_of(self, whole: float) -> list[float]:
        return [whole * width / sum(self.widths) for width in self.widths]

    def is_label(self, column: int) -> bool:
        return not self.head and column % 2 == 0


@dataclass(frozen=True)
class Picture:
    width_mm: float
    height_mm: float
    draw: Callable[["Pen"], None]
    description: str


@dataclass(frozen=True)
class SignatureLines:
    """Lines to write or sign on, side by side: what already stands on each, and its label."""

    lines: Sequence[tuple[str, str]]


DocumentBlock = TitleBlock | Heading | Paragraph | TextTable | Picture | SignatureLines


@dataclass(frozen=True)
class Chapter:
    """It begins a page."""

    blocks: Sequence[DocumentBlock]
    is_landscape: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    running_head: str
    stamp: str
    """For every page of a draft; else empty."""
    paper_mm: tuple[float, float]
    chapters: Sequence[Chapter]

    def page_mm(self, is_landscape: bool) -> tuple[float, float]:
        return self.paper_mm[::-1] if is_landscape else self.paper_mm

    def blocks(self) -> Iterator[DocumentBlock]:
        return (block for chapter in self.chapters for block in chapter.blocks)

    def texts(self) -> Iterator[str]:
        """All that it says outside its pictures."""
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
    """Labelled values in two columns, read down the first and then down the second."""
    half = (len(pairs) + 1) // 2
    right = [*pairs[half:], ("", "")]
    return TextTable(
        [(*a, *b) for a, b in zip(pairs[:half], right, strict=False)], (19, 31, 21, 29)
    )


def is_long(row: Sequence[str]) -> bool:
    """Whether it may have to run over onto another page."""
    return any(len(cell) + 15 * cell.count("\n") > 500 for cell in row)


def printable_text(text: str) -> str:
    """With accents joined to their letters, and a space for each control character."""
    lines = "\n".join(text.splitlines())
    return _UNPRINTABLE.sub(" ", unicodedata.normalize("NFC", lines))
