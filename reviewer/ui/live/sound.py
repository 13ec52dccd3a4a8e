"""The alarm's sound, through whatever the system plays sounds with. Qt's own needs its add-ons."""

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
"""Pitches in Hz, each for a beat; 0 is a rest."""

SEIZURE: Notes = (880, 880, 880, 0, 1175, 1175)
FAULT: Notes = (523, 0, 392)

PLAYERS = ("afplay",) if sys.platform == "darwin" else ("pw-play", "paplay", "aplay")
"""In the order in which they are tried. Windows needs none."""

_RATE_HZ = 22050
_BEAT_S = 0.2
_GIVE_UP_AFTER_MS = 4000
_NO_SOUND = "No sound can be played, so alarms use the system's bell, which may be silent."
_ADVICE = f" It needs a loudspeaker and one of {', '.join(PLAYERS)}."


class Speaker(QObject):
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._folder = QTemporaryDir()
        self._untried: list[str] = []
        self._path = Path()
        self._process = QProcess(self)
        self._process.setStandardOutputFile(QProcess.nullDevice())
        self._process.setStandardErrorFile(QProcess.nullDevice())
        self._process.finished.connect(self._check)
        self._process.errorOccurred.connect(self._check_start)
        self._patience = QTimer(self, singleShot=True, interval=_GIVE_UP_AFTER_MS)
        self._patience.timeout.connect(self._process.kill)

    def check(self) -> None:
        """Play a rest, so that a computer with no sound says so before the first alarm."""
        self.play((0,))

    def play(self, notes: Notes) -> None:
        """Unless one is playing. Every player is tried each time: a device may have come back."""
        if self._process.state() is not QProcess.ProcessState.NotRunning:
            return
        try:
            self._path = Path(self._folder.filePath(f"{hash(notes):x}.wav"))
            if not self._path.exists():
                self._path.write_bytes(wav_of(notes))
            if sys.platform == "win32":
                import winsound

                flags = winsound.SND_FILENAME | winsound.SND_ASYNC
                winsound.PlaySound(str(self._path), flags)
                return
        except (OSError, RuntimeError):
            self._fall_back()
            return
        self._untried = [found for name in PLAYERS if (found := shutil.which(name))]
        self._try_next()

    def stop(self) -> None:
        self._process.blockSignals(True)
        self._process.kill()
        self._process.waitForFinished(_GIVE_UP_AFTER_MS)
        self._process.blockSignals(False)

    def _try_next(self) -> None:
        if self._untried:
            self._process.start(self._untried.pop(0), [str(self._path)])
            self._patience.start()
        else:
            self._fall_back()

    def _check(self, code: int, status: QProcess.ExitStatus) -> None:
        self._patience.stop()
        if code or status is not QProcess.ExitStatus.NormalExit:
            self._try_next()

    def _check_start(self, error: QProcess.ProcessError) -> None:
        if error is QProcess.ProcessError.FailedToStart:
            QTimer.singleShot(0, self, self._try_next)

    def _fall_back(self) -> None:
        QApplication.beep()
        self.failed.emit(_NO_SOUND + ("" if sys.platform == "win32" else _ADVICE))


def wav_of(notes: Sequence[float]) -> bytes:
    """With overtones, which carry further and are easier to place than a pure tone."""
    time_s = np.arange(round(_BEAT_S * _RATE_HZ)) / _RATE_HZ
    swell = np.clip(np.minimum(time_s, 0.8 * _BEAT_S - time_s) / 0.015, 0, 1)
    beats = [
        swell * sum(np.sin(2 * np.pi * k * hz * time_s) / k for k in (1, 2, 3)) for hz in notes
    ]
    with io.BytesIO() as raw:
        with wave.open(raw, "wb") as file:
            file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
            file.writeframes((18000 * np.concatenate(beats)).astype("<i2").tobytes())
        return raw.getvalue()
