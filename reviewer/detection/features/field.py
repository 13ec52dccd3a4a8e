"""Computes the features of a channel's field, which compare it with the other channels.

They tell a discharge of the brain from a blink, which is alike above both eyes; from a bad
electrode, which no distant channel follows; and from a signal that all electrodes pick up. Poor
channels are left out, and a feature is 0 if there is no channel to compare with.
"""

import numpy as np

from reviewer.detection.channel_layout import channel_layout
from reviewer.processing.windows import TINY, SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32


def mirror_correlation(windows: SignalWindows) -> Samples32:
    """Return the correlation with the same channel on the other side of the head.

    It is near 1 for a blink, and negative for a horizontal eye movement.
    """
    mirrors = channel_layout(windows.channels).mirrors
    own = np.arange(len(mirrors))
    return _as_rows(windows.cached(_correlations)[:, own, mirrors] * (mirrors != own))


def distant_correlation(windows: SignalWindows) -> Samples32:
    """Return the highest absolute correlation with a channel that has other electrodes."""
    return _as_rows(np.sqrt(windows.cached(_distant_squares).max(axis=1)))


def common_share(windows: SignalWindows) -> Samples32:
    """Return the mean share of variance in common with the channels that have other electrodes."""
    is_independent = channel_layout(windows.channels).is_independent
    counts = windows.is_good.T.astype(np.float32) @ is_independent.astype(np.float32)
    return _as_rows(windows.cached(_distant_squares).sum(axis=1) / np.maximum(counts, 1))


def eye_share(windows: SignalWindows) -> Samples32:
    """Return the share of variance that is explained by what the channels above the eyes share."""
    signs = channel_layout(windows.channels).blink_signs
    covariances = windows.cached(_correlations) @ signs
    return _as_rows(ratio(covariances**2, (covariances @ signs)[:, None]).clip(0, 1))


def _correlations(windows: SignalWindows) -> Samples32:
    """Return the correlations as (windows, channels, channels), with 0 for a poor channel."""
    shape, count = windows.is_good.shape, windows.samples.shape[1]
    samples = windows.samples.reshape(*shape, count).swapaxes(0, 1)
    means = windows.mean.reshape(shape).T.astype(np.float32)
    covariances = samples @ samples.swapaxes(1, 2) - count * means[:, :, None] * means[:, None]
    scales = windows.is_good / np.sqrt(count * windows.variance.reshape(shape) + TINY)
    scales = scales.T.astype(np.float32)
    return np.asarray((covariances * scales[:, :, None] * scales[:, None]).clip(-1, 1))


def _distant_squares(windows: SignalWindows) -> Samples32:
    """Return the squared correlations, with 0 for two channels that share an electrode."""
    is_independent = channel_layout(windows.channels).is_independent
    return np.asarray(windows.cached(_correlations) ** 2 * is_independent)


def _as_rows(values: Samples | Samples32) -> Samples32:
    """Turn (windows, channels) into one value for each row of `SignalWindows`."""
    return values.T.astype(np.float32).ravel()
