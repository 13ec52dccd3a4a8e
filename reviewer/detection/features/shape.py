"""What tells a discharge that goes on from a blink, a pop or a burst of muscle."""

import numpy as np

from reviewer.detection.compiled import kernel
from reviewer.detection.features.windows import Windows, ratio
from reviewer.recording.signals import Samples, Singles

_BURST_S = 0.05


def lopsidedness(windows: Windows) -> Samples:
    """Skewness without its sign, which would only say which way round a derivation is."""
    return ratio(np.abs(windows.cubes), windows.variance**1.5)


def slope_lopsidedness(windows: Windows) -> Samples:
    """High where the trace rises faster than it falls, or the reverse."""
    return ratio(np.abs(windows.slope_cubes), windows.slope_squares**1.5)


def slope_kurtosis(windows: Windows) -> Samples:
    return ratio(windows.slope_fourths, windows.slope_squares**2)


def quietest_second(windows: Windows) -> Samples:
    """Its amplitude in µV, which one transient cannot raise."""
    return np.asarray(windows.shared(_by_second).min(axis=0))


def steadiness(windows: Windows) -> Samples:
    """The amplitude of the quietest second over that of the loudest."""
    return ratio(quietest_second(windows), windows.shared(_by_second).max(axis=0))


def burstiness(windows: Windows) -> Samples:
    """How much the fastest activity comes and goes: its coefficient of variation."""
    piece, (count, length) = round(_BURST_S * windows.rate_hz), windows.samples.shape
    envelope = np.empty((count, (length - 2) // piece), np.float32)
    _bend_squares(windows.samples, piece, np.empty(length - 2, np.float32), envelope)
    mean_square = np.einsum("ij->i", envelope) / envelope.shape[1]
    mean = np.einsum("ij->i", np.sqrt(envelope)) / envelope.shape[1]
    return ratio(np.sqrt(np.maximum(mean_square - mean**2, 0)), mean)


def _by_second(windows: Windows) -> Samples:
    """(seconds, windows)."""
    second, (count, length) = round(windows.rate_hz), windows.samples.shape
    squares = np.empty((length // second, count))
    _piece_squares(windows.samples, windows.mean, second, squares)
    return np.sqrt(squares)


@kernel
def _piece_squares(samples: Singles, means: Samples, piece: int, squares: Samples) -> None:
    for row in range(len(samples)):
        mean = np.float32(means[row])
        for number in range(len(squares)):
            x, total = samples[row, number * piece :], np.float32(0)
            for i in range(piece):
                total += (x[i] - mean) * (x[i] - mean)
            squares[number, row] = total / piece


@kernel
def _bend_squares(samples: Singles, piece: int, scratch: Singles, sums: Singles) -> None:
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
