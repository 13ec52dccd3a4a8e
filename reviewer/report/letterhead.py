"""The settings that a clinic makes once for all its reports, and how they are stored."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

from reviewer.documents import DocumentFormat
from reviewer.errors import DamagedFileError, ReviewerError, explain_os_errors
from reviewer.storage import data_folder

PAPERS_MM = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}
"""The width and height of a portrait page of each paper size."""

_MAX_LOGO_PIXELS = (1200, 400)
_LOGO_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")


@dataclass(frozen=True)
class Letterhead:
    """A clinic's name, logo, paper size and choice of sections."""

    clinic: str = ""
    """The clinic's name on the first line, and its address on any further lines."""
    logo: bytes = b""
    """The logo as PNG, or empty. It is a copy, so the original file may be moved or deleted."""
    paper: str = "A4"
    """The paper size, which is a key of `PAPERS_MM`."""
    left_out: tuple[str, ...] = ()
    """The keys of the sections to leave out. A section of a later release is thus in by default."""

    def __post_init__(self) -> None:
        if self.paper not in PAPERS_MM:
            raise ValueError(f"unknown paper {self.paper}")


FORMAT = DocumentFormat("letterhead", 1, Letterhead)
"""The format of the file in which the letterhead is stored."""


def read_letterhead() -> Letterhead:
    """Return the user's stored letterhead, or the default one if none is stored.

    Raises `ReviewerError` if the file is unreadable, damaged or from a newer release.
    """
    return FORMAT.read(_letterhead_path()) if _letterhead_path().exists() else Letterhead()


def store_letterhead(letterhead: Letterhead) -> None:
    """Store the user's letterhead, if it has changed.

    A damaged file is replaced. A file from a newer release is kept, and `NewerVersionError` is
    raised.
    """
    try:
        if read_letterhead() == letterhead:
            return
    except DamagedFileError:
        pass
    FORMAT.write(_letterhead_path(), letterhead)


def read_logo(path: Path) -> bytes:
    """Return a picture file as a PNG of limited size and without metadata.

    Raises `ReviewerError` if the file is not a picture or has too many pixels.
    """
    from PIL import Image, ImageOps

    with explain_os_errors("read", path), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("error", Image.DecompressionBombWarning)
        try:
            with Image.open(file, formats=_LOGO_FORMATS) as image:
                logo = ImageOps.exif_transpose(image).convert("RGBA")
        except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
            raise ReviewerError(
                f"{path.name} is too large for a logo; choose a smaller picture."
            ) from error
        except (OSError, ValueError, SyntaxError) as error:
            raise ReviewerError(
                f"{path.name} cannot be read as a picture; choose a PNG or JPEG file for the logo."
            ) from error
    logo.thumbnail(_MAX_LOGO_PIXELS)
    logo.info.clear()
    logo.save(png := io.BytesIO(), "PNG")
    return png.getvalue()


def logo_size_mm(logo: bytes) -> tuple[float, float]:
    """Return the largest width and height at which a logo fits the first page's corner.

    Raises `DamagedFileError` if the logo is not a valid PNG.
    """
    from PIL import Image

    try:
        with Image.open(io.BytesIO(logo), formats=["PNG"]) as image:
            image.load()
            scale = min(50 / image.width, 17 / image.height)
            return image.width * scale, image.height * scale
    except (OSError, SyntaxError) as error:
        raise DamagedFileError("The clinic's logo is damaged; choose it again.") from error


def _letterhead_path() -> Path:
    return data_folder() / "letterhead.json"
