"""Wave after wave: an onset, the end of growth, and the test armed again."""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats

# A wave that added less than this to the log level, from its onset to its end, was a fizzle.
SMALLEST_RISE = 0.2
# Noise that lingers from report to report is underrated, and shows as one fizzle after another.
# By the number of fizzles in a row:
_FACTORS = np.array([1.0, 1, 2, 4, 8, 16, 32])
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
    rising, slowing = np.zeros((2, thresholds.shape[1]))
    growing, caution = np.zeros(len(rising), bool), _Caution(len(rising))
    for row, threshold in enumerate(thresholds):
        threshold *= caution.factor_at(level[row])
        # One report never ends a wave alone: it may be incomplete.
        may_end = (slowing > 0) & slowing_steps[row]
        np.maximum(rising + onset_steps[row], 0, out=rising, where=stepping[row])
        np.maximum(slowing + end_steps[row], 0, out=slowing, where=slowing_steps[row] & growing)
        waves.end_statistic[row] = slowing
        turned = np.where(growing, may_end & (slowing > end_thresholds[row]), stepping[row] & (rising > threshold))
        if np.count_nonzero(turned):
            ended = turned & growing
            rising[ended] = slowing[ended] = 0
            caution.learn(level[row], began=turned & ~growing, ended=ended)
            growing ^= turned
        waves.statistic[row], waves.growing[row] = rising, growing
    return waves


class _Caution:
    """Each region's run of fizzles, and what it multiplies the threshold by."""

    def __init__(self, regions: int) -> None:
        self._level_at_onset, self._plateau = np.full((2, regions), np.nan)
        self._fizzles = np.zeros(regions, int)

    def factor_at(self, level: Floats) -> Floats:
        moved = np.abs(level - self._plateau) >= REAL_MOVE
        self._fizzles[moved] = 0
        return _FACTORS[self._fizzles]

    def learn(self, level: Floats, began: Bools, ended: Bools) -> None:
        np.copyto(self._level_at_onset, level, where=began)
        np.copyto(self._plateau, level, where=ended & (self._fizzles == 0))
        fizzled = level - self._level_at_onset < SMALLEST_RISE
        np.copyto(self._fizzles, np.minimum(self._fizzles + 1, len(_FACTORS) - 1) * fizzled, where=ended)
