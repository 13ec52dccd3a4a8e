"""Defines the monitor's alarms, and tracks which of them still need attention."""

from dataclasses import dataclass
from enum import StrEnum

NOT_FOR_SAFETY = (
    "Not for patient safety: the monitor misses seizures, raises false alarms, and can fail."
)
"""The caution that the monitor gives, both in the window and on the command line."""


class AlarmKind(StrEnum):
    """The reason for an alarm. Every kind other than `SEIZURE` is a technical fault."""

    SEIZURE = "seizure"
    STOPPED = "stopped"
    """No data arrives, or the monitor has failed."""
    POOR = "poor"
    """Data arrives, but too few channels can be scored."""


AlarmKey = tuple[AlarmKind, float]
"""The identity of an alarm: its kind, and the time at which it was raised."""


@dataclass(frozen=True)
class Alarm:
    """The state of an alarm at one moment. Times are seconds from the recording's first sample."""

    kind: AlarmKind
    onset_s: float
    """The time at which the seizure or fault began."""
    raised_s: float
    """The time at which the monitor raised the alarm."""
    end_s: float
    """The end of the seizure or fault, as far as it is known so far."""
    is_over: bool = False
    confidence: float | None = None
    """The highest confidence that a seizure has had so far, or None for a fault."""
    channels: tuple[str, ...] = ()
    cause: str = ""
    """A sentence that explains a fault, or "" for a seizure."""

    @property
    def key(self) -> AlarmKey:
        """The alarm's identity, which stays the same from when it is raised until it is over."""
        return self.kind, self.raised_s


class ActiveAlarms:
    """The alarms that the window shows. Each stays until it is both acknowledged and over."""

    def __init__(self) -> None:
        self._ongoing: dict[AlarmKey, Alarm] = {}
        self._ringing: dict[AlarmKey, Alarm] = {}

    @property
    def ringing(self) -> list[Alarm]:
        """The alarms that are not yet acknowledged: seizures, then faults, each newest first."""
        return sorted(
            self._ringing.values(),
            key=lambda alarm: (alarm.kind is not AlarmKind.SEIZURE, -alarm.raised_s),
        )

    @property
    def silenced(self) -> list[Alarm]:
        """The alarms that are acknowledged but not yet over."""
        return [alarm for key, alarm in self._ongoing.items() if key not in self._ringing]

    def update(self, alarm: Alarm) -> bool:
        """Add an alarm or replace its earlier state, and return whether it is new.

        A fault whose cause has changed counts as new, and so rings again.
        """
        earlier = self._ongoing.get(alarm.key)
        is_new = not alarm.is_over and (not earlier or earlier.cause != alarm.cause)
        self._ongoing[alarm.key] = alarm
        if is_new or alarm.key in self._ringing:
            self._ringing[alarm.key] = alarm
        if alarm.is_over:
            del self._ongoing[alarm.key]
        return is_new

    def acknowledge(self) -> list[Alarm]:
        """Silence all the alarms that are ringing, and return them."""
        ringing, self._ringing = self.ringing, {}
        return ringing
