"""Defines how a model cuts a recording into windows, and what it measures in each window.

Model files store the field names of the classes here, so those names can never change.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from reviewer.detection.features.table import FEATURES
from reviewer.errors import NewerVersionError, ReviewerError
from reviewer.processing.blocks import SignalSpec
from reviewer.processing.grid import WindowGrid
from reviewer.processing.preprocessing import Preprocessing
from reviewer.processing.reading import MIN_RATE_HZ, montage_channels, native_rate_hz
from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.interpretation import why_no_eeg
from reviewer.recording.montages import MONTAGES
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples

MIN_JOINT_SHARE = 1 / 2
"""The share of a joint model's channels that must be present and good for a window to be scored."""
ALL_CHANNELS = "all channels"
"""The name that a joint model's single score has in place of a channel's name."""

# These limits lie far above what any recipe uses. They stop a damaged model file from using up all
# the memory.
_MAX_WINDOW_S = 600.0
_MAX_WINDOW_OFFSET = 1000


def check_known(kind: str, names: Iterable[object], table: Collection[object]) -> None:
    """Raise `NewerVersionError` if a model names a feature, learner or the like that `table` lacks.

    A release may add to such a table without a new format version, so the message suggests a newer
    release. `kind` is the word for the table's entries.
    """
    for name in names:
        if name not in table:
            raise NewerVersionError(
                f"This version of the program has no {kind} called {name!r}; a newer one may open "
                "the file."
            )


@dataclass(frozen=True)
class RollingBaseline:
    """The settings of a baseline that follows slow changes in a recording.

    Each channel's baseline comes from nearby windows that are neither very quiet nor very loud.
    """

    span_s: float
    """The length of the stretch from which each estimate is made."""
    every_s: float
    """The time from one estimate to the next."""
    loudness: tuple[str, ...]
    """The features whose sum is a window's loudness, by which a channel's windows are ranked."""
    usual: tuple[float, float]
    """The quantiles of loudness between which a window counts towards the baseline.

    Suppression lies below this range. Seizures and artifacts lie above it.
    """
    loudest_s: float
    """The minimum amount of the loudest time that is left out.

    This lowers the upper quantile for a short clip, which is often cut around a seizure.
    """
    always_usual: float
    """The lowest value to which `loudest_s` can lower the upper quantile."""
    least_spread: float
    """The amount that is added to each standard deviation, so that no z-score becomes huge."""

    def __post_init__(self) -> None:
        low, high = self.usual
        if not (self.loudness and 0 <= low < min(high, self.always_usual) and high <= 1):
            raise ValueError("a rolling baseline needs a loudness feature and valid quantiles")
        if self.least_spread <= 0:
            raise ValueError("a rolling baseline's minimum spread must be above 0")

    def usual_quantiles(self, duration_s: float) -> tuple[float, float]:
        """Return the two quantiles of loudness that apply to a recording of this length."""
        low, high = self.usual
        return low, min(high, max(self.always_usual, 1 - self.loudest_s / duration_s))


@dataclass(frozen=True)
class InputGroup:
    """A group of inputs to the learners: one statistic of some features over nearby windows."""

    features: tuple[str, ...]
    """The names of the features in `FEATURES`. Each gives one input."""
    relative: bool = True
    """True to use z-scores against the baseline, and False to use the features as measured."""
    windows: tuple[int, int] = (0, 0)
    """The offsets of the first and the last window from the window that is being scored."""
    statistic: Literal["mean", "wavering", "trend"] = "mean"
    """The statistic that is taken over those windows.

    `wavering` is the mean absolute difference between successive windows. `trend` is the mean of
    the later half minus the mean of the earlier half.
    """

    def __post_init__(self) -> None:
        first, last = self.windows
        if not (self.features and -_MAX_WINDOW_OFFSET <= first <= last <= _MAX_WINDOW_OFFSET):
            raise ValueError("an input group needs features, and a valid range of nearby windows")


