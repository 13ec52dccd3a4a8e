"""Puts a Nihon Kohden recording together from its `.EEG` file and the files beside it."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording.interpretation import StatedSignal
from reviewer.recording.open_file import OpenFile
from reviewer.recording.options import ReadOptions
from reviewer.recording.signals import CUT_OFF
from reviewer.recording.timeline import Mark
from reviewer.recording.vendors.binary import BinaryRecording, SampleBlock, SampleLayout
from reviewer.recording.vendors.nihon_kohden.blocks import WaveformBlock, basic_blocks, read_blocks
from reviewer.recording.vendors.nihon_kohden.side_files import (
    LogEntry,
    channel_names,
    read_notes,
    read_patient,
)
from reviewer.recording.vendors.stream import (
    Restart,
    check_stream,
    length_warnings,
    pauses_by_clock,
)
from reviewer.wording import format_count, format_list

# The range of an input, in µV, is fixed by its number. The DC inputs take ±12 V.
_EEG_RANGE, _DC_RANGE = (-3200.0, 3199.902), (-12002.9e3, 12002.56e3)
_DC_INPUTS = {*range(42, 74), 76, 77}
_SCALP_INPUTS = {*range(19), *range(20, 26)}  # Number 19 is the earth.
_PRECISION_S = 1.0


class NihonKohdenRecording(BinaryRecording):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options, self._file = path, options, OpenFile(path)
        encoding = options.overrides.encoding
        every_block, lacks_blocks = read_blocks(self._file)
        if not (blocks := [block for block in every_block if block.count > 0]):
            raise ReviewerError(f"{path.name} has a header but no recorded data.")
        codes, rate_hz = blocks[0].codes, float(blocks[0].rate_hz)
        self._layout = _layout(blocks, [code in _DC_INPUTS for code in codes])
        count = self._layout.count
        check_stream(path, len(codes), count, rate_hz)
        self.start, self.patient = blocks[0].start, read_patient(path, encoding)
        self._names = channel_names(path, encoding)
        entries, warnings = read_notes(path, encoding)
        stated_count = sum(max(block.stated_count, block.count) for block in every_block)
        if lacks_blocks:
            warnings.append(f"{CUT_OFF} all that was recorded after its last pause is missing.")
        else:
            warnings += length_warnings(stated_count, count, rate_hz)
        firsts = np.cumsum([0, *(block.count for block in blocks[:-1])]).tolist()
        restarts = [
            Restart(
                first, (b.start - self.start).total_seconds() if b.start and self.start else None
            )
            for first, b in zip(firsts, blocks, strict=True)
        ]
        onsets_s = [_stored_time_s(entry, blocks, firsts) for entry in entries]
        marks = [
            Mark(s, 0.0, e.text) for s, e in zip(onsets_s, entries, strict=True) if s is not None
        ]
        if lost := len(entries) - len(marks):
            warnings.append(f"Notes with no usable time are left out: {lost:,}.")
        self._describe(
            [_stated(code, self._names or {}, rate_hz) for code in codes],
            pauses_by_clock(self, count, rate_hz, restarts, _PRECISION_S),
            marks,
            [*self._name_warnings(codes), *warnings],
        )

    def _name_warnings(self, codes: Sequence[int]) -> Iterator[str]:
        """Clinics wire the inputs as they like, so a name is never taken from an input's number."""
        labels = [_stated(code, {}, 0).label for code in codes if code not in (self._names or {})]
        if unnamed := [label for label in labels if label not in self.options.overrides.labels]:
            if self._names is None:
                yield "There is no .21E file beside it, so the names of its channels are unknown."
            else:
                yield f"Its .21E file lacks {format_count(len(unnamed), 'name')}: {format_list(unnamed)}."

    def _former_layout(self) -> SampleLayout | None:
        """That release read the first table alone, and took an input's range from its name."""
        if not (blocks := list(basic_blocks(self._file))):
            return None
        names = self._names or {}
        first_codes = {name.upper(): code for code, name in sorted(names.items(), reverse=True)}
        labels = [names.get(code, f"#{code}") for code in blocks[0].codes]
        is_dc = [
            labels.count(label) > 1 or first_codes.get(label.upper(), code) in _DC_INPUTS
            for code, label in zip(blocks[0].codes, labels, strict=True)
        ]
        return _layout(blocks, is_dc, as_stated=True)


def _stated(code: int, names: Mapping[int, str], rate_hz: float) -> StatedSignal:
    unnamed = f"{'EEG' if code in _SCALP_INPUTS else 'Input'} {code + 1}"
    return StatedSignal(names.get(code, unnamed), "uV", rate_hz)


def _layout(
    blocks: Sequence[WaveformBlock], is_dc: Sequence[bool], *, as_stated: bool = False
) -> SampleLayout:
    ranges = [_DC_RANGE if each else _EEG_RANGE for each in is_dc]
    return SampleLayout(
        np.dtype("<u2"),
        len(is_dc) + 1,
        tuple(SampleBlock(b.position, b.stated_count if as_stated else b.count) for b in blocks),
        gains=tuple((high - low) / 0xFFFF for low, high in ranges),
        offsets=tuple(low for low, _ in ranges),
    )


def _stored_time_s(
    entry: LogEntry, blocks: Sequence[WaveformBlock], firsts: Sequence[int]
) -> float | None:
    """Return a note's time in the stored samples.

    Recorders differ in whether the log's elapsed time counts pauses. So after a pause the note's
    time of day decides, if it falls into a block and disagrees by more than rounding.
    """
    stated_s = entry.elapsed_s
    if stated_s is not None and len(blocks) == 1:
        return stated_s
    by_clock_s = [
        first / block.rate_hz + into_s
        for block, first in zip(blocks, firsts, strict=True)
        if block.start and entry.moment
        if 0
        <= (into_s := (entry.moment - block.start).total_seconds())
        < block.count / block.rate_hz
    ]
    nearest_s = min(by_clock_s, key=lambda each: abs(each - (stated_s or 0)), default=stated_s)
    if stated_s is not None and nearest_s is not None and abs(nearest_s - stated_s) <= _PRECISION_S:
        return stated_s
    return nearest_s
