"""What a clinic sets once for all its reports."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

from reviewer.documents import DocumentFormat
from reviewer.errors import DamagedFileError, ReviewerError, explain_os_errors
from reviewer.storage import data_folder

PAPERS_MM = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}

_LOGO_PIXELS = (1200, 400)
_LOGO_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")


@dataclass(frozen=True)
class Letterhead:
    clinic: str = ""
    """Its name, and below that any lines of address."""
    logo: bytes = b""
    """A PNG, so that it outlasts the file that it came from."""
    paper: str = "A4"
    left_out: tuple[str, ...] = ()
    """Sections. Those of a later release are then in by default."""

    def __post_init__(self) -> None:
        if self.paper not in PAPERS_MM:
            raise ValueError(f"unknown paper {self.paper}")


FORMAT = DocumentFormat("letterhead", 1, Letterhead)


def read_letterhead() -> Letterhead:
    return FORMAT.read(_path()) if _path().exists() else Letterhead()


def store_letterhead(letterhead: Letterhead) -> None:
    """A damaged one is replaced; one from a newer release is not."""
    try:
        if read_letterhead() == letterhead:
            return
    except DamagedFileError:
        pass
    FORMAT.write(_path(), letterhead)


def read_logo(path: Path) -> bytes:
    from PIL import Image, ImageOps

    with explain_os_errors("read", path), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("error", Image.DecompressionBombWarning)
        try:
            with Image.open(file, formats=_LOGO_FORMATS) as image:
                logo = ImageOps.exif_transpose(image).convert("RGBA")
        except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
            raise ReviewerError(f"{path.name} is too large a picture for a logo.") from error
        except (OSError, ValueError, SyntaxError) as error:
            raise ReviewerError(
                f"{path.name} cannot be read as a picture; give the logo as PNG or JPEG."
            ) from error
    logo.thumbnail(_LOGO_PIXELS)
    logo.info.clear()
    logo.save(stored := io.BytesIO(), "PNG")
    return stored.getvalue()


def logo_size_mm(logo: bytes) -> tuple[float, float]:
    """As large as fits in the first page's corner."""
    from PIL import Image

    try:
        with Image.open(io.BytesIO(logo), formats=["PNG"]) as image:
            image.load()
            scale = min(50 / image.width, 17 / image.height)
            return image.width * scale, image.height * scale
    except (OSError, SyntaxError) as error:
        raise DamagedFileError("The clinic's logo is damaged; choose it again.") from error


def _path() -> Path:
    return data_folder() / "letterhead.json"
