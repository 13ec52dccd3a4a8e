"""How a model cuts a recording into windows, and what it measures in each."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from reviewer.detection.features.table import FEATURES
from reviewer.errors import ReviewerError
from reviewer.processing.blocks import SignalSpec
from reviewer.processing.grid import WindowGrid
from reviewer.processing.preprocessing import Preprocessing
from reviewer.processing.reading import MIN_RATE_HZ, montage_channels
from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.interpretation import why_no_eeg
from reviewer.recording.montages import MONTAGES
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples

# Far above any recipe's, so that a damaged model cannot ask for all the memory.
_LONGEST_WINDOW_S = 600.0
_FARTHEST_WINDOW = 1000

MIN_JOINT_SHARE = 1 / 2
"""The share of a joint model's channels without which it gives no score."""
ALL_CHANNELS = "all channels"
"""Names a joint model's one score."""


def check_known(kind: str, names: Iterable[object], table: Collection[object]) -> None:
    """A release may add to a table that model files name, without a new format version."""
    for name in names:
        if name not in table:
            raise ValueError(
                f"this release has no {kind} called {name!r}; a newer one may open the file"
            )


@dataclass(frozen=True)
class RollingBaseline:
    """A baseline that follows the recording, from the windows of middling loudness nearby."""

    span_s: float
    every_s: float
    loudness: tuple[str, ...]
    """The features whose mean ranks a channel's windows."""
    usual: tuple[float, float]
    """The ranks that count. Below them lies suppression; above them, seizures and artifacts."""
    loudest_s: float
    """At least this much never counts, since a clip is often cut around a seizure."""
    always_usual: float
    """Yet the ranks up to this one do, however short the clip."""
    least_spread: float

    def __post_init__(self) -> None:
        low, high = self.usual
        if not (self.loudness and 0 <= low < min(high, self.always_usual) and high <= 1):
            raise ValueError("a rolling baseline needs windows that count as usual")
        if self.least_spread <= 0:
            raise ValueError("the least spread must be above 0")

    def usual_ranks(self, duration_s: float) -> tuple[float, float]:
        low, high = self.usual
        return low, min(high, max(self.always_usual, 1 - self.loudest_s / duration_s))


@dataclass(frozen=True)
class InputGroup:
    """Some features over some windows, as inputs to the learners."""

    features: tuple[str, ...]
    relative: bool = True
    """As z-scores against the baseline, or else as they were measured."""
    windows: tuple[int, int] = (0, 0)
    """The first and the last, counted from the one that is being scored."""
    statistic: Literal["mean", "wavering", "trend"] = "mean"
    """`wavering` is the mean step between windows, and `trend` the later half less the earlier."""

    def __post_init__(self) -> None:
        first, last = self.windows
        if not (self.features and -_FARTHEST_WINDOW <= first <= last <= _FARTHEST_WINDOW):
            raise ValueError("a view needs features, and nearby windows in order")


