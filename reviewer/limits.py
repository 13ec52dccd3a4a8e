"""The most that is read, far above real use. Whatever claims more is refused before it is loaded.

docs/files.md states them.
"""

from dataclasses import dataclass

from reviewer.errors import DamagedFileError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str

    def check(self, amount: float, name: str) -> None:
        if not amount <= self.most:
            raise DamagedFileError(
                f"{name} is damaged or beyond the program's limits: it has more than "
                f"{self.most:,} {self.unit}."
            )


MB = 1 << 20

DAYS = Limit(31, "days from start to end")
SIGNALS = Limit(1024, "signals")
RATE_HZ = Limit(50_000, "samples a second")
GAPS = Limit(20_000, "gaps")
RECORD_MB = Limit(64, "MB in one data record")
MARKS = Limit(1_000_000, "marks")
TEXT_MB = Limit(256, "MB of text")
STORED_MB = Limit(512, "MB of content")
"""Of a review, or of a model once it is unpacked."""
