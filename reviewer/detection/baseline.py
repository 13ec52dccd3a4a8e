"""Z-scores: each feature of each channel, against what is usual in its own recording."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reviewer.detection.features import Features
from reviewer.recording.signals import Samples


@dataclass(frozen=True, eq=False)
class Baseline:
    mean: Samples
    """(channels, features); NaN for a channel that was flat throughout."""
    spread: Samples

    @classmethod
    def of(cls, blocks: Iterable[Features]) -> "Baseline":
        """The mean and standard deviation over all the windows that are not NaN."""
        moments: Samples = np.zeros((3, 1, 1))
        for block in blocks:
            values = block.astype(np.float64)
            sums = [np.isfinite(values).sum(axis=0), np.nansum(values, 0), np.nansum(values**2, 0)]
            moments = moments + np.stack(sums)
        count, total, squares = moments
        count = np.where(count > 0, count, np.nan)
        mean = total / count
        return cls(mean, np.sqrt(np.maximum(squares / count - mean**2, 0)))

    def z_scores(self, features: Features) -> Features:
        """A feature that never varies scores 0."""
        varies = self.spread > 1e-6 * np.abs(self.mean)
        return ((features - self.mean) / np.where(varies, self.spread, np.inf)).astype(np.float32)
