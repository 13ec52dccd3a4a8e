"""The pipeline of Hirpara et al., written plainly. It prints the seconds of each stage as JSON."""

import json
import sys
import time

STARTED = time.perf_counter()


def main(path):
    import mne
    import numpy as np
    from scipy import signal

    from reviewer import open_recording
    from reviewer.detection.learners.boosters import BOOSTERS
    from reviewer.detection.learners.learner import import_library
    from reviewer.detection.model import load_model
    from tests.detection import plain

    stages, last = {}, STARTED

    def lap(stage):
        nonlocal last
        stages[stage] = stages.get(stage, 0) + (now := time.perf_counter()) - last
        last = now

    for name in BOOSTERS:
        import_library(name)
    model = load_model("hirpara")
    settings = model.manifest.settings
    channels = settings.channels(open_recording(path))
    lap("Imports")
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    lap("Read")
    samples = raw.resample(200, verbose="error").get_data(units="uV")
    sections, votes = signal.butter(4, (1, 40), "bandpass", fs=200, output="sos"), 0
    for channel in channels:
        wave = sum(weight * samples[each.index] for each, weight in channel.terms)
        wave = signal.sosfiltfilt(sections, wave)
        lap("Resample and filter")
        epochs = len(wave) // 2000
        (wave,) = plain.denoised(
            wave[None, : 2000 * epochs], settings.preparation.denoising, epochs
        )
        lap("Denoise")
        windows = np.lib.stride_tricks.sliding_window_view(wave, 1000)[::500]
        features = np.stack(list(plain.paper_features(windows, 200).values()), axis=1)
        lap("Features")
        rows = ((features - features.mean(axis=0)) / features.std(axis=0)).astype(np.float32)
        lap("Baseline and context")
        stored = model.ensembles[channel.name].items()
        scores = np.median([BOOSTERS[name].load(each, 2)(rows) for name, each in stored], axis=0)
        votes += scores >= 0.6
        lap("Boosters")
    print(json.dumps({"stages": stages, "flagged": np.flatnonzero(votes >= 12).tolist()}))


if __name__ == "__main__":
    main(sys.argv[1])
