"""Nihon Kohden: `.EEG`, with its channels' names in `.21E` and its marks in `.LOG`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording.open_file import OpenFile
from reviewer.recording.signals import Samples
from reviewer.recording.text import decode
from reviewer.recording.timeline import Mark
from reviewer.recording.vendors.stream import Restart, beside
from reviewer.recording.vendors.through_mne import MneRecording, Raw

_SIGNATURES = (b"EEG-", b"QI-403", b"DAE-")
_CONTROL_ADDRESS = 0x92


class NihonKohdenRecording(MneRecording):
    """Recording begins a new block, with its time in whole seconds, after each pause."""

    format_name = "a Nihon Kohden recording"
    precision_s = 1.0

    def _open(self) -> Raw:
        from mne.io import read_raw_nihon

        file = OpenFile(self.path)
        if not file.read(0, 16).startswith(_SIGNATURES):
            raise ReviewerError(
                f"{self.path.name} is not Nihon Kohden's, and has no BrainVision .vhdr beside it."
            )
        for suffix, loss in {
            ".21E": "electrodes have their usual names",
            ".LOG": "no marks",
        }.items():
            if (found := beside(self.path, suffix)) and not self.path.with_suffix(suffix).exists():
                raise ReviewerError(f"{found.name} can be read only once it ends in {suffix}.")
            if not found:
                self._remarks.append(f"There is no {suffix} file beside it, and so {loss}.")
        # As Latin-1 every byte survives, where mne would drop a mark that is not UTF-8.
        raw = read_raw_nihon(self.path, encoding="latin-1", verbose="error")
        self._blocks = dict(_blocks(file, raw.info["sfreq"]))
        return raw

    def _are_volts(self) -> list[bool]:
        """mne takes FZ, CZ and PZ for something else, because of their Z."""
        return [True] * len(self._raw.ch_names)

    def _start(self) -> datetime | None:
        return self._blocks[0] or super()._start()

    def _timeline(self) -> tuple[list[Mark], list[Restart]]:
        marks, _ = super()._timeline()
        texts = (decode(m.text.encode("latin-1").replace(b"\0", b"")).strip() for m in marks)
        first = self._blocks[0]
        return [replace(mark, text=text) for mark, text in zip(marks, texts, strict=True)], [
            Restart(sample, (moment - first).total_seconds() if moment and first else None)
            for sample, moment in self._blocks.items()
        ]

    def _stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        """A block at a time: mne reads the next block's header as samples."""
        edges = [first, *(sample for sample in self._blocks if first < sample < stop), stop]
        read = super()._stream
        return np.hstack([read(rows, low, high) for low, high in pairwise(edges)])


def _blocks(file: OpenFile, rate_hz: float) -> Iterator[tuple[int, datetime | None]]:
    """Each block's first sample and start, which mne does not read."""

    def number(position: int, size: int = 4) -> int:
        return int.from_bytes(file.read_exactly(position, size), "little")

    control, sample = number(_CONTROL_ADDRESS), 0
    for index in range(number(control + 17, 1)):
        address, moment = number(control + 18 + 20 * index), None
        with suppress(ValueError):  # Six bytes of two decimal digits each.
            moment = datetime.strptime(file.read_exactly(address + 20, 6).hex(), "%y%m%d%H%M%S")
        yield sample, moment
        sample += int(number(address + 28) * rate_hz // 10)
