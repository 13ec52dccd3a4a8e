"""Holds the user's choices about how a recording is read: unit, code page, labels and time zone."""

from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

from reviewer.errors import ReviewerError
from reviewer.recording.signals import MICROVOLTS_IN

READ_OPTIONS_MENU = "File > How this recording is read"
"""The menu item in which the user corrects what a file says, as messages name it."""


@dataclass(frozen=True)
class Overrides:
    """The user's corrections of what a recording's files say. A review stores them.

    An empty field corrects nothing. An impossible unit or code page raises `ReviewerError`.
    """

    unit: str = ""
    """The true unit of the numbers in the EEG signals: a key of `MICROVOLTS_IN`."""
    encoding: str = ""
    """The code page of texts that are not UTF-8, such as `cp1251`."""
    labels: dict[str, str] = field(default_factory=dict)
    """The corrected labels, keyed by the labels that the file has."""

    def __post_init__(self) -> None:
        if self.unit and self.unit not in MICROVOLTS_IN:
            raise ReviewerError(
                f"The unit {self.unit} is unknown. Choose one of {', '.join(MICROVOLTS_IN)}."
            )
        try:
            is_usable = not self.encoding or b"Fp1".decode(self.encoding) == "Fp1"
        except (LookupError, ValueError):
            is_usable = False
        if not is_usable:
            raise ReviewerError(
                f"The program cannot use the code page {self.encoding} for a recording; write a "
                "name such as cp1251 for Cyrillic, gbk for Chinese or cp932 for Japanese."
            )

    def __bool__(self) -> bool:
        return bool(self.unit or self.encoding or self.labels)


@dataclass(frozen=True)
class ReadOptions:
    """Everything that decides how a recording is read, besides its files."""

    overrides: Overrides = field(default_factory=Overrides)
    zone: ZoneInfo | None = None
    """The time zone in which the recording was made. None stands for the computer's own."""

    def with_defaults(self, stored: Overrides) -> "ReadOptions":
        """Return these options, with the `stored` overrides for whatever they leave open."""
        own = self.overrides
        unit, encoding = own.unit or stored.unit, own.encoding or stored.encoding
        return replace(self, overrides=Overrides(unit, encoding, stored.labels | own.labels))


AS_STATED = ReadOptions()
"""The default options, which read a recording as its files describe it."""
