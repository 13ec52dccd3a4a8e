"""Says how a recording's channels lie to each other on the head, judging by their names."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from reviewer.recording.electrodes import mirror_electrode, position
from reviewer.recording.signals import Indices, Mask, Samples32

_ROWS_ABOVE_THE_EYES = ("Fp", "AF")


class ChannelLayout:
    """The relations among some channels. A name such as `EEG 1` gives a channel no place."""

    def __init__(self, channels: Sequence[str]) -> None:
        pairs = [channel.split("-") for channel in channels]
        electrodes = [set(pair) for pair in pairs]
        # An electrode that every channel has is the reference, and does not count as shared.
        reference = set.intersection(*electrodes) if len(channels) > 2 else set()
        self.is_independent: Mask = np.array(
            [[own & other <= reference for other in electrodes] for own in electrodes]
        ) & ~np.eye(len(channels), dtype=bool)
        """A (channels, channels) mask of the pairs that share no electrode."""
        self.has_electrode: Mask = np.array(
            [
                [name in each for each in electrodes]
                for name in sorted(set.union(*electrodes) - reference)
            ],
            bool,
        ).reshape(-1, len(channels))
        """An (electrodes, channels) mask of the channels to which each electrode belongs."""
        mirrored = ["-".join(map(_mirror_if_known, pair)) for pair in pairs]
        self.mirrors: Indices = np.array(
            [channels.index(name) if name in channels else own for own, name in enumerate(mirrored)]
        )
        """The index of each channel's partner on the other side, or its own if it has none."""
        self.blink_signs: Samples32 = np.array(
            [_is_above_an_eye(pair[0]) - _is_above_an_eye(pair[-1]) for pair in pairs], np.float32
        )
        """The sign with which a blink shows in each channel next to the eyes, and 0 elsewhere."""
        self.is_frontal: Mask = np.array([each[0].startswith(("F", "AF")) for each in pairs])
        """A mask of the channels whose first electrode is frontal."""


@lru_cache(maxsize=32)
def channel_layout(channels: tuple[str, ...]) -> ChannelLayout:
    """Return the layout of the channels with these names. Callers must not change its arrays."""
    return ChannelLayout(channels)


def _mirror_if_known(electrode: str) -> str:
    return mirror_electrode(electrode) if position(electrode) else electrode


def _is_above_an_eye(electrode: str) -> int:
    return int(electrode.startswith(_ROWS_ABOVE_THE_EYES))
