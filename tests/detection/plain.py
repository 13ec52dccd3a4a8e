"""Plain versions of the fast paths, in double precision, for the tests to compare with."""

import numpy as np
import pywt
from scipy import signal, stats

from reviewer.recording.derivations import read_derivations


def preprocessed(recording, channels, segment, preprocessing, samples):
    rate_hz = preprocessing.rate_hz
    waves = read_derivations(recording, channels, segment, rate_hz, samples.start, samples.stop)
    sections = signal.butter(
        preprocessing.filter_order, preprocessing.band_hz, "bandpass", fs=rate_hz, output="sos"
    )
    return signal.sosfiltfilt(sections, waves)


def denoised(waves, denoising, epochs):
    cleaned = []
    for band in pywt.wavedec(waves, denoising.wavelet, "periodization", denoising.levels):
        values = band.reshape(len(waves), epochs, -1)
        median = np.median(values, axis=2, keepdims=True)
        deviation = np.abs(values - median)
        limit = denoising.outlier_sd * 1.4826 * np.median(deviation, axis=2, keepdims=True)
        cleaned.append(np.where(deviation > limit, median, values).reshape(len(waves), -1))
    return pywt.waverec(cleaned, denoising.wavelet, "periodization")


def paper_features(x, rate_hz):
    """Return the sixteen features of Hirpara et al. for an array of (windows, samples)."""
    slope, (hz, power) = np.diff(x), _periodogram(x, rate_hz)
    mobility, lags = slope.std(axis=1) / x.std(axis=1), (1, 2, 4, 8)
    steps = [np.abs(x[:, lag:] - x[:, :-lag]).mean(axis=1) for lag in lags]
    bands = {
        "delta": (1, 3),
        "theta": (4, 7),
        "alpha": (8, 12),
        "beta": (13, 30),
        "gamma": (30, 40),
    }
    return {
        "mean": x.mean(axis=1),
        "standard_deviation": x.std(axis=1),
        "kurtosis": stats.kurtosis(x, axis=1, fisher=False),
        "line_length": np.abs(slope).mean(axis=1) * rate_hz,
        "power": (mean_square := (x**2).mean(axis=1)),
        "log_power": np.log10(mean_square),
        "mobility": mobility,
        "complexity": np.diff(slope).std(axis=1) / slope.std(axis=1) / mobility,
        "peak_count": ((slope[:, :-1] > 0) & (slope[:, 1:] <= 0)).sum(axis=1),
        "fractal_dimension": 2 - np.polyfit(np.log(lags), np.log(steps), 1)[0],
        "zero_crossings": np.diff(x > 0).sum(axis=1),
    } | {
        f"{name}_power": power[:, (hz >= a) & (hz < b)].sum(axis=1)
        for name, (a, b) in bands.items()
    }


def further_features(x, rate_hz):
    """Return the default model's features that are not just logarithms of the paper's."""
    slope, (hz, power) = np.diff(x), _periodogram(x, rate_hz)
    seconds = _rms_by_piece(x - x.mean(axis=1, keepdims=True), rate_hz)
    whitened, band = power * np.where(hz < 20.1, hz, 0), (hz >= 1) & (hz < 20.1)
    shares = whitened[:, band] / whitened[:, band].sum(axis=1, keepdims=True)
    threes = shares[:, :-2] + shares[:, 1:-1] + shares[:, 2:]
    rises, late = _autocorrelation_rises(power, x.shape[1], rate_hz)
    whitened_rises, whitened_late = _autocorrelation_rises(whitened, x.shape[1], rate_hz)
    logarithms = {
        "ln_quietest_second": seconds.min(axis=1),
        "ln_steadiness": seconds.min(axis=1) / seconds.max(axis=1),
        "ln_slope_kurtosis": (slope**4).mean(axis=1) / (slope**2).mean(axis=1) ** 2,
        "ln_period": rises.argmax(axis=1) / rate_hz + 0.08,
        "ln_peak_frequency": hz[band][threes.argmax(axis=1) + 1],
    }
    return {name: np.log(values + 1e-4) for name, values in logarithms.items()} | {
        "lopsidedness": np.abs(stats.skew(x, axis=1)),
        "slope_lopsidedness": np.abs((slope**3).mean(axis=1)) / (slope**2).mean(axis=1) ** 1.5,
        "burstiness": stats.variation(_rms_by_piece(np.diff(slope), rate_hz // 20), axis=1),
        "rhythmicity": rises.max(axis=1),
        "lasting_rhythmicity": late.max(axis=1),
        "tilted_rhythmicity": whitened_rises.max(axis=1),
        "lasting_tilted_rhythmicity": whitened_late.max(axis=1),
        "peak_share": threes.max(axis=1),
        "tilted_entropy": stats.entropy(shares, axis=1),
    }


def is_poor(first, second):
    """Return whether a channel's window is poor, from its two signals as (seconds, samples)."""
    spectrum = np.fft.rfft(first - second)[:, :64]
    power = np.pad(2 * np.abs(spectrum / first.shape[1]) ** 2, ((0, 0), (0, 64)))
    total = power[:, 1:].sum(axis=1)
    hum = np.maximum(power[:, 49:52].sum(axis=1), power[:, 59:62].sum(axis=1))
    is_poor_second = ((hum > 200**2) & (hum > total / 2)) | (total > 1500**2) | (total < 0.3**2)
    for x in (first, second):
        low, high = x.min(axis=1, keepdims=True), x.max(axis=1, keepdims=True)
        at_extremes = np.minimum(x - low, high - x) <= 0.005 * (high - low)
        is_poor_second |= (at_extremes.mean(axis=1) > 0.5) | (x.std(axis=1) < 0.3)
    bands = power[:, 1:41].mean(axis=0).reshape(4, 10).sum(axis=1)
    return is_poor_second.sum() >= 2 or (bands[3] > 20**2 and bands.max() < 2 * bands.min())


def group_inputs(values, group, window, channel):
    """Return a group's inputs, from one segment's (windows, channels, the group's features)."""
    neighbours = np.clip(
        window + np.arange(group.windows[0], group.windows[1] + 1), 0, len(values) - 1
    )
    around, half = values[neighbours, channel], len(neighbours) // 2
    around = np.where(np.isnan(around), values[window, channel], around)
    if group.statistic == "trend":
        return around[-half:].mean(axis=0) - around[:half].mean(axis=0)
    return (np.abs(np.diff(around, axis=0)) if group.statistic == "wavering" else around).mean(
        axis=0
    )


def _periodogram(x, rate_hz):
    hz, density = signal.periodogram(x, rate_hz, "hann")
    density[:, [0, -1]] *= 2
    return np.round(hz, 9), density * hz[1]


def _rms_by_piece(x, piece):
    pieces = x[:, : x.shape[1] // piece * piece].reshape(len(x), -1, piece)
    return np.sqrt((pieces**2).mean(axis=2))


def _autocorrelation_rises(power, count, rate_hz):
    taper_covariance = np.fft.irfft(np.abs(np.fft.rfft(signal.get_window("hann", count))) ** 2)
    covariance = np.fft.irfft(power)[:, : rate_hz + 1] / taper_covariance[: rate_hz + 1]
    correlation = covariance / covariance[:, :1]
    rises = correlation - np.minimum.accumulate(correlation, axis=1)
    return rises[:, round(0.08 * rate_hz) :], correlation[:, rate_hz // 2 :]
