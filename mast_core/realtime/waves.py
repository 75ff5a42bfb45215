"""Wave after wave: an onset, the end of growth, and the test armed again."""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats


@dataclass(frozen=True)
class Waves:
    """Dates-by-regions arrays, as they stand after each row.

    `statistic` goes on past its crossing until the wave ends. `end_statistic` is 0 outside a wave.
    """

    statistic: Floats
    end_statistic: Floats
    growing: Bools


def follow_waves(onset_steps: Floats, thresholds: Floats, end_steps: Floats, end_thresholds: Floats) -> Waves:
    """A step is NaN where a row has none, and nothing is decided on such a row."""
    thresholds = np.where(np.isnan(onset_steps), np.inf, thresholds)
    end_thresholds = np.where(np.isnan(end_steps), np.inf, end_thresholds)
    onset_steps, end_steps = np.nan_to_num(onset_steps), np.nan_to_num(end_steps)
    waves = Waves(np.empty(thresholds.shape), np.empty(thresholds.shape), np.empty(thresholds.shape, bool))
    rising, slowing = np.zeros(thresholds.shape[1]), np.zeros(thresholds.shape[1])
    growing = np.zeros(thresholds.shape[1], bool)
    for row in range(len(thresholds)):
        # One report never ends a wave alone: it may be incomplete.
        was_slowing = slowing > 0
        rising = np.maximum(rising + onset_steps[row], 0)
        slowing = np.maximum(slowing + end_steps[row], 0) * growing
        ended = was_slowing & (slowing > end_thresholds[row])
        waves.end_statistic[row] = slowing
        if ended.any():
            rising[ended] = slowing[ended] = 0
        growing = (growing | (rising > thresholds[row])) & ~ended
        waves.statistic[row], waves.growing[row] = rising, growing
    return waves
