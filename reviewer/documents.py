"""Versioned JSON: how reviews, models' manifests, montages and settings are stored."""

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
class _Heading:
    format: str
    version: int


@dataclass(frozen=True)
class DocumentFormat(Generic[Content]):
    """A dataclass as a JSON object that also says what it is, and in which version.

    The dataclass's field names are the stored keys. A new field needs a default and a new version.
    """

    kind: str
    version: int
    content: type[Content]

    def encode(self, content: Content) -> bytes:
        heading = {"format": f"{COMMAND} {self.kind}", "version": self.version}
        document = heading | msgspec.to_builtins(content)
        try:
            compact = msgspec.json.encode(document)
        except UnicodeEncodeError:  # A file's name in another code page must not cost a verdict.
            compact = json.dumps(document, ensure_ascii=False).encode(errors="replace")
        return msgspec.json.format(compact)

    def decode(self, raw: bytes, path: Path) -> Content:
        try:
            heading = msgspec.json.decode(raw, type=_Heading)
            if heading.format != f"{COMMAND} {self.kind}":
                raise DamagedFileError(f"{path.name} is not a {self.kind} file.")
            if heading.version > self.version:
                raise NewerVersionError(
                    f"{path.name} is a {self.kind} file from a newer {PRODUCT} (format version "
                    f"{heading.version}); update the program to open it."
                )
            return msgspec.json.decode(raw, type=self.content)
        except (DamagedFileError, NewerVersionError):
            raise
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError, ReviewerError) as error:
            raise DamagedFileError(
                f"The {self.kind} file {path.name} is damaged ({error})."
            ) from error

    def read(self, path: Path) -> Content:
        with explain_os_errors("read", path):
            limits.STORED_MB.check(path.stat().st_size / limits.MB, path.name)
            return self.decode(path.read_bytes(), path)

    def write(self, path: Path, content: Content) -> None:
        write_bytes(path, self.encode(content))


def encode_path(path: str | Path) -> str:
    """A path for JSON, which cannot hold the bytes of a name that is no valid Unicode."""
    return quote(os.fsencode(path), safe="/\\: ")


def decode_path(text: str) -> str:
    return os.fsdecode(unquote_to_bytes(text))
