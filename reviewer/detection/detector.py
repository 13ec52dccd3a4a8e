"""Running a model over a recording."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from reviewer.detection import cache
from reviewer.detection.baseline import Baseline
from reviewer.detection.boosters import load_ensemble
from reviewer.detection.events import Thresholds
from reviewer.detection.extraction import BLOCK_WINDOWS, measure_recording, thread_count
from reviewer.detection.features import Features
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores, Values
from reviewer.detection.trends import TimedTrends, no_trends
from reviewer.errors import ReviewerError, explaining
from reviewer.progress import Progress, part_of, unwatched
from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import Kind
from reviewer.recording.recording import Recording
from reviewer.wording import listed, spoken_duration

WatchTrends = Callable[[TimedTrends], None]
"""Called once, with the trends, which then fill in as the work goes on."""

_CLIP_S = 3600.0
_TOO_SHORT_S = 120.0
_QUIET_SHARE = 0.25
_SCORED_AT_ONCE = 2048
_MEASURING_SHARE = 0.85


class Detector:
    """A model, fitted to the channels that one recording has."""

    def __init__(self, recording: Recording, model: Model) -> None:
        self.recording = recording
        self.model = model
        self.settings = model.manifest.settings
        self.channels = _usable_channels(recording, model)
        self.onsets_s = self.settings.onsets_s(recording)
        if not len(self.onsets_s):
            raise ReviewerError(
                f"{recording.path.name} is too short to analyse: the detector needs "
                f"{self.settings.window_s:g} s without a gap."
            )

    def score(
        self,
        *,
        jobs: int | None = None,
        use_cache: bool = True,
        block_windows: int = BLOCK_WINDOWS,
        progress: Progress = unwatched,
        watch_trends: WatchTrends = lambda trends: None,
    ) -> Scores:
        """Score every window. The clinicians' marks play no part in it."""
        entry = cache.entry_for(self.recording, self.model)
        arrays = cache.recall(entry) if use_cache else None
        if arrays is None:
            arrays = self._compute(thread_count(jobs), block_windows, progress, watch_trends)
            if use_cache:
                cache.keep(entry, arrays)
        if np.isnan(arrays["values"]).all():
            raise ReviewerError(
                f"Nothing in {self.recording.path.name} can be analysed: it is flat."
            )
        return Scores(
            values=arrays["values"],
            channels=tuple(channel.name for channel in self.channels),
            onsets_s=self.onsets_s,
            window_s=self.settings.window_s,
            segments=self.recording.segments,
            defaults=self._defaults(arrays["values"]),
            baseline=Baseline(arrays["mean"], arrays["spread"]),
            trends=arrays["trends"],
            warnings=tuple(self._warnings(arrays["values"])),
        )

    def _compute(
        self, threads: int, block_windows: int, progress: Progress, watch_trends: WatchTrends
    ) -> cache.Arrays:
        """Two passes, since a z-score needs the whole recording. Features wait on disk between."""
        trends = no_trends(len(self.onsets_s))
        watch_trends(TimedTrends(self.onsets_s, self.settings.window_s, trends))
        with _spool((len(self.channels), len(self.settings.features))) as (append, replay):
            done = 0
            for measured in measure_recording(
                self.recording,
                self.channels,
                self.settings,
                jobs=threads,
                block_windows=block_windows,
                progress=part_of(progress, 0, _MEASURING_SHARE),
            ):
                append(measured.features)
                trends[done : done + len(measured.trends)] = measured.trends
                done += len(measured.trends)

            classify = self._classifier(threads)
            if self.recording.recorded_s < _CLIP_S:
                baseline = self._clip_baseline(np.concatenate(list(replay())), classify)
            else:
                baseline = Baseline.of(replay())
            scoring = part_of(progress, _MEASURING_SHARE, 1)
            values = []
            for features in replay():
                values.append(classify(baseline.z_scores(features)))
                scoring(sum(map(len, values)) / done)
        return {
            "values": np.concatenate(values),
            "mean": baseline.mean,
            "spread": baseline.spread,
            "trends": trends,
        }

    def _classifier(self, threads: int) -> Callable[[Features], Values]:
        voters = [load_ensemble(self.model.ensembles[c.name], threads) for c in self.channels]

        def classify(z_scores: Features) -> Values:
            values = np.stack(
                [vote(z_scores[:, i].copy()) for i, vote in enumerate(voters)], axis=1
            )
            return np.where(np.isnan(z_scores[..., 0]), np.nan, values).astype(np.float32)

        return classify

    def _clip_baseline(
        self, features: Features, classify: Callable[[Features], Values]
    ) -> Baseline:
        """A clip is often cut around a seizure, which would then pass for what is usual in it.

        So leave out the windows that look like a seizure beside the clip's quietest quarter.
        """
        line_lengths = features[..., self.settings.features.index("line_length")]
        loudness = np.ma.log(line_lengths).mean(axis=1).filled(np.inf)
        quiet = np.argsort(loudness)[: 1 + int(_QUIET_SHARE * np.isfinite(loudness).sum())]
        values = classify(Baseline.of([features[quiet]]).z_scores(features))
        thresholds = self._defaults(values)
        usual = (values >= thresholds.confidence).sum(axis=1) < thresholds.min_channels
        usual[quiet] = True
        return Baseline.of([features[usual]])

    def _defaults(self, values: Values) -> Thresholds:
        """The model's share of the votes, among the channels that are mostly alive."""
        manifest = self.model.manifest
        alive = len(self.channels) - len(self._mostly_flat(values))
        return manifest.thresholds.scaled(len(manifest.channels), alive or len(self.channels))

    def _mostly_flat(self, values: Values) -> list[str]:
        """Those that are flat for over half of the time in which any channel is not."""
        known = np.isfinite(values)
        shares = known.sum(axis=0) / max(1, known.any(axis=1).sum())
        return [each.name for each, share in zip(self.channels, shares, strict=True) if share < 0.5]

    def _warnings(self, values: Values) -> Iterator[str]:
        if flat := self._mostly_flat(values):
            yield f"These channels are mostly flat, and so have no vote: {listed(flat)}."
        have, all_channels = len(self.channels), len(self.model.manifest.channels)
        if have < all_channels:
            yield f"The recording gives {have} of the model's {all_channels} channels."
        length = spoken_duration(self.recording.recorded_s)
        if self.recording.recorded_s < _TOO_SHORT_S:
            yield f"{length} is too short for the detector to tell what is usual: read it all."
        elif self.recording.recorded_s < _CLIP_S:
            yield f"With only {length} to tell what is usual, the detector is less reliable."


def _usable_channels(recording: Recording, model: Model) -> Sequence[Derivation]:
    settings = model.manifest.settings
    channels = [c for c in settings.channels(recording) if c.name in model.ensembles]
    if channels:
        return channels
    if not any(signal.kind is Kind.EEG for signal in recording.signals):
        raise ReviewerError(f"{recording.path.name} has no EEG in which to look for seizures.")
    raise ReviewerError(
        f"The electrodes of {recording.path.name} give none of the {settings.montage.lower()} "
        f"channels that the {model.manifest.recipe} model scores."
    )


@contextmanager
def _spool(
    shape: tuple[int, int],
) -> Iterator[tuple[Callable[[Features], object], Callable[[], Iterator[Features]]]]:
    """A way to append features to a temporary file, and a way to read them all back."""
    with explaining("write to", Path(tempfile.gettempdir())), tempfile.TemporaryFile() as file:

        def replay() -> Iterator[Features]:
            file.seek(0)
            while raw := file.read(_SCORED_AT_ONCE * shape[0] * shape[1] * 4):
                yield np.frombuffer(raw, np.float32).reshape(-1, *shape)

        yield (lambda features: file.write(features.tobytes())), replay
