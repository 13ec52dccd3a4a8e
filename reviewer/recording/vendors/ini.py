"""Reads the INI-like text headers of Persyst, BrainVision, Nicolet and Nihon Kohden."""

import math
import re
from collections import defaultdict
from pathlib import Path

from reviewer import limits
from reviewer.errors import DamagedFileError


class IniFile:
    """Sections of `key=value` lines, in any case.

    `configparser` cannot read them: a key may come twice, and some sections hold free text.
    Lines above the first heading are in the section "".
    """

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        limits.MARKS.check(text.count("\n") - 2 * limits.SIGNALS.most, path.name)
        self._sections: defaultdict[str, dict[int, str]] = defaultdict(dict)
        section = ""
        for number, line in enumerate(map(str.strip, re.split("\r\n?|\n", text)), start=1):
            if heading := re.fullmatch(r"\[([^\]]*)\]", line):
                section = heading[1].strip().lower()
            elif line and line[0] not in ";#":
                self._sections[section][number] = line

    def lines(self, section: str) -> dict[int, str]:
        """Return a section's lines by their numbers in the file."""
        return self._sections[section.lower()]

    def pairs(self, section: str) -> list[tuple[str, str]]:
        parts = (line.partition("=") for line in self.lines(section).values())
        return [(key.strip(), value.strip().strip('"')) for key, _, value in parts]

    def value(self, section: str, key: str) -> str:
        """Return the first value of a key, or "" if it has none."""
        return next((v for name, v in self.pairs(section) if name.lower() == key.lower()), "")

    def number(self, section: str, key: str, default: float | None = None) -> float:
        """Return a key's number. Raises `DamagedFileError` unless there is one, or a default."""
        text = self.value(section, key)
        number = default if not text and default is not None else parse_number(text)
        if not math.isfinite(number):
            raise DamagedFileError(f"{self.path.name} is damaged: it gives no number for {key}.")
        return number

    def count(self, section: str, key: str, default: int | None = None) -> int:
        """Return a key's number, which has to be whole and not negative."""
        number = self.number(section, key, default)
        if number < 0 or number != int(number):
            raise DamagedFileError(f"{self.path.name} is damaged: its {key} is {number:g}.")
        return int(number)


def parse_number(text: str) -> float:
    """Return the number in a text, which may have a decimal comma, or NaN."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
