"""Finds the blocks of samples in an `.EEG` file. The recorder starts a block after each pause."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from reviewer import limits
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.recording.open_file import OpenFile, TruncatedFileError

_MODEL_PREFIXES = (b"EEG-", b"QI-403", b"DAE-")
_BASIC_VERSIONS = re.compile(rb"(EEG-1100[ABC]|QI-403A  |EEG-2100 |DAE-2100D) V0[12]\.[03]0")
_EXTENDED_VERSION = b"EEG-1200A V01.00"
_TABLE_LENGTH_POSITION = 0x91
_TABLE_POSITION = 0x92
_TABLE_ENTRY_BYTES = 20
_EXTENDED_TABLE_POINTER = 0x3EE
_BLOCK_START = re.compile(rb"\x01TIME\d{6}")
_CHANNEL_ENTRY_BYTES = 10
_SEARCH_CHUNK_BYTES = 8 << 20


@dataclass(frozen=True)
class WaveformBlock:
    """A block of samples that were recorded without a pause."""

    start: datetime | None
    """The local time of the first sample, to the whole second, or None if it is unreadable."""
    rate_hz: int
    codes: tuple[int, ...]
    """The number of each signal's input on the amplifier."""
    position: int
    """The byte at which the block's samples begin."""
    stated_count: int
    count: int
    """The number of samples of each signal that the file really has."""

    @property
    def frame_bytes(self) -> int:
        """The size of one instant: a 16-bit word for each signal, and one of status bits."""
        return 2 * (len(self.codes) + 1)


def read_unsigned(file: OpenFile, position: int, size: int = 4) -> int:
    """Return the unsigned little-endian integer of `size` bytes at a position."""
    return int.from_bytes(file.read_exactly(position, size), "little")


def table_entry(file: OpenFile, index: int) -> int:
    """Return an address from the table at the start of an `.EEG` or `.LOG` file."""
    return read_unsigned(file, _TABLE_POSITION + _TABLE_ENTRY_BYTES * index)


def table_length(file: OpenFile) -> int:
    """Return the number of addresses in the table at the start of an `.EEG` or `.LOG` file."""
    return read_unsigned(file, _TABLE_LENGTH_POSITION, 1)


def is_nihon_kohden_file(file: OpenFile) -> bool:
    """Return whether the file starts with the name of a Nihon Kohden recorder."""
    return file.read(0, 16).startswith(_MODEL_PREFIXES)


def read_blocks(file: OpenFile) -> tuple[list[WaveformBlock], bool]:
    """Return the blocks of an `.EEG` file, and whether later blocks are missing from its end.

    Raises `ReviewerError` if the file is of another maker or an unknown version, or if its channels
    or rate change between blocks.
    """
    name, version = file.path.name, file.read(0, 16)
    if not is_nihon_kohden_file(file):
        raise ReviewerError(
            f"{name} is not a Nihon Kohden file; if it is a BrainVision file, put its .vhdr file "
            "in the same folder."
        )
    if not (_BASIC_VERSIONS.fullmatch(version) or version == _EXTENDED_VERSION):
        raise ReviewerError(
            f"{name} has Nihon Kohden's format {version.decode('ascii', 'replace')}, which cannot "
            "be read; export it as EDF+ from the recorder's own program."
        )
    blocks: list[WaveformBlock] = []
    is_cut_off = False
    try:
        is_extended = version == _EXTENDED_VERSION and read_unsigned(file, _EXTENDED_TABLE_POINTER)
        for block in _extended_blocks(file) if is_extended else basic_blocks(file):
            blocks.append(block)
            limits.GAPS.check(len(blocks), name)
    except TruncatedFileError:
        is_cut_off = True
    if any((each.codes, each.rate_hz) != (blocks[0].codes, blocks[0].rate_hz) for each in blocks):
        raise ReviewerError(
            f"{name} cannot be read, because it changes its channels or its sampling rate after a "
            "pause; export each part as EDF+ from the recorder's own program."
        )
    return blocks, is_cut_off


def basic_blocks(file: OpenFile) -> Iterator[WaveformBlock]:
    """Yield the blocks that the file's first table lists. In an EEG-1200A file they are dummies."""
    for control_address in (table_entry(file, index) for index in range(table_length(file))):
        for index in range(read_unsigned(file, control_address + 17, 1)):
            address = read_unsigned(file, control_address + 18 + _TABLE_ENTRY_BYTES * index)
            if read_unsigned(file, address, 1) != 1:
                raise DamagedFileError(
                    f"{file.path.name} is damaged: a block of samples cannot be found."
                )
            rate_hz = read_unsigned(file, address + 26, 2) & 0x3FFF
            codes = _read_input_codes(
                file, address + 39, read_unsigned(file, address + 38, 1), size=1
            )
            position = address + 39 + _CHANNEL_ENTRY_BYTES * len(codes)
            # The duration is stored in tenths of a second, and the start in binary-coded decimal.
            stated_count = read_unsigned(file, address + 28) * rate_hz // 10
            start = parse_datetime(file.read_exactly(address + 20, 6).hex(), "%y%m%d%H%M%S")
            block = WaveformBlock(start, rate_hz, codes, position, stated_count, stated_count)
            yield replace(
                block, count=min(stated_count, (file.size - position) // block.frame_bytes)
            )


def parse_datetime(text: str, pattern: str) -> datetime | None:
    """Parse a date and time with a `strptime` pattern, or return None if the text does not fit."""
    with suppress(ValueError):
        return datetime.strptime(text, pattern)
    return None


def _extended_blocks(file: OpenFile) -> Iterator[WaveformBlock]:
    """Yield the true blocks of an EEG-1200A file. Each one directly follows the block before."""
    if not (dummy := next(basic_blocks(file), None)):
        return
    control_address = read_unsigned(file, read_unsigned(file, _EXTENDED_TABLE_POINTER) + 18)
    address, default_start = read_unsigned(file, control_address + 20), dummy.start
    while True:
        signals = read_unsigned(file, address + 68, 2)
        limits.SIGNALS.check(signals, file.path.name)
        codes = _read_input_codes(file, address + 72, signals, size=2)
        position = address + 72 + _CHANNEL_ENTRY_BYTES * signals
        stated_count = read_unsigned(file, address + 44) * dummy.rate_hz // 10
        stamp = file.read_exactly(address + 20, 14).decode("ascii", "replace")
        start = parse_datetime(stamp, "%Y%m%d%H%M%S") or default_start
        block = WaveformBlock(start, dummy.rate_hz, codes, position, stated_count, stated_count)
        address, default_start = _find_block_end(file, block), None
        yield replace(block, count=(address - position) // block.frame_bytes)
        if address == file.size:
            return


def _find_block_end(file: OpenFile, block: WaveformBlock) -> int:
    """Return the position of the next block, or of the end of the file.

    The block's stated length is tried first, which usually avoids a search.
    """
    stated_end = block.position + block.stated_count * block.frame_bytes
    if stated_end == file.size or _BLOCK_START.match(file.read(stated_end, 16)):
        return stated_end
    for position in range(block.position, file.size, _SEARCH_CHUNK_BYTES):
        if found := _BLOCK_START.search(file.read(position, _SEARCH_CHUNK_BYTES + 16)):
            return position + found.start()
    return file.size


def _read_input_codes(file: OpenFile, position: int, count: int, size: int) -> tuple[int, ...]:
    raw = file.read_exactly(position, _CHANNEL_ENTRY_BYTES * count)
    starts = range(0, len(raw), _CHANNEL_ENTRY_BYTES)
    return tuple(int.from_bytes(raw[start : start + size], "little") for start in starts)
