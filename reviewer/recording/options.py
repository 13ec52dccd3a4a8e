"""What a user can overrule about how a recording is read."""

from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

from reviewer.errors import ReviewerError
from reviewer.recording.signals import MICROVOLTS_IN

IN_THE_WINDOW = "File > How this recording is read"
"""The menu item that messages name as the way to overrule a file."""


@dataclass(frozen=True)
class Overrides:
    """Corrections of what a recording's files say. A review stores them. Empty means none."""

    unit: str = ""
    """The true unit of the numbers in the EEG signals: a key of `MICROVOLTS_IN`."""
    encoding: str = ""
    """The code page of texts that are not UTF-8, such as `cp1251`."""
    labels: dict[str, str] = field(default_factory=dict)
    """True labels, by the labels that the file has."""

    def __post_init__(self) -> None:
        if self.unit and self.unit not in MICROVOLTS_IN:
            raise ReviewerError(f"The unit can be {', '.join(MICROVOLTS_IN)}, not {self.unit}.")
        try:
            is_usable = not self.encoding or b"Fp1".decode(self.encoding) == "Fp1"
        except (LookupError, ValueError):
            is_usable = False
        if not is_usable:
            raise ReviewerError(
                f"A recording cannot have the code page {self.encoding}; write a name such as "
                "cp1251 for Cyrillic, gbk for Chinese or cp932 for Japanese."
            )

    def __bool__(self) -> bool:
        return bool(self.unit or self.encoding or self.labels)


@dataclass(frozen=True)
class ReadOptions:
    """All that decides how a recording is read, besides its files."""

    overrides: Overrides = field(default_factory=Overrides)
    zone: ZoneInfo | None = None
    """Where it was recorded. None stands for the computer's own time zone."""

    def with_defaults(self, stored: Overrides) -> "ReadOptions":
        """Return these options, with the `stored` overrides for whatever they leave open."""
        own = self.overrides
        unit, encoding = own.unit or stored.unit, own.encoding or stored.encoding
        return replace(self, overrides=Overrides(unit, encoding, stored.labels | own.labels))


AS_STATED = ReadOptions()
"""The options that overrule nothing."""
