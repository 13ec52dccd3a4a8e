"""Lists every feature by name, and computes the features that a model asks for.

Model files store these names, so neither a name nor what it computes may ever change.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.features import classic, field, information, shape
from reviewer.detection.features.rhythm import (
    fast_peak,
    periodicity,
    spectral_peak,
    whitened_periodicity,
)
from reviewer.processing.windows import TINY, Feature, SignalWindows

Features = NDArray[np.float32]
"""An array of feature values, usually of the shape (windows, channels, features)."""

# Khan et al. divide the spectrum into these bands.
_KHAN_BANDS_HZ = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, 50),
}


def _ln(feature: Feature, exponent: float = 1) -> Feature:
    """Return a feature that is the natural logarithm of `feature` to the power of `exponent`.

    The logarithm turns a difference in gain into an offset, which subtracting the baseline removes.
    """
    return lambda windows: exponent * np.log(feature(windows) + 1e-4)


def _ln_amplitude(low_hz: float, high_hz: float) -> Feature:
    return _ln(classic.band_power(low_hz, high_hz), 0.5)


FEATURES: dict[str, Feature] = {
    "mean": lambda windows: windows.mean,
    "standard_deviation": classic.standard_deviation,
    "kurtosis": classic.kurtosis,
    "line_length": classic.line_length,
    "power": classic.power,
    "log_power": lambda windows: np.log10(classic.power(windows) + TINY),
    "mobility": classic.mobility,
    "complexity": classic.complexity,
    "peak_count": classic.peak_count,
    "fractal_dimension": classic.fractal_dimension,
    "zero_crossings": classic.zero_crossings,
    "delta_power": classic.band_power(1, 3),
    "theta_power": classic.band_power(4, 7),
    "alpha_power": classic.band_power(8, 12),
    "beta_power": classic.band_power(13, 30),
    "gamma_power": classic.band_power(30, 40),
    "ln_amplitude": _ln(classic.standard_deviation),
    "ln_line_length": _ln(classic.line_length),
    # The quietest second is measured by its RMS amplitude.
    "ln_quietest_second": _ln(shape.quietest_second),
    # Each of these seven is the RMS amplitude in a band.
    "ln_1_3_hz": _ln_amplitude(1, 3),
    "ln_3_5_hz": _ln_amplitude(3, 5),
    "ln_5_8_hz": _ln_amplitude(5, 8),
    "ln_8_13_hz": _ln_amplitude(8, 13),
    "ln_13_20_hz": _ln_amplitude(13, 20),
    "ln_20_30_hz": _ln_amplitude(20, 30),
    "ln_30_40_hz": _ln_amplitude(30, 40),
    # The peak is that of the whitened spectrum, here and in "ln_peak_frequency" and "peak_share".
    "ln_peak_amplitude": _ln(lambda windows: windows.cached(spectral_peak).power, 0.5),
    "ln_mobility": _ln(classic.mobility),
    "ln_complexity": _ln(classic.complexity),
    "ln_zero_crossings": _ln(classic.zero_crossings),
    "ln_peak_count": _ln(classic.peak_count),
    "ln_kurtosis": _ln(classic.kurtosis),
    "ln_slope_kurtosis": _ln(shape.slope_kurtosis),
    # "Lopsidedness" is absolute skewness, of the signal or of its first difference (the slope).
    "lopsidedness": shape.absolute_skewness,
    "slope_lopsidedness": shape.slope_absolute_skewness,
    # "Steadiness" is the ratio of the lowest to the highest RMS amplitude of a second.
    "ln_steadiness": _ln(shape.steadiness),
    # "Burstiness" is the coefficient of variation of the envelope of fast activity.
    "burstiness": shape.burstiness,
    # "Rhythmicity" is the largest rise of the autocorrelation from a trough to a later peak.
    "rhythmicity": lambda windows: windows.cached(periodicity).rise,
    # "Lasting" rhythmicity is the highest autocorrelation at lags of 0.5 to 1 s.
    "lasting_rhythmicity": lambda windows: windows.cached(periodicity).late_peak,
    "ln_period": _ln(lambda windows: windows.cached(periodicity).period_s),
    # "Tilted" means whitened: the spectrum is multiplied by frequency, and ends at 20 Hz.
    "tilted_rhythmicity": lambda windows: windows.cached(whitened_periodicity).rise,
    "lasting_tilted_rhythmicity": lambda windows: windows.cached(whitened_periodicity).late_peak,
    "ln_peak_frequency": _ln(lambda windows: windows.cached(spectral_peak).frequency_hz),
    "peak_share": lambda windows: windows.cached(spectral_peak).share,
    "tilted_entropy": lambda windows: windows.cached(spectral_peak).entropy,
    # The fast peak is the strongest 2 Hz of the whitened spectrum in 12–35 Hz. Muscle has no peak.
    "fast_peak_share": lambda windows: windows.cached(fast_peak).share,
    "ln_fast_peak_frequency": _ln(lambda windows: windows.cached(fast_peak).frequency_hz),
    "beat_regularity": shape.beat_regularity,
    # The middle half of a window gives a shorter time scale, for brief seizures and for onsets.
    "ln_middle_line_length": _ln(shape.middle_line_length),
    "ln_middle_amplitude": _ln(shape.middle_amplitude),
    "mirror_correlation": field.mirror_correlation,
    "distant_correlation": field.distant_correlation,
    "common_share": field.common_share,
    "eye_share": field.eye_share,
    "minimum": lambda windows: windows.samples.min(axis=1),
    "maximum": lambda windows: windows.samples.max(axis=1),
    "skewness": classic.skewness,
    "approximate_entropy": information.approximate_entropy,
    "sample_entropy": information.sample_entropy,
    "spectral_entropy": information.spectral_entropy,
    "svd_entropy": information.svd_entropy,
    "svd_fisher_information": information.svd_fisher_information,
    "hurst_exponent": information.hurst_exponent,
    "katz_dimension": information.katz_dimension,
    "spectral_edge": classic.spectral_edge,
    # A band's "energy" is its absolute power, and its "share" is its relative power.
    **{
        f"ln_{name}_energy": _ln(classic.band_power(*band)) for name, band in _KHAN_BANDS_HZ.items()
    },
    **{f"{name}_share": classic.band_share(*band) for name, band in _KHAN_BANDS_HZ.items()},
    **{
        f"{name}_line_length": classic.wavelet_line_length(band)
        for band, name in enumerate(("a4", "d4", "d3", "d2", "d1"))
    },
}
"""Every feature, by its stored name. The prefix `ln_` means the natural logarithm."""


def compute_features(windows: SignalWindows, names: Sequence[str]) -> Features:
    """Return the named features of each window, in the shape (windows, features)."""
    return np.stack([FEATURES[name](windows) for name in names], axis=-1, dtype=np.float32)