@dataclass(frozen=True)
class FeatureSettings:
    montage: str
    preparation: Preprocessing
    window_s: float
    step_s: float
    views: tuple[InputGroup, ...]
    rolling: RollingBaseline | None = None
    """Without it, one baseline stands for the whole recording."""
    any_montage: bool = False
    """Whether other derivations make up for a montage that the recording mostly lacks."""
    derivations: tuple[str, ...] = ()
    """Those of the montage that are used, where not all are."""
    joint: bool = False
    """Whether the channels are shown side by side, for one score."""
    waveform: bool = False
    """Whether the samples themselves are inputs, after those of the views."""
    scaling: Literal["standardised", "logarithmic"] | None = None
    """Of the inputs: over their channel's usual amplitude, or as sign(x) ln(1 + |x|)."""

    def __post_init__(self) -> None:
        check_known("montage", [self.montage], MONTAGES)
        check_known("feature", self.features, FEATURES)
        if not 1 <= self.window_s <= _LONGEST_WINDOW_S:
            raise ValueError(f"a window must last from 1 to {_LONGEST_WINDOW_S:g} s")
        if not 1 / self.preparation.rate_hz <= self.step_s <= self.window_s:
            raise ValueError("windows must advance, and leave nothing out")
        if self.rolling and min(self.rolling.every_s, self.rolling.span_s) < self.step_s:
            raise ValueError("a rolling baseline must span, and advance by, a window or more")
        if not (self.views or self.waveform):
            raise ValueError("a model needs inputs")
        if not self.layout or (self.joint and self.any_montage):
            raise ValueError("this model needs a fixed montage")

    @property
    def features(self) -> tuple[str, ...]:
        """Those of the views, and what a baseline needs."""
        names = [name for view in self.views for name in view.features]
        names += self.rolling.loudness if self.rolling else ["line_length"]
        names += ["power"] if self.scaling == "standardised" else []
        return tuple(dict.fromkeys(names))

    @property
    def needs_baseline(self) -> bool:
        return self.scaling == "standardised" or any(view.relative for view in self.views)

    @property
    def width(self) -> int:
        """What is kept of one channel's window: its features, then perhaps its samples."""
        return len(self.features) + self.waveform * self.grid.window_samples

    @property
    def context_windows(self) -> int:
        """How many windows to either side a window's inputs depend on."""
        return max((abs(offset) for view in self.views for offset in view.windows), default=0)

    @property
    def layout(self) -> tuple[str, ...]:
        """The channels of a recording that has every electrode."""
        names = (each.name for chain in MONTAGES[self.montage](()) for each in chain)
        return self.derivations or tuple(names)

    @property
    def montage_size(self) -> int:
        """How many scores a window of such a recording has."""
        return len(self.scored(self.layout))

    def scored(self, channels: tuple[str, ...]) -> tuple[str, ...]:
        return (ALL_CHANNELS,) if self.joint else channels

    def channels(self, recording: Recording, only: Collection[str] = ()) -> list[Derivation]:
        """The derivations to score, or a sentence on why there are none."""
        channels = montage_channels(recording, self.montage, complete=self.any_montage)
        only = only or self.derivations
        name, channels = recording.name, [c for c in channels if c.name in only or not only]
        if channels and (rate_hz := max(c.rate_hz for c in channels)) < MIN_RATE_HZ:
            raise ReviewerError(f"The EEG of {name}, at {rate_hz:g} Hz, is too coarse to analyse.")
        if self.joint and 0 < len(channels) < MIN_JOINT_SHARE * len(self.layout):
            raise ReviewerError(
                f"The electrodes of {name} give {len(channels)} of the {len(self.layout)} channels "
                "that this model sees together, and it needs half; the default model takes any."
            )
        if channels:
            return channels
        if not any(signal.kind is SignalKind.EEG and signal.usable for signal in recording.signals):
            reason = why_no_eeg(recording.signals)
            raise ReviewerError(
                f"{name} has no EEG in which to look for seizures. {reason}".strip()
            )
        raise ReviewerError(
            f"The electrodes of {name} give none of the {self.montage.lower()} channels that this "
            "model scores; the default model takes any."
        )

    @property
    def grid(self) -> WindowGrid:
        """The model's time grid."""
        return WindowGrid(self.window_s, self.step_s, self.preparation.rate_hz)

    def signal_spec(self, channels: Sequence[Derivation]) -> SignalSpec:
        """Return the spec of the signals that the model needs from the given channels."""
        return SignalSpec(tuple(channels), self.preparation, self.window_s, self.step_s)

    def onsets_s(self, recording: Recording) -> Samples:
        """When each window starts. None spans a gap."""
        onsets_s = self.grid.onsets_s(recording)
        if not len(onsets_s):
            raise ReviewerError(
                f"{recording.name} is too short to analyse: the detector needs "
                f"{self.window_s:g} s without a gap."
            )
        return onsets_s