@dataclass(frozen=True)
class FeatureSettings:
    """The settings that lead from a recording to the inputs of a model's learners."""

    montage: str
    """The name of the montage in `MONTAGES` whose derivations are the model's channels."""
    preparation: Preprocessing
    """The preprocessing of those channels."""
    window_s: float
    """The length of a window."""
    step_s: float
    """The time from the start of one window to the start of the next."""
    views: tuple[InputGroup, ...]
    """The input groups, in the order in which the learners get their inputs."""
    rolling: RollingBaseline | None = None
    """The settings of a rolling baseline, or None for one baseline over the whole recording."""
    any_montage: bool = False
    """True to add derivations of neighbouring electrodes if much of the montage is missing."""
    derivations: tuple[str, ...] = ()
    """The names of the montage's derivations that are used. An empty tuple means all of them."""
    joint: bool = False
    """True if the learners see all channels together, and give one score for them all."""
    waveform: bool = False
    """True if a window's samples are inputs too. They follow the inputs of the groups."""
    event_features: tuple[str, ...] = ()
    """The further features that are measured for a second stage."""
    scaling: Literal["standardised", "logarithmic"] | None = None
    """The scaling that is applied to every input, or None for no scaling.

    `standardised` divides by the channel's RMS amplitude in the baseline. `logarithmic` turns x
    into sign(x) ln(1 + |x|).
    """

    def __post_init__(self) -> None:
        check_known("montage", [self.montage], MONTAGES)
        check_known("feature", self.features, FEATURES)
        if not 1 <= self.window_s <= _MAX_WINDOW_S:
            raise ValueError(f"a window must last from 1 to {_MAX_WINDOW_S:g} s")
        if not 1 / self.preparation.rate_hz <= self.step_s <= self.window_s:
            raise ValueError("the step between windows must be from one sample to one window long")
        if self.rolling and min(self.rolling.every_s, self.rolling.span_s) < self.step_s:
            raise ValueError("a rolling baseline's span and interval must be at least one step")
        if not (self.views or self.waveform):
            raise ValueError("a model needs inputs")
        if not self.layout or (self.joint and self.any_montage):
            raise ValueError("this model needs a fixed montage")

    @property
    def features(self) -> tuple[str, ...]:
        """The features to measure: those that the inputs, baseline and second stage need."""
        names = [name for group in self.views for name in group.features]
        names += self.rolling.loudness if self.rolling else ["line_length"]
        names += ["power"] if self.scaling == "standardised" else []
        return tuple(dict.fromkeys([*names, *self.event_features]))

    @property
    def needs_baseline(self) -> bool:
        """True if any input depends on the baseline."""
        return self.scaling == "standardised" or any(group.relative for group in self.views)

    @property
    def width(self) -> int:
        """The number of values kept for a channel's window: its features, then any samples."""
        return len(self.features) + self.waveform * self.grid.window_samples

    @property
    def context_windows(self) -> int:
        """The number of windows on each side of a window on which its inputs can depend."""
        return max((abs(offset) for group in self.views for offset in group.windows), default=0)

    @property
    def layout(self) -> tuple[str, ...]:
        """The names of the model's channels, in order, for a recording with every electrode."""
        names = (each.name for chain in MONTAGES[self.montage](()) for each in chain)
        return self.derivations or tuple(names)

    @property
    def montage_size(self) -> int:
        """The number of scores for each window of a recording with every electrode."""
        return len(self.score_names(self.layout))

    @property
    def grid(self) -> WindowGrid:
        """The model's time grid."""
        return WindowGrid(self.window_s, self.step_s, self.preparation.rate_hz)

    def score_names(self, channels: tuple[str, ...]) -> tuple[str, ...]:
        """Return the names of a window's scores: `channels`, or `ALL_CHANNELS` if joint."""
        return (ALL_CHANNELS,) if self.joint else channels

    def channels(self, recording: Recording, only: Collection[str] = ()) -> list[Derivation]:
        """Return the recording's derivations that the model scores.

        If `only` has names, other derivations are left out. Raise `ReviewerError` if there are too
        few derivations, or if they are sampled too slowly.
        """
        name, wanted = recording.name, only or self.derivations
        available = montage_channels(recording, self.montage, complete=self.any_montage)
        channels = [each for each in available if not wanted or each.name in wanted]
        if channels and (rate_hz := native_rate_hz(channels)) < MIN_RATE_HZ:
            raise ReviewerError(
                f"The EEG of {name} is sampled at {rate_hz:g} Hz, which is too coarse to analyse: "
                f"the detector needs at least {MIN_RATE_HZ:g} Hz."
            )
        if self.joint and 0 < len(channels) < MIN_JOINT_SHARE * len(self.layout):
            raise ReviewerError(
                f"The electrodes of {name} give {len(channels)} of the {len(self.layout)} channels "
                "of this model, which needs at least half of them; use the default model, which "
                "works with any electrodes."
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
            "model scores; use the default model, which works with any electrodes."
        )

    def signal_spec(self, channels: Sequence[Derivation]) -> SignalSpec:
        """Return the spec of the signals that the model needs from the given channels."""
        return SignalSpec(tuple(channels), self.preparation, self.window_s, self.step_s)

    def onsets_s(self, recording: Recording) -> Samples:
        """Return the start of each window. Raise `ReviewerError` if no segment holds a window."""
        onsets_s = self.grid.onsets_s(recording)
        if not len(onsets_s):
            raise ReviewerError(
                f"{recording.name} is too short to analyse: the detector needs "
                f"{self.window_s:g} s without a gap."
            )
        return onsets_s
