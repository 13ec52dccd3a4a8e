"""Recognises the common artifacts in an event, by the rules that a reader would use.

The limits lie between the values of simulated artifacts and those of marked seizures. A seizure can
be covered by an artifact, so only the field of a blink lowers an event's confidence.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reviewer.detection.second_stage.measures import MEASURES, EventWindows

# Each measure of a blink's field goes from no sign of a blink to a full one in this range.
# A frontal seizure is on one side, or reaches further back, so it fails at least one of them.
_EYE_SHARE_RANGE = (0.65, 0.85)
_FRONTOPOLAR_EXCESS_RANGE = (0.25, 0.45)
_MIRROR_RANGE = (0.65, 0.85)
_BALANCE_RANGE = (0.3, 0.5)
_MIN_CHANNELS_FOR_A_FIELD = 8


def blink_likeness(event: EventWindows) -> float:
    """Return how far the event has the field of blinking, from 0 to 1."""
    if not _shows_a_field(event):
        return 0.0
    signs = (
        np.interp(event.power_mean("eye_share"), _EYE_SHARE_RANGE, (0, 1)),
        np.interp(MEASURES["frontopolar_power"].compute(event), _FRONTOPOLAR_EXCESS_RANGE, (0, 1)),
        np.interp(event.power_mean("mirror_correlation"), _MIRROR_RANGE, (0, 1)),
        np.interp(_balance(event), _BALANCE_RANGE, (0, 1)),
    )
    return float(min(signs))


def _balance(event: EventWindows) -> float:
    """Return the share of the event's power that the other side of the head matches."""
    return float(np.minimum(event.power_shares, event.power_shares[event.layout.mirrors]).sum())


def _is_everywhere(event: EventWindows) -> bool:
    """Return True if the amplitude is far above its baseline in nearly every channel."""
    z_scores = event.window_weights @ event.z_scores[event.event, :, event.columns["ln_amplitude"]]
    return _shows_a_field(event) and bool(np.quantile(z_scores, 0.2) > 1.2)


def _shows_a_field(event: EventWindows) -> bool:
    """Return True if there are enough channels to tell a focal seizure from an artifact's field."""
    return len(event.channel_weights) >= _MIN_CHANNELS_FOR_A_FIELD


def _is_mainly_muscle(event: EventWindows) -> bool:
    return event.mean_z("ln_30_40_hz") - event.mean_z("ln_5_8_hz") > 0.8


def _is_opposed(event: EventWindows, limit: float) -> bool:
    """Return True if a channel mirrors its partner upside down, which the brain seldom causes."""
    return bool((event.window_weights @ event.feature("mirror_correlation")).min() < -limit)


def _is_chewing(event: EventWindows) -> bool:
    has_bursts = event.power_mean("burstiness") > 0.75
    return _is_mainly_muscle(event) and has_bursts and event.power_mean("beat_regularity") > 0.3


def _is_muscle(event: EventWindows) -> bool:
    return _is_mainly_muscle(event) and event.power_mean("ln_mobility") > -0.1


def _is_bad_electrode(event: EventWindows) -> bool:
    share = (event.layout.has_electrode @ event.power_shares).max(initial=0)
    return bool(
        _shows_a_field(event) and share > 0.5 and event.power_mean("distant_correlation") < 0.4
    )


def _is_heartbeat(event: EventWindows) -> bool:
    is_sharp = event.power_mean("ln_slope_kurtosis") > 1.6
    return is_sharp and event.power_mean("beat_regularity") > 0.3 and _is_opposed(event, 0.2)


def _is_movement(event: EventWindows) -> bool:
    is_slow = event.power_mean("ln_mobility") < -1.4
    return is_slow and _is_everywhere(event) and _is_opposed(event, 0.2)


def _is_common_signal(event: EventWindows) -> bool:
    is_shared = event.power_mean("common_share") > 0.35
    return is_shared and _is_everywhere(event) and _is_opposed(event, 0.35)


def _is_eye_movement(event: EventWindows) -> bool:
    is_frontal = event.power_shares[event.layout.is_frontal].sum() > 0.6
    return bool(is_frontal and event.power_mean("mirror_correlation") < -0.2)


@dataclass(frozen=True)
class ArtifactRule:
    """A kind of artifact, and the test for it."""

    name: str
    """The artifact, in words that can follow "It looks like"."""
    sign: str
    """What the test found, in a reader's words."""
    matches: Callable[[EventWindows], bool]


ARTIFACT_RULES = (
    ArtifactRule(
        "blinking", "frontopolar, and alike on both sides", lambda event: blink_likeness(event) > 0
    ),
    ArtifactRule("chewing", "regular bursts of muscle", _is_chewing),
    ArtifactRule("muscle", "mostly irregular fast activity", _is_muscle),
    ArtifactRule("a bad electrode", "no distant channel follows it", _is_bad_electrode),
    ArtifactRule("ECG artifact", "sharp waves at a pulse's rate", _is_heartbeat),
    ArtifactRule("movement", "slow waves without a field", _is_movement),
    ArtifactRule("a loose ground or cable", "one signal on all electrodes", _is_common_signal),
    ArtifactRule("eye movements", "frontal, and opposite on the two sides", _is_eye_movement),
)
"""The rules, in the order in which they are tried."""


def likely_artifact(event: EventWindows) -> ArtifactRule | None:
    """Return the first rule that the event matches, or None if it looks like no artifact."""
    return next((rule for rule in ARTIFACT_RULES if rule.matches(event)), None)
