"""Sets upper limits on what the program reads. They lie far above any real use.

A file that claims to hold more is refused before it is loaded. docs/files.md lists the limits.
"""

from dataclasses import dataclass

from reviewer.errors import DamagedFileError


@dataclass(frozen=True)
class Limit:
    """An upper limit on an amount, with the words for its unit in an error message."""

    maximum: int
    unit: str

    def check(self, amount: float, name: str) -> None:
        """Raise a `DamagedFileError` about the file `name` if `amount` is too large or is NaN."""
        if not amount <= self.maximum:
            raise DamagedFileError(
                f"{name} is damaged or beyond the program's limits: it has more than "
                f"{self.maximum:,} {self.unit}."
            )


MB = 1 << 20
"""The number of bytes in a megabyte, as the limits count it."""

DAYS = Limit(31, "days from start to end")
"""The limit on the length of a recording, gaps included."""
SIGNALS = Limit(1024, "signals")
"""The limit on the number of signals in a recording."""
RATE_HZ = Limit(50_000, "samples a second")
"""The limit on the sampling rate of a signal."""
GAPS = Limit(20_000, "gaps")
"""The limit on the number of gaps in a recording."""
RECORD_MB = Limit(64, "MB in one data record")
"""The limit on the size of one data record."""
MARKS = Limit(1_000_000, "marks")
"""The limit on the number of marks in a recording or a list."""
TEXT_MB = Limit(256, "MB of text")
"""The limit on the size of a text file, an unpacked workbook or a recording's annotations."""
STORED_MB = Limit(512, "MB of content")
"""The limit on the size of a stored document, such as a review, or of an unpacked model."""
