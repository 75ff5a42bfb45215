"""Wave after wave: an onset, the end of growth, and the test armed again."""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.parameters import Parameters


@dataclass(frozen=True)
class Waves:
    """Dates-by-regions arrays, as they stand after each row.

    `statistic` goes on past its crossing until the wave ends. `end_statistic` is 0 outside a wave.
    `unconfirmed` counts the waves in a row that came to little, and so raise the threshold.
    """

    statistic: Floats
    end_statistic: Floats
    growing: Bools
    unconfirmed: Ints


def follow_waves(
    onset_steps: Floats,
    thresholds: Floats,
    end_steps: Floats,
    end_thresholds: Floats,
    level: Floats,
    parameters: Parameters,
) -> Waves:
    """A step is NaN where a row has none, and nothing is decided on such a row.

    `thresholds` are raised in place, by `threshold_factor`.
    """
    stepping, slowing_steps = ~np.isnan(onset_steps), ~np.isnan(end_steps)
    waves = Waves(*(np.empty(thresholds.shape, kind) for kind in (float, float, bool, np.int8)))
    rising, slowing = np.zeros((2, thresholds.shape[1]))
    growing, unconfirmed = np.zeros(len(rising), bool), _UnconfirmedWaves(len(rising), parameters)
    factors = threshold_factor(np.arange(parameters.most_unconfirmed + 1), parameters)
    for row, threshold in enumerate(thresholds):
        waves.unconfirmed[row] = unconfirmed.count_at(level[row])
        threshold *= factors[waves.unconfirmed[row]]
        # One report never ends a wave alone: it may be incomplete.
        may_end = (slowing > 0) & slowing_steps[row]
        np.maximum(rising + onset_steps[row], 0, out=rising, where=stepping[row])
        np.maximum(slowing + end_steps[row], 0, out=slowing, where=slowing_steps[row] & growing)
        waves.end_statistic[row] = slowing
        turned = np.where(growing, may_end & (slowing > end_thresholds[row]), stepping[row] & (rising > threshold))
        if np.count_nonzero(turned):
            ended = turned & growing
            rising[ended] = slowing[ended] = 0
            unconfirmed.learn(level[row], began=turned & ~growing, ended=ended)
            growing ^= turned
        waves.statistic[row], waves.growing[row] = rising, growing
    return waves


def threshold_factor(unconfirmed: Ints, parameters: Parameters) -> Floats:
    """Noise that lingers from report to report is underrated, and shows as one unconfirmed wave after another."""
    return float(parameters.unconfirmed_factor) ** np.maximum(unconfirmed - 1, 0)


class _UnconfirmedWaves:
    """Each region's run of them."""

    def __init__(self, regions: int, parameters: Parameters) -> None:
        self._level_at_onset, self._plateau = np.full((2, regions), np.nan)
        self._count = np.zeros(regions, int)
        self._parameters = parameters

    def count_at(self, level: Floats) -> Ints:
        self._count[np.abs(level - self._plateau) >= self._parameters.real_move] = 0
        return self._count

    def learn(self, level: Floats, began: Bools, ended: Bools) -> None:
        np.copyto(self._level_at_onset, level, where=began)
        np.copyto(self._plateau, level, where=ended & (self._count == 0))
        unconfirmed = level - self._level_at_onset < self._parameters.smallest_rise
        np.copyto(
            self._count, np.minimum(self._count + 1, self._parameters.most_unconfirmed) * unconfirmed, where=ended
        )
