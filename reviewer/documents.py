"""Reads and writes versioned JSON, which stores reviews, model manifests, montages and settings."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar
from urllib.parse import quote, unquote_to_bytes

import msgspec

from reviewer import limits
from reviewer.errors import DamagedFileError, NewerVersionError, ReviewerError, explain_os_errors
from reviewer.storage import write_bytes
from reviewer.version import COMMAND, PRODUCT

Content = TypeVar("Content")


@dataclass(frozen=True)
class _DocumentHeader:
    format: str
    version: int


@dataclass(frozen=True)
class DocumentFormat(Generic[Content]):
    """A file format that stores a dataclass as a JSON object, with the format's name and version.

    The dataclass's field names are the stored keys. A new field needs a default and a new version.
    """

    kind: str
    """The name of the format, such as "settings". Files store it, and error messages show it."""
    version: int
    """The version that is written, which is also the newest that can be read."""
    content: type[Content]

    @property
    def header(self) -> dict[str, object]:
        """The members with which every document of this format begins."""
        return {"format": f"{COMMAND} {self.kind}", "version": self.version}

    def encode(self, content: Content) -> bytes:
        """Return the content as indented JSON in UTF-8, after the format's name and version."""
        return msgspec.json.format(encode_json(self.header | msgspec.to_builtins(content)))

    def decode(self, raw: bytes, path: Path) -> Content:
        """Parse the bytes of a document. `path` serves only to name the file in errors.

        Raise `NewerVersionError` for a newer version of the format, and `DamagedFileError` for
        anything else that is not a valid document of this kind.
        """
        try:
            header = msgspec.json.decode(raw, type=_DocumentHeader)
            if header.format != f"{COMMAND} {self.kind}":
                raise DamagedFileError(f"{path.name} is not a {self.kind} file.")
            if header.version > self.version:
                raise NewerVersionError(
                    f"{path.name} is a {self.kind} file from a newer {PRODUCT} (format version "
                    f"{header.version}); update the program to open it."
                )
            try:
                return msgspec.json.decode(raw, type=self.content)
            except NewerVersionError as error:  # The content names something that is unknown here.
                raise NewerVersionError(f"{path.name} cannot be opened. {error}") from error
        except (DamagedFileError, NewerVersionError):
            raise
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError, ReviewerError) as error:
            raise DamagedFileError(
                f"The {self.kind} file {path.name} is damaged ({error})."
            ) from error

    def read(self, path: Path) -> Content:
        """Read a document, or raise `ReviewerError` if it is unreadable, too large or invalid."""
        with explain_os_errors("read", path):
            limits.STORED_MB.check(path.stat().st_size / limits.MB, path.name)
            return self.decode(path.read_bytes(), path)

    def write(self, path: Path, content: Content) -> None:
        """Write a document atomically, so that a failure leaves any older file as it was."""
        write_bytes(path, self.encode(content))


def encode_json(value: object) -> bytes:
    """Return a value, which may hold dataclasses, as one line of JSON in UTF-8."""
    try:
        return msgspec.json.encode(value)
    except UnicodeEncodeError:
        # A file name that is not valid Unicode must not stop a review from being saved.
        return json.dumps(msgspec.to_builtins(value), ensure_ascii=False).encode(errors="replace")


def encode_path(path: str | Path) -> str:
    """Return a path percent-encoded, because JSON cannot hold a name that is not valid Unicode."""
    return quote(os.fsencode(path), safe="/\\: ")


def decode_path(text: str) -> str:
    """Return the path that `encode_path` turned into `text`."""
    return os.fsdecode(unquote_to_bytes(text))
