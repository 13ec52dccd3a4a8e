"""Reads the INI-like text headers of Persyst, BrainVision, Nicolet and Nihon Kohden."""

import math
import re
from collections import defaultdict
from pathlib import Path

from reviewer import limits
from reviewer.errors import DamagedFileError


class IniFile:
    """A text file with sections of `key=value` lines. Sections and keys are case-insensitive.

    `configparser` cannot read these files, because a key may occur twice and some sections hold
    free text. Lines above the first heading belong to the section "".
    """

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        # Any line may be a mark, apart from about two lines for each signal.
        limits.MARKS.check(text.count("\n") - 2 * limits.SIGNALS.maximum, path.name)
        self._sections: defaultdict[str, dict[int, str]] = defaultdict(dict)
        section = ""
        for number, line in enumerate(map(str.strip, re.split("\r\n?|\n", text)), start=1):
            if heading := re.fullmatch(r"\[([^\]]*)\]", line):
                section = heading[1].strip().lower()
            elif line and line[0] not in ";#":
                self._sections[section][number] = line

    def lines(self, section: str) -> dict[int, str]:
        """Return a section's lines by their line numbers, without blank lines and comments."""
        return self._sections[section.lower()]

    def pairs(self, section: str) -> list[tuple[str, str]]:
        """Return the (key, value) pairs of a section in order, with quotes removed from values."""
        parts = (line.partition("=") for line in self.lines(section).values())
        return [(key.strip(), value.strip().strip('"')) for key, _, value in parts]

    def value(self, section: str, key: str) -> str:
        """Return the first value of a key, or "" if the key is missing."""
        values = (value for name, value in self.pairs(section) if name.lower() == key.lower())
        return next(values, "")

    def number(self, section: str, key: str, default: float | None = None) -> float:
        """Return a key's value as a number, or `default` if the key is missing or empty.

        Raises `DamagedFileError` if that gives no finite number.
        """
        text = self.value(section, key)
        number = default if not text and default is not None else parse_number(text)
        if not math.isfinite(number):
            raise DamagedFileError(f"{self.path.name} is damaged: it gives no number for {key}.")
        return number

    def count(self, section: str, key: str, default: int | None = None) -> int:
        """Return a key's value as `number` does, but require it to be whole and not negative."""
        number = self.number(section, key, default)
        if number < 0 or number != int(number):
            raise DamagedFileError(
                f"{self.path.name} is damaged: its {key} is {number:g}, but must be a whole "
                "number, 0 or more."
            )
        return int(number)


def parse_number(text: str) -> float:
    """Return the number in a text, which may have a decimal comma, or NaN if there is none."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
