import numpy as np
import pytest
from scipy.signal import filtfilt, iirnotch

from reviewer.learning.recipes.table import RECIPES
from reviewer.processing.filtering import FourierFilter
from reviewer.processing.preprocessing import denoise
from reviewer.recording.resampling import plan_resampling

PREPROCESSING = RECIPES["hirpara"].settings.preparation
TIME_S = np.arange(12_000) / 200
MIDDLE = slice(4000, 8000)


@pytest.mark.parametrize(("hz", "gain"), [(0.2, 0), (1, 0.5), (10, 1), (40, 0.5), (70, 0)])
def test_the_band_pass_has_butterworths_gain_twice_and_no_delay(hz, gain):
    wave = np.sin(2 * np.pi * hz * TIME_S)
    fourier_filter = FourierFilter(wave[None], plan_resampling(200, 200, 0, len(wave)), 200)
    assert fourier_filter.band_passed((1, 40), 4)[0, MIDDLE] == pytest.approx(
        gain * wave[MIDDLE], abs=0.002
    )


@pytest.mark.parametrize("hz", [0, 30, 49, 50, 60, 61])
def test_notches_are_scipys_and_with_no_band_the_offset_stays(hz):
    wave = np.cos(2 * np.pi * hz * TIME_S)
    expected = filtfilt(*iirnotch(60, 30, 200), filtfilt(*iirnotch(50, 30, 200), wave))
    fourier_filter = FourierFilter(wave[None], plan_resampling(200, 200, 0, len(wave)), 200)
    notched = fourier_filter.band_passed(None, 4, notches_hz=(50, 60))
    assert notched[0, MIDDLE] == pytest.approx(expected[MIDDLE], abs=1e-4)


def test_denoising_removes_a_pop_and_keeps_a_sustained_rhythm():
    rhythm = 100 * np.sin(2 * np.pi * 3.3 * TIME_S)
    pop = 3000 * np.exp(-(((TIME_S - 25) / 0.05) ** 2))
    clean, popped = denoise(np.stack([rhythm, rhythm + pop], dtype=np.float32), PREPROCESSING)[
        :, MIDDLE
    ]
    assert clean == pytest.approx(rhythm[MIDDLE], abs=1e-3)
    assert np.abs(popped).max() < 400
