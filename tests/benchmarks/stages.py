"""One analysis on one thread, with a clock on each stage. It prints their seconds as JSON."""

import json
import sys
import time
from collections import Counter

STARTED = time.perf_counter()


def main(path, model):
    import reviewer
    from reviewer.detection import extraction, inputs, scorer
    from reviewer.detection.detector import Detector
    from reviewer.detection.model import load_model
    from reviewer.detection.second_stage import judgement
    from reviewer.processing import blocks, filtering, preprocessing

    stages, inner = Counter(), [0.0]

    def timed(stage, function):
        def call(*arguments, **options):
            began, before = time.thread_time(), inner[0]
            try:
                return function(*arguments, **options)
            finally:
                own = time.thread_time() - began - (inner[0] - before)
                stages[stage] += own
                inner[0] += own

        return call

    recording = reviewer.open_recording(path)
    detector = Detector(recording, load_model(model))
    settings = detector.settings
    extraction.measure_block(
        recording, detector.channels, settings, settings.grid.blocks(recording, 1)[0]
    )
    scorer.Scorer(detector.model, 1)
    stages["Imports"] = time.perf_counter() - STARTED
    for stage, owner, name in (
        ("Read", blocks, "read_raw_signals"),
        ("Signal quality", blocks, "window_faults"),
        ("Resample and filter", blocks, "FourierFilter"),
        ("Resample and filter", filtering.FourierFilter, "band_passed"),
        ("Denoise", preprocessing, "denoise"),
        ("Features", blocks, "SignalWindows"),
        ("Features", Detector, "measure"),
        ("Baseline and context", inputs.RecordingFeatures, "inputs"),
        ("Boosters", scorer.Scorer, "score_chunk"),
        ("Second stage", judgement.SecondStage, "judge_peaks"),
    ):
        setattr(owner, name, timed(stage, getattr(owner, name)))
    began = time.thread_time()
    scores = detector.score(jobs=1, use_cache=False)
    stages["Baseline and context"] += time.thread_time() - began  # This thread's share.
    flagged = (scores.window_confidences(scores.defaults) >= scores.defaults.confidence).nonzero()[
        0
    ]
    print(json.dumps({"stages": stages, "flagged": flagged.tolist()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
