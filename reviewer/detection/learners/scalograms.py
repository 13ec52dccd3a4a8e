"""A continuous wavelet transform, as the picture that a network is shown."""

from functools import lru_cache

import numpy as np

from reviewer.detection.learners.learner import Rows

FREQUENCIES = np.geomspace(1 / 256, 48 / 256, 24)
"""In cycles a sample: 1 to 48 Hz at 256 Hz."""
TIMES = 32

_RADIANS = 5.0  # The Morlet wavelet's usual width.
_COARSENING = 4
_AT_ONCE = 32


def scalograms(signals: Rows) -> Rows:
    """(examples, channels, frequencies, times): ln(1 + 10 × amplitude), with the ends wrapped.

    PyWavelets' transform gives every sample at every scale, where a few are needed.
    """
    from scipy.fft import ifft, rfft

    count = signals.shape[-1]
    pictures = np.empty((*signals.shape[:2], len(FREQUENCIES), TIMES), np.float32)
    for first in range(0, len(signals), _AT_ONCE):
        # A wavelet has no negative frequencies, and next to none above a quarter of the rate.
        spectra = rfft(signals[first:][:_AT_ONCE])[..., None, : count // _COARSENING]
        amplitudes = np.abs(ifft(spectra * _wavelets(count), overwrite_x=True))
        edges = np.linspace(0, amplitudes.shape[-1], TIMES + 1).astype(int)
        means = np.add.reduceat(amplitudes, edges[:-1], axis=-1) / np.diff(edges)
        pictures[first:][:_AT_ONCE] = np.log1p(10 * means)
    return pictures


@lru_cache(maxsize=2)
def _wavelets(count: int) -> Rows:
    """Their spectra, scaled so that a sine of amplitude 1 gives 1."""
    frequencies = np.arange(count // _COARSENING) / count
    gains = np.exp(-0.5 * (_RADIANS * (frequencies / FREQUENCIES[:, None] - 1)) ** 2)
    return np.asarray(gains * 2 / _COARSENING, np.float32)
