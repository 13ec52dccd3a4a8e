"""What tells a discharge that goes on from a blink, a pop or a burst of muscle."""

import numpy as np

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

_BURST_S = 0.05


def absolute_skewness(windows: SignalWindows) -> Samples:
    """Skewness without its sign, which would only say which way round a derivation is."""
    return ratio(np.abs(windows.cubes), windows.variance**1.5)


def slope_absolute_skewness(windows: SignalWindows) -> Samples:
    """High where the trace rises faster than it falls, or the reverse."""
    return ratio(np.abs(windows.slope_cubes), windows.slope_squares**1.5)


def slope_kurtosis(windows: SignalWindows) -> Samples:
    return ratio(windows.slope_fourths, windows.slope_squares**2)


def quietest_second(windows: SignalWindows) -> Samples:
    """Its amplitude in µV, which one transient cannot raise."""
    return np.asarray(windows.shared(_by_second).min(axis=0))


def steadiness(windows: SignalWindows) -> Samples:
    """The amplitude of the quietest second over that of the loudest."""
    return ratio(quietest_second(windows), windows.shared(_by_second).max(axis=0))


def burstiness(windows: SignalWindows) -> Samples:
    """How much the fastest activity comes and goes: its coefficient of variation."""
    piece, (count, length) = round(_BURST_S * windows.rate_hz), windows.samples.shape
    envelope = np.empty((count, (length - 2) // piece), np.float32)
    _bend_squares(windows.samples, piece, np.empty(length - 2, np.float32), envelope)
    mean_square = np.einsum("ij->i", envelope) / envelope.shape[1]
    mean = np.einsum("ij->i", np.sqrt(envelope)) / envelope.shape[1]
    return ratio(np.sqrt(np.maximum(mean_square - mean**2, 0)), mean)


def _by_second(windows: SignalWindows) -> Samples:
    """(seconds, windows)."""
    second, (count, length) = round(windows.rate_hz), windows.samples.shape
    squares = np.empty((length // second, count))
    _piece_squares(windows.samples, windows.mean, second, squares)
    return np.sqrt(squares)


@kernel
def _piece_squares(samples: Samples32, means: Samples, piece: int, squares: Samples) -> None:
    for row in range(len(samples)):
        mean = np.float32(means[row])
        for number in range(len(squares)):
            x, total = samples[row, number * piece :], np.float32(0)
            for i in range(piece):
                total += (x[i] - mean) * (x[i] - mean)
            squares[number, row] = total / piece


@kernel
def _bend_squares(samples: Samples32, piece: int, scratch: Samples32, sums: Samples32) -> None:
    for row in range(len(samples)):
        x, out = samples[row], sums[row]
        for i in range(len(scratch)):
            bend = x[i + 2] - x[i + 1] - x[i + 1] + x[i]
            scratch[i] = bend * bend
        for number in range(len(out)):
            out[number] = 0
        for offset in range(piece):
            for number in range(len(out)):
                out[number] += scratch[np.uint64(number * piece + offset)]
