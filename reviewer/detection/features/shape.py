"""Computes the features of waveform shape, with one value for each window.

They tell a sustained discharge from a blink, an electrode pop or a burst of muscle activity. The
slope is the first difference of the samples.
"""

import numpy as np

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

_ENVELOPE_STEP_S = 0.05


def absolute_skewness(windows: SignalWindows) -> Samples:
    """Return the skewness without its sign, which depends only on the derivation's polarity."""
    return ratio(np.abs(windows.third_moment), windows.variance**1.5)


def slope_absolute_skewness(windows: SignalWindows) -> Samples:
    """Return the absolute skewness of the slope.

    The value is high where the trace rises faster than it falls, or falls faster than it rises.
    """
    return ratio(np.abs(windows.slope_third_moment), windows.slope_second_moment**1.5)


def slope_kurtosis(windows: SignalWindows) -> Samples:
    """Return the kurtosis of the slope, which is high where a few steep edges stand out."""
    return ratio(windows.slope_fourth_moment, windows.slope_second_moment**2)


def quietest_second(windows: SignalWindows) -> Samples:
    """Return the RMS amplitude of the quietest second, in µV. One transient cannot raise it."""
    return np.asarray(windows.cached(_rms_by_second).min(axis=0))


def steadiness(windows: SignalWindows) -> Samples:
    """Return the ratio of the lowest to the highest RMS amplitude among the window's seconds."""
    return ratio(quietest_second(windows), windows.cached(_rms_by_second).max(axis=0))


def burstiness(windows: SignalWindows) -> Samples:
    """Return how much the amplitude of the fastest activity varies within the window.

    The value is the coefficient of variation of an envelope: the RMS of the second difference in
    each 50 ms.
    """
    piece_length, (count, length) = round(_ENVELOPE_STEP_S * windows.rate_hz), windows.samples.shape
    envelope = np.empty((count, (length - 2) // piece_length), np.float32)
    _sum_squared_second_differences(
        windows.samples, piece_length, np.empty(length - 2, np.float32), envelope
    )
    mean_square = np.einsum("ij->i", envelope) / envelope.shape[1]
    mean = np.einsum("ij->i", np.sqrt(envelope)) / envelope.shape[1]
    return ratio(np.sqrt(np.maximum(mean_square - mean**2, 0)), mean)


def _rms_by_second(windows: SignalWindows) -> Samples:
    """Return each second's RMS amplitude about the window's mean, as (seconds, windows)."""
    samples_per_second, (count, length) = round(windows.rate_hz), windows.samples.shape
    squares = np.empty((length // samples_per_second, count))
    _mean_squares_by_piece(windows.samples, windows.mean, samples_per_second, squares)
    return np.sqrt(squares)


@kernel
def _mean_squares_by_piece(
    samples: Samples32, means: Samples, piece_length: int, squares: Samples
) -> None:
    for row in range(len(samples)):
        mean = np.float32(means[row])
        for number in range(len(squares)):
            x, total = samples[row, number * piece_length :], np.float32(0)
            for i in range(piece_length):
                total += (x[i] - mean) * (x[i] - mean)
            squares[number, row] = total / piece_length


@kernel
def _sum_squared_second_differences(
    samples: Samples32, piece_length: int, scratch: Samples32, sums: Samples32
) -> None:
    for row in range(len(samples)):
        x, out = samples[row], sums[row]
        for i in range(len(scratch)):
            second_difference = x[i + 2] - x[i + 1] - x[i + 1] + x[i]
            scratch[i] = second_difference * second_difference
        for number in range(len(out)):
            out[number] = 0
        for offset in range(piece_length):
            for number in range(len(out)):
                out[number] += scratch[np.uint64(number * piece_length + offset)]
