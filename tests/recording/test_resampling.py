"""Resampling keeps time over days, and adds neither aliases nor ripple."""

import numpy as np
import pytest

from reviewer.recording.resampling import resample


def make_fetch(function, rate_hz):
    """Return a `Fetch` that samples a function of time at `rate_hz`."""
    return lambda first, stop: function(np.arange(first, stop) / rate_hz)[None]


@pytest.mark.parametrize("rate_hz", [100, 128, 173.61, 199.8, 200, 256, 256.013, 2048])
def test_a_sine_keeps_its_phase_on_day_three(rate_hz):
    def wave(time_s):
        return np.sin(2 * np.pi * 3 * time_s)

    first = 200 * 250_000
    samples = resample(make_fetch(wave, rate_hz), 10**9, rate_hz, 200, first, first + 1000)
    half_a_sample = 2 * np.pi * 3 / 400
    assert samples[0] == pytest.approx(
        wave(np.arange(first, first + 1000) / 200), abs=half_a_sample + 0.005
    )


def test_frequencies_above_half_the_new_rate_are_removed_and_not_aliased():
    hum = make_fetch(lambda time_s: np.sin(2 * np.pi * 180 * time_s), 512)
    assert np.abs(resample(hum, 10**6, 512, 200, 1000, 2000)).max() < 0.005


def test_an_offset_of_millivolts_leaves_no_ripple():
    offset = make_fetch(lambda time_s: np.full(len(time_s), 50_000.0), 256)
    assert np.ptp(resample(offset, 2560, 256, 200, -100, 2100)) < 1e-6
