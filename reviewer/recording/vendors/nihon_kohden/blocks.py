"""Finds the blocks of samples in an `.EEG` file. The recorder begins one after each pause."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from reviewer import limits
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.recording.open_file import OpenFile, TruncatedFileError

_MAKERS_NAMES = (b"EEG-", b"QI-403", b"DAE-")
_BASIC = re.compile(rb"(EEG-1100[ABC]|QI-403A  |EEG-2100 |DAE-2100D) V0[12]\.[03]0")
_EXTENDED = b"EEG-1200A V01.00"
_TABLE_COUNT, _TABLE, _TABLE_ENTRY = 0x91, 0x92, 20
_EXTENDED_TABLE = 0x3EE
_BLOCK_START = re.compile(rb"\x01TIME\d{6}")
_CHANNEL_ENTRY = 10
_SCANNED_BYTES = 8 << 20


@dataclass(frozen=True)
class WaveformBlock:
    """Samples that were recorded without a pause."""

    start: datetime | None
    """To the whole second."""
    rate_hz: int
    codes: tuple[int, ...]
    """For each signal, the number of its input on the amplifier."""
    position: int
    """The byte at which its samples begin."""
    stated_count: int
    count: int
    """How many samples of each signal the file really has."""

    @property
    def width(self) -> int:
        """The bytes of one instant. A word of status bits follows the signals."""
        return 2 * (len(self.codes) + 1)


def read_number(file: OpenFile, position: int, size: int = 4) -> int:
    """Return the unsigned number at a position."""
    return int.from_bytes(file.read_exactly(position, size), "little")


def table_entry(file: OpenFile, index: int) -> int:
    """Return an address from the table with which each of a recording's files begins."""
    return read_number(file, _TABLE + _TABLE_ENTRY * index)


def table_length(file: OpenFile) -> int:
    return read_number(file, _TABLE_COUNT, 1)


def is_makers_file(file: OpenFile) -> bool:
    return file.read(0, 16).startswith(_MAKERS_NAMES)


def read_blocks(file: OpenFile) -> tuple[list[WaveformBlock], bool]:
    """Return the blocks that hold samples, and whether later ones are cut off."""
    name, version = file.path.name, file.read(0, 16)
    if not is_makers_file(file):
        raise ReviewerError(
            f"{name} is not Nihon Kohden's, and has no BrainVision .vhdr beside it."
        )
    if not (_BASIC.fullmatch(version) or version == _EXTENDED):
        raise ReviewerError(
            f"{name} has Nihon Kohden's format {version.decode('ascii', 'replace')}, which cannot "
            "be read; export it as EDF+ from the recorder's own program."
        )
    blocks: list[WaveformBlock] = []
    is_cut_off = False
    try:
        is_extended = version == _EXTENDED and read_number(file, _EXTENDED_TABLE)
        for block in _extended_blocks(file) if is_extended else basic_blocks(file):
            blocks.append(block)
            limits.GAPS.check(len(blocks), name)
    except TruncatedFileError:
        is_cut_off = True
    if any((each.codes, each.rate_hz) != (blocks[0].codes, blocks[0].rate_hz) for each in blocks):
        raise ReviewerError(
            f"{name} changes its channels or its sampling rate at a pause, which cannot be read; "
            "export its parts as EDF+ from the recorder's own program."
        )
    return blocks, is_cut_off


def basic_blocks(file: OpenFile) -> Iterator[WaveformBlock]:
    """Yield the blocks that the file's first table lists. In an EEG-1200A file they are dummies."""
    for control in (table_entry(file, index) for index in range(table_length(file))):
        for index in range(read_number(file, control + 17, 1)):
            address = read_number(file, control + 18 + _TABLE_ENTRY * index)
            if read_number(file, address, 1) != 1:
                raise DamagedFileError(f"{file.path.name} is damaged: a block of samples is lost.")
            rate_hz = read_number(file, address + 26, 2) & 0x3FFF
            codes = _codes(file, address + 39, read_number(file, address + 38, 1), size=1)
            position = address + 39 + _CHANNEL_ENTRY * len(codes)
            stated = read_number(file, address + 28) * rate_hz // 10
            start = parse_moment(file.read_exactly(address + 20, 6).hex(), "%y%m%d%H%M%S")
            block = WaveformBlock(start, rate_hz, codes, position, stated, stated)
            yield replace(block, count=min(stated, (file.size - position) // block.width))


def parse_moment(text: str, form: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(text, form)
    return None


def _extended_blocks(file: OpenFile) -> Iterator[WaveformBlock]:
    """Each block's header follows the samples of the block before."""
    if not (dummy := next(basic_blocks(file), None)):
        return
    control = read_number(file, read_number(file, _EXTENDED_TABLE) + 18)
    address, default_start = read_number(file, control + 20), dummy.start
    while True:
        signals = read_number(file, address + 68, 2)
        limits.SIGNALS.check(signals, file.path.name)
        codes = _codes(file, address + 72, signals, size=2)
        position = address + 72 + _CHANNEL_ENTRY * signals
        stated = read_number(file, address + 44) * dummy.rate_hz // 10
        stamp = file.read_exactly(address + 20, 14).decode("ascii", "replace")
        start = parse_moment(stamp, "%Y%m%d%H%M%S") or default_start
        block = WaveformBlock(start, dummy.rate_hz, codes, position, stated, stated)
        address, default_start = _end_of(file, block), None
        yield replace(block, count=(address - position) // block.width)
        if address == file.size:
            return


def _end_of(file: OpenFile, block: WaveformBlock) -> int:
    """Return where the next block or the end of the file is. A stated length spares a search."""
    stated = block.position + block.stated_count * block.width
    if stated == file.size or _BLOCK_START.match(file.read(stated, 16)):
        return stated
    for position in range(block.position, file.size, _SCANNED_BYTES):
        if found := _BLOCK_START.search(file.read(position, _SCANNED_BYTES + 16)):
            return position + found.start()
    return file.size


def _codes(file: OpenFile, position: int, count: int, size: int) -> tuple[int, ...]:
    raw = file.read_exactly(position, _CHANNEL_ENTRY * count)
    starts = range(0, len(raw), _CHANNEL_ENTRY)
    return tuple(int.from_bytes(raw[start : start + size], "little") for start in starts)
