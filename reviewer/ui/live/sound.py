"""Plays the alarm sounds through the system's own player, since Qt's needs the Qt add-ons."""

import io
import shutil
import sys
import wave
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QProcess, QTemporaryDir, QTimer, Signal
from PySide6.QtWidgets import QApplication

Notes = tuple[float, ...]
"""A tune, as one pitch in Hz for each beat. A pitch of 0 is a rest."""

SEIZURE_TUNE: Notes = (880, 880, 880, 0, 1175, 1175)
"""The five high notes of a seizure alarm."""
FAULT_TUNE: Notes = (523, 0, 392)
"""The two low notes of a technical fault."""

PLAYERS = ("afplay",) if sys.platform == "darwin" else ("pw-play", "paplay", "aplay")
"""The programs that can play a WAV file, in the order in which to try them. Windows needs none."""

_RATE_HZ = 22050
_BEAT_S = 0.2
_FADE_S = 0.015
_PLAYER_TIMEOUT_MS = 4000
_NO_SOUND = "No sound can be played, so alarms use the system's bell, which may be silent."
_ADVICE = f" Sound needs a loudspeaker and one of these programs: {', '.join(PLAYERS)}."


class Speaker(QObject):
    """A player of tunes that works in the background, and uses the system's bell if it fails."""

    failed = Signal(str)
    """No sound could be played. The argument is a warning for the user."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._folder = QTemporaryDir()
        self._untried_players: list[str] = []
        self._path = Path()
        self._process = QProcess(self)
        self._process.setStandardOutputFile(QProcess.nullDevice())
        self._process.setStandardErrorFile(QProcess.nullDevice())
        self._process.finished.connect(self._handle_exit)
        self._process.errorOccurred.connect(self._handle_start_error)
        self._timeout = QTimer(self, singleShot=True, interval=_PLAYER_TIMEOUT_MS)
        self._timeout.timeout.connect(self._process.kill)

    def check(self) -> None:
        """Play a rest, so that a computer with no sound says so before the first alarm."""
        self.play((0,))

    def play(self, notes: Notes) -> None:
        """Start to play the tune, unless one is already playing.

        Players that failed before are tried again, because a sound device may have come back.
        """
        if self._process.state() is not QProcess.ProcessState.NotRunning:
            return
        try:
            self._path = Path(self._folder.filePath(f"{hash(notes):x}.wav"))
            if not self._path.exists():
                self._path.write_bytes(_encode_wav(notes))
            if sys.platform == "win32":
                import winsound

                flags = winsound.SND_FILENAME | winsound.SND_ASYNC
                winsound.PlaySound(str(self._path), flags)
                return
        except (OSError, RuntimeError):
            self._ring_system_bell()
            return
        self._untried_players = [found for name in PLAYERS if (found := shutil.which(name))]
        self._try_next_player()

    def stop(self) -> None:
        """Stop the player program, without counting that as a failure."""
        self._process.blockSignals(True)
        self._process.kill()
        self._process.waitForFinished(_PLAYER_TIMEOUT_MS)
        self._process.blockSignals(False)

    def _try_next_player(self) -> None:
        if self._untried_players:
            self._process.start(self._untried_players.pop(0), [str(self._path)])
            self._timeout.start()
        else:
            self._ring_system_bell()

    def _handle_exit(self, code: int, status: QProcess.ExitStatus) -> None:
        self._timeout.stop()
        if code or status is not QProcess.ExitStatus.NormalExit:
            self._try_next_player()

    def _handle_start_error(self, error: QProcess.ProcessError) -> None:
        if error is QProcess.ProcessError.FailedToStart:
            QTimer.singleShot(0, self, self._try_next_player)

    def _ring_system_bell(self) -> None:
        QApplication.beep()
        self.failed.emit(_NO_SOUND + ("" if sys.platform == "win32" else _ADVICE))


def _encode_wav(notes: Sequence[float]) -> bytes:
    """Return the bytes of a WAV file that plays the notes.

    Each note has overtones, which make it carry further and easier to locate than a pure tone.
    """
    time_s = np.arange(round(_BEAT_S * _RATE_HZ)) / _RATE_HZ
    envelope = np.clip(np.minimum(time_s, 0.8 * _BEAT_S - time_s) / _FADE_S, 0, 1)
    beats = [
        envelope * sum(np.sin(2 * np.pi * k * hz * time_s) / k for k in (1, 2, 3)) for hz in notes
    ]
    with io.BytesIO() as raw:
        with wave.open(raw, "wb") as file:
            file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
            file.writeframes((18000 * np.concatenate(beats)).astype("<i2").tobytes())
        return raw.getvalue()
