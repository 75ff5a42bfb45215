"""Wave after wave: an onset, the end of growth, and the test armed again."""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats

# A wave that added less than this to the log level, from its onset to its end, was a fizzle.
SMALLEST_RISE = 0.2
# Noise that lingers from report to report is underrated, and shows as one fizzle after another.
CAUTION, MOST_FIZZLES = 2.0, 5
# Once the log level has moved this far either way, the fizzles were no plateau's noise, and are forgotten.
REAL_MOVE = 0.5


@dataclass(frozen=True)
class Waves:
    """Dates-by-regions arrays, as they stand after each row.

    `statistic` goes on past its crossing until the wave ends. `end_statistic` is 0 outside a wave.
    """

    statistic: Floats
    end_statistic: Floats
    growing: Bools


def follow_waves(
    onset_steps: Floats, thresholds: Floats, end_steps: Floats, end_thresholds: Floats, level: Floats
) -> Waves:
    """A step is NaN where a row has none, and nothing is decided on such a row.

    `thresholds` are raised in place, for each fizzle in a row after the first.
    """
    stepping, slowing_steps = ~np.isnan(onset_steps), ~np.isnan(end_steps)
    waves = Waves(np.empty(thresholds.shape), np.empty(thresholds.shape), np.empty(thresholds.shape, bool))
    rising, slowing, level_at_onset, plateau, fizzles = np.zeros((5, thresholds.shape[1]))
    growing = np.zeros(len(rising), bool)
    for row, threshold in enumerate(thresholds):
        if fizzles.any():
            fizzles *= np.abs(level[row] - plateau) < REAL_MOVE
            threshold *= CAUTION ** np.clip(fizzles - 1, 0, MOST_FIZZLES)
        # One report never ends a wave alone: it may be incomplete.
        may_end = (slowing > 0) & slowing_steps[row]
        np.maximum(rising + onset_steps[row], 0, out=rising, where=stepping[row])
        np.maximum(slowing + end_steps[row], 0, out=slowing, where=slowing_steps[row] & growing)
        ended = may_end & (slowing > end_thresholds[row])
        waves.end_statistic[row] = slowing
        if ended.any():
            rising[ended] = slowing[ended] = 0
            np.copyto(plateau, level[row], where=fizzles == 0)
            fizzles[ended] = (fizzles[ended] + 1) * (level[row, ended] - level_at_onset[ended] < SMALLEST_RISE)
        np.copyto(level_at_onset, level[row], where=~growing)
        growing = (growing | (stepping[row] & (rising > threshold))) & ~ended
        waves.statistic[row], waves.growing[row] = rising, growing
    return waves
