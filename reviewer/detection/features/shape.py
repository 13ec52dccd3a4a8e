"""What tells a discharge that goes on from a blink, a pop or a burst of muscle."""

import numpy as np

from reviewer.detection.features.windows import Windows, mean_square, ratio
from reviewer.recording.signals import Samples

_BURST_S = 0.05


def lopsidedness(windows: Windows) -> Samples:
    """Skewness without its sign, which would only say which way round a derivation is."""
    return _skew(windows.centred)


def slope_lopsidedness(windows: Windows) -> Samples:
    """High where the trace rises faster than it falls, or the reverse."""
    return _skew(windows.slope)


def slope_kurtosis(windows: Windows) -> Samples:
    return ratio(mean_square(windows.slope**2), mean_square(windows.slope) ** 2)


def quietest_second(windows: Windows) -> Samples:
    """Its amplitude in µV, which one transient cannot raise."""
    return np.asarray(windows.shared(_by_second).min(axis=-1))


def steadiness(windows: Windows) -> Samples:
    """The amplitude of the quietest second over that of the loudest."""
    return ratio(quietest_second(windows), windows.shared(_by_second).max(axis=-1))


def burstiness(windows: Windows) -> Samples:
    """How much the fastest activity comes and goes: its coefficient of variation."""
    envelope = _amplitudes(np.diff(windows.slope), round(_BURST_S * windows.rate_hz))
    return ratio(envelope.std(axis=-1), envelope.mean(axis=-1))


def _by_second(windows: Windows) -> Samples:
    return _amplitudes(windows.centred, round(windows.rate_hz))


def _amplitudes(values: Samples, piece: int) -> Samples:
    whole = values[..., : values.shape[-1] // piece * piece]
    return np.sqrt(mean_square(whole.reshape(*values.shape[:-1], -1, piece)))


def _skew(values: Samples) -> Samples:
    cubes = np.einsum("...i,...i,...i->...", values, values, values) / values.shape[-1]
    return ratio(np.abs(cubes), mean_square(values) ** 1.5)
