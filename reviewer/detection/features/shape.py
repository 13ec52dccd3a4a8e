"""Computes the features of waveform shape, with one value for each window.

They tell a sustained discharge from a blink, an electrode pop or a burst of muscle activity. The
slope is the first difference of the samples.
"""

import numpy as np

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import TINY, SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

_ENVELOPE_STEP_S = 0.05
_BEAT_INTERVALS_S = (0.35, 1.3)  # These are 170 and 46 beats a minute.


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
    envelope = windows.cached(_fast_envelope)
    mean_square = np.einsum("ij->i", windows.cached(_fast_squares)) / envelope.shape[1]
    mean = np.einsum("ij->i", envelope) / envelope.shape[1]
    return ratio(np.sqrt(np.maximum(mean_square - mean**2, 0)), mean)


def beat_regularity(windows: SignalWindows) -> Samples32:
    """Return how regularly sharp waves recur at a pulse's rate, as in ECG artifact or chewing.

    The value is the highest autocorrelation of the envelope of fast activity, at those intervals.
    """
    envelope = windows.cached(_fast_envelope)
    shortest, longest = (round(each / _ENVELOPE_STEP_S) for each in _BEAT_INTERVALS_S)
    regularity, scratch = np.empty(len(envelope), np.float32), np.empty_like(envelope[0])
    _highest_autocorrelations(envelope, shortest, longest, scratch, regularity)
    return regularity


def middle_line_length(windows: SignalWindows) -> Samples:
    """Return the mean absolute slope in the middle half of the window."""
    return np.asarray(windows.cached(_middle_half)[0])


def middle_amplitude(windows: SignalWindows) -> Samples:
    """Return the RMS amplitude of the middle half of the window, about the window's mean."""
    return np.asarray(windows.cached(_middle_half)[1])


def _middle_half(windows: SignalWindows) -> Samples:
    results = np.empty((2, len(windows.samples)))
    _measure_middle_halves(windows.samples, windows.mean, results)
    return results


def _fast_envelope(windows: SignalWindows) -> Samples32:
    return np.sqrt(windows.cached(_fast_squares))


def _fast_squares(windows: SignalWindows) -> Samples32:
    """Return the summed squares of the second difference in each 50 ms."""
    piece_length, (count, length) = round(_ENVELOPE_STEP_S * windows.rate_hz), windows.samples.shape
    squares = np.empty((count, (length - 2) // piece_length), np.float32)
    _sum_squared_second_differences(
        windows.samples, piece_length, np.empty(length - 2, np.float32), squares
    )
    return squares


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


@kernel
def _measure_middle_halves(samples: Samples32, means: Samples, results: Samples) -> None:
    first, count = samples.shape[1] // 4, samples.shape[1] // 2
    for row in range(len(samples)):
        x, mean = samples[row, first:], np.float32(means[row])
        slopes = squares = np.float32(0)
        for i in range(count):
            slopes += abs(x[i + 1] - x[i])
            squares += (x[i] - mean) * (x[i] - mean)
        results[0, row], results[1, row] = slopes / count, np.sqrt(squares / count)


@kernel
def _highest_autocorrelations(
    series: Samples32, min_lag: int, max_lag: int, centred: Samples32, highest: Samples32
) -> None:
    """Fill `highest` with each row's highest autocorrelation, or 0 if that is negative."""
    for row in range(len(series)):
        x, total, squares, best = series[row], np.float32(0), np.float32(0), np.float32(0)
        for i in range(len(x)):
            total += x[i]
        mean = total / np.float32(len(x))
        for i in range(len(x)):
            centred[i] = x[i] - mean
            squares += centred[i] * centred[i]
        for lag in range(min_lag, max_lag + 1):
            later, products = centred[lag:], np.float32(0)
            for i in range(len(later)):
                products += centred[i] * later[i]
            best = max(best, products)
        highest[row] = best / (squares + TINY)
