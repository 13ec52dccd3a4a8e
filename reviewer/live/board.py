"""The alarms that are on show: each until it is both acknowledged and over."""

from reviewer.live.alarms import Alarm, Kind


class Board:
    def __init__(self) -> None:
        self._open: dict[object, Alarm] = {}
        self._ringing: dict[object, Alarm] = {}

    @property
    def ringing(self) -> list[Alarm]:
        """Seizures first, and among each kind the newest."""
        return sorted(
            self._ringing.values(), key=lambda each: (each.kind is not Kind.SEIZURE, -each.raised_s)
        )

    @property
    def silenced(self) -> list[Alarm]:
        """Those that were acknowledged, and are not over."""
        return [alarm for key, alarm in self._open.items() if key not in self._ringing]

    def post(self, alarm: Alarm) -> bool:
        """Gives whether it is new, as a fault with another cause is."""
        known = self._open.get(alarm.key)
        is_new = not alarm.is_over and (not known or known.cause != alarm.cause)
        self._open[alarm.key] = alarm
        if is_new or alarm.key in self._ringing:
            self._ringing[alarm.key] = alarm
        if alarm.is_over:
            del self._open[alarm.key]
        return is_new

    def acknowledge(self) -> list[Alarm]:
        """Gives those that were ringing."""
        ringing, self._ringing = self.ringing, {}
        return ringing
