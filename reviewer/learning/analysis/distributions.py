"""The five numbers behind each box of the box plots."""

import numpy as np

from reviewer.learning.analysis.results import MEASURED, Z_SCORED, Results
from reviewer.learning.analysis.sample import good_rows
from reviewer.recording.signals import Samples

PERCENTILES = (5, 25, 50, 75, 95)
SEIZURE, OTHER, REFERENCE = "seizure", "other time", "recordings without seizures"


def boxes_of(results: Results) -> dict[str, dict[str, Samples]]:
    """By scale and then by kind of window, (percentiles, features)."""
    pool = results.pool
    rows = {
        scale: {
            SEIZURE: good_rows(values[pool.is_seizure]),
            OTHER: good_rows(values[~pool.is_seizure]),
        }
        for scale, values in ((MEASURED, pool.measured), (Z_SCORED, pool.z_scores))
    }
    if reference := [good_rows(each.features) for each in results.sample.reference]:
        rows[MEASURED][REFERENCE] = np.concatenate(reference)
    return {
        scale: {kind: np.percentile(each, PERCENTILES, axis=0) for kind, each in kinds.items()}
        for scale, kinds in rows.items()
    }
