"""Traces are filtered as stated, keep their spikes, and break at gaps."""

import numpy as np
import pytest

from reviewer import open_recording
from reviewer.recording.derivations import signal_as_derivation
from reviewer.recording.traces import Filters, read_traces
from tests.edf_files import Stored, noise, sine, write_edf


def trace_of(tmp_path, signal, page, filters, columns=5000, records=120, **options):
    recording = open_recording(write_edf(tmp_path / "a.edf", [signal], records, **options))
    return read_traces(
        recording, [signal_as_derivation(recording.signals[0])], page, filters, columns
    )[0]


@pytest.mark.parametrize(
    ("hz", "filters", "gain"),
    [
        (10, Filters(), 0.995),
        (1, Filters(), 0.707),
        (35, Filters(low_pass_hz=35), 0.707),
        (50, Filters(None, None, 50), 0),
        (60, Filters(None, None, 60), 0),
        (30, Filters(None, None, 50), 1),
    ],
)
def test_filters_have_their_stated_gain(tmp_path, hz, filters, gain):
    trace = trace_of(tmp_path, sine("Cz", hz, 100, 120), (50, 60), filters)
    assert trace.values.std() * np.sqrt(2) == pytest.approx(100 * gain, abs=0.5)


@pytest.mark.parametrize("filters", [Filters(), Filters(0.1, 15, 50), Filters(None, None, 60)])
def test_a_page_has_no_edge_effects(tmp_path, filters):
    (signal,) = noise(120, labels="Cz")
    signal.digital += sine("", 50, 500, 120).digital + np.linspace(0, 20_000, 120 * 256)
    wide = trace_of(tmp_path, signal, (30, 90), filters, columns=20_000)
    page = trace_of(tmp_path, signal, (50, 60), filters)
    assert page.values == pytest.approx(np.interp(page.times_s, wide.times_s, wide.values), abs=0.5)


def test_a_spike_of_one_sample_survives_a_long_page_and_does_not_flicker(tmp_path):
    digital = np.zeros(120 * 256)
    digital[15_001] = 3000
    peaks = set()
    for start_s in (0, 0.013, 7.77):
        page = (start_s, start_s + 100)
        trace = trace_of(tmp_path, Stored("Cz", digital), page, Filters(None, None), columns=500)
        assert len(trace.values) < 1100
        peaks.add((trace.times_s[trace.values.argmax()], round(trace.values.max())))
    assert [height for _, height in peaks] == [300]


def test_a_gap_breaks_the_line_and_a_jump_across_it_causes_no_transient(tmp_path):
    signal = Stored("Cz", np.repeat([0, 20_000], 512))
    trace = trace_of(tmp_path, signal, (0, 10), Filters(), records=4, stamps=[0, 1, 7, 8])
    assert np.isnan(trace.values).sum() == 1
    assert not ((trace.times_s > 2) & (trace.times_s < 7)).any()
    assert np.nanmax(np.abs(trace.values)) < 1e-6
