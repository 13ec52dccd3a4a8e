"""Assembles a Nihon Kohden recording from its `.EEG` file and the files beside it."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording.interpretation import StatedSignal
from reviewer.recording.open_file import OpenFile
from reviewer.recording.options import ReadOptions
from reviewer.recording.signals import CUT_OFF_WARNING
from reviewer.recording.timeline import Mark
from reviewer.recording.vendors.binary import BinaryRecording, SampleBlock, SampleLayout
from reviewer.recording.vendors.nihon_kohden.blocks import WaveformBlock, basic_blocks, read_blocks
from reviewer.recording.vendors.nihon_kohden.side_files import (
    LogEntry,
    read_channel_names,
    read_notes,
    read_patient,
)
from reviewer.recording.vendors.stream import (
    Restart,
    check_stream_size,
    length_warnings,
    pauses_from_clock_times,
)
from reviewer.wording import format_count, format_list

# The range of an input, in µV, is fixed by its number. The DC inputs take ±12 V.
_EEG_RANGE_UV, _DC_RANGE_UV = (-3200.0, 3199.902), (-12002.9e3, 12002.56e3)
_DC_INPUTS = {*range(42, 74), 76, 77}
_SCALP_INPUTS = {*range(19), *range(20, 26)}  # Input 19 is the ground electrode.
_PRECISION_S = 1.0  # The start of a block is stored to the whole second.


class NihonKohdenRecording(BinaryRecording):
    """A Nihon Kohden recording, which is opened by its `.EEG` file."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options, self._file = path, options, OpenFile(path)
        encoding = options.overrides.encoding
        all_blocks, is_cut_off = read_blocks(self._file)
        if not (blocks := [block for block in all_blocks if block.count > 0]):
            raise ReviewerError(f"{path.name} has a header but no recorded data.")
        codes, rate_hz = blocks[0].codes, float(blocks[0].rate_hz)
        self._layout = _sample_layout(blocks, [code in _DC_INPUTS for code in codes])
        count = self._layout.count
        check_stream_size(path, len(codes), count, rate_hz)
        self.start, self.patient = blocks[0].start, read_patient(path, encoding)
        self._names = read_channel_names(path, encoding)
        entries, warnings = read_notes(path, encoding)
        stated_count = sum(max(block.stated_count, block.count) for block in all_blocks)
        if is_cut_off:
            warnings.append(
                f"{CUT_OFF_WARNING} all that was recorded after its last pause is missing."
            )
        else:
            warnings += length_warnings(stated_count, count, rate_hz)
        first_samples = np.cumsum([0, *(block.count for block in blocks[:-1])]).tolist()
        restarts = [
            Restart.at_clock_time(first, block.start, self.start)
            for first, block in zip(first_samples, blocks, strict=True)
        ]
        marks = [
            Mark(onset_s, 0.0, entry.text)
            for entry in entries
            if (onset_s := _stored_time_s(entry, blocks, first_samples)) is not None
        ]
        if untimed_count := len(entries) - len(marks):
            warnings.append(
                f"The program leaves out {format_count(untimed_count, 'mark')} with no usable time."
            )
        self._finish_opening(
            [_stated_signal(code, self._names or {}, rate_hz) for code in codes],
            pauses_from_clock_times(self, count, rate_hz, restarts, _PRECISION_S),
            marks,
            [*self._name_warnings(codes), *warnings],
        )

    def _name_warnings(self, codes: Sequence[int]) -> Iterator[str]:
        """Yield a warning if neither the `.21E` file nor the user names some of the inputs.

        Clinics wire the inputs as they like, so an electrode is never guessed from an input's
        number.
        """
        labels = [
            _stated_signal(code, {}, 0).label for code in codes if code not in (self._names or {})
        ]
        if unnamed := [label for label in labels if label not in self.options.overrides.labels]:
            if self._names is None:
                yield (
                    "The recording's .21E file is not in the same folder, so the names of the "
                    "channels are unknown."
                )
            else:
                channels = format_count(len(unnamed), "channel")
                yield (
                    f"The recording's .21E file gives no name for {channels}: "
                    f"{format_list(unnamed)}."
                )

    def _former_layout(self) -> SampleLayout | None:
        """Return the layout of release 0.1.0, or None if it would have found no blocks.

        That release read only the first table, and chose an input's range by its name.
        """
        if not (blocks := list(basic_blocks(self._file))):
            return None
        names = self._names or {}
        first_codes = {name.upper(): code for code, name in sorted(names.items(), reverse=True)}
        labels = [names.get(code, f"#{code}") for code in blocks[0].codes]
        is_dc = [
            labels.count(label) > 1 or first_codes.get(label.upper(), code) in _DC_INPUTS
            for code, label in zip(blocks[0].codes, labels, strict=True)
        ]
        return _sample_layout(blocks, is_dc, use_stated_counts=True)


def _stated_signal(code: int, names: Mapping[int, str], rate_hz: float) -> StatedSignal:
    default_label = f"{'EEG' if code in _SCALP_INPUTS else 'Input'} {code + 1}"
    return StatedSignal(names.get(code, default_label), "uV", rate_hz)


def _sample_layout(
    blocks: Sequence[WaveformBlock], is_dc: Sequence[bool], *, use_stated_counts: bool = False
) -> SampleLayout:
    ranges = [_DC_RANGE_UV if each else _EEG_RANGE_UV for each in is_dc]
    return SampleLayout(
        np.dtype("<u2"),
        len(is_dc) + 1,
        tuple(
            SampleBlock(block.position, block.stated_count if use_stated_counts else block.count)
            for block in blocks
        ),
        gains=tuple((high - low) / 0xFFFF for low, high in ranges),
        offsets=tuple(low for low, _ in ranges),
    )


def _stored_time_s(
    entry: LogEntry, blocks: Sequence[WaveformBlock], first_samples: Sequence[int]
) -> float | None:
    """Return a note's position in stored time, or None if the note has no usable time.

    Recorders differ in whether the log's elapsed time includes pauses. So in a file with pauses the
    note's time of day decides, if it falls within a block and differs from the elapsed time by more
    than rounding.
    """
    stated_s = entry.elapsed_s
    if stated_s is not None and len(blocks) == 1:
        return stated_s
    by_clock_s = []
    for block, first in zip(blocks, first_samples, strict=True):
        if block.start and entry.moment:
            into_block_s = (entry.moment - block.start).total_seconds()
            if 0 <= into_block_s < block.count / block.rate_hz:
                by_clock_s.append(first / block.rate_hz + into_block_s)
    nearest_s = min(by_clock_s, key=lambda each: abs(each - (stated_s or 0)), default=stated_s)
    if stated_s is not None and nearest_s is not None and abs(nearest_s - stated_s) <= _PRECISION_S:
        return stated_s
    return nearest_s
