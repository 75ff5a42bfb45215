"""Wave after wave: an onset, the end of growth, and the test armed again."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.parameters import Parameters
from mast_core.realtime.prepared import Prepared

ROWS_AT_ONCE = 64


@dataclass(frozen=True)
class Waves:
    """Dates-by-regions arrays, as they stand after each row.

    `statistic` goes on past its crossing until the wave ends.
    `unconfirmed` counts the waves in a row that came to little, and so raise the threshold.
    """

    statistic: Floats
    growing: Bools
    unconfirmed: Ints


class Row(NamedTuple):
    """One date, by region. Where there is no step it is 0, and nothing is decided."""

    stepping: Bools
    onset_step: Floats
    end_step: Floats
    end_threshold: Floats
    level: Floats
    too_few: Bools | None


def rows_of(prepared: Prepared, onset_steps: Floats) -> Iterator[Row]:
    for first in range(0, len(onset_steps), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        onset, end = onset_steps[rows], prepared.end_steps[rows]
        stepping, has_end = ~np.isnan(onset), ~np.isnan(end)
        end_thresholds = np.where(has_end, prepared.end_thresholds[rows], np.inf)
        level = prepared.level[rows].astype(float)
        too_few = prepared.baseline.too_few[rows]
        gates = [
            row if has_any else None for row, has_any in zip(too_few, np.count_nonzero(too_few, axis=1), strict=True)
        ]
        steps = np.where(stepping, onset, 0), np.where(has_end, end, 0)
        yield from map(Row, stepping, *steps, end_thresholds, level, gates)


def follow_waves(prepared: Prepared, onset_steps: Floats, thresholds: Floats) -> tuple[Waves, Floats]:
    """With the statistic for ends, 0 outside a wave. `thresholds` are raised in place, by `threshold_factor`."""
    waves = Waves(*(np.empty(thresholds.shape, kind) for kind in (float, bool, np.int8)))
    end_statistic = np.empty(thresholds.shape)
    test = WaveTest(thresholds.shape[1:], prepared.parameters)
    for place, (row, threshold) in enumerate(zip(rows_of(prepared, onset_steps), thresholds, strict=True)):
        turned = test.advance(row, threshold)
        threshold *= test.factor
        waves.unconfirmed[place], end_statistic[place] = test.unconfirmed, test.end_statistic
        test.turn(turned, row)
        waves.statistic[place], waves.growing[place] = test.onset_statistic, test.growing
    return waves, end_statistic


def threshold_factor(unconfirmed: Ints, parameters: Parameters) -> Floats:
    """Noise that lingers from report to report is underrated, and shows as one unconfirmed wave after another."""
    return float(parameters.unconfirmed_factor) ** np.maximum(unconfirmed - 1, 0)


class WaveTest:
    """The tests for an onset and for its end, as they stand: by region, or by risk and region."""

    def __init__(self, shape: tuple[int, ...], parameters: Parameters) -> None:
        self.onset_statistic, self.end_statistic = np.zeros((2, *shape))
        self.growing, self.unconfirmed, self.factor = np.zeros(shape, bool), np.zeros(shape, int), np.ones(shape)
        # The plateau is the level at which a run of unconfirmed waves began. It is NaN where there is no such run.
        self._level_at_onset, self._plateau = np.full((2, *shape), np.nan)
        self._factors = threshold_factor(np.arange(parameters.most_unconfirmed + 1), parameters)
        self._parameters = parameters

    def advance(self, row: Row, threshold: Floats) -> Ints:
        """Add a row's evidence. Gives the flat places of the tests that cross, for `turn`."""
        if np.count_nonzero(moved := np.abs(row.level - self._plateau) >= self._parameters.real_move):
            self._set_unconfirmed(np.flatnonzero(moved), 0, np.nan)
        # One report never ends a wave alone: it may be incomplete.
        may_end = self.end_statistic > 0
        np.maximum(self.onset_statistic + row.onset_step, 0, out=self.onset_statistic)
        np.maximum((self.end_statistic + row.end_step) * self.growing, 0, out=self.end_statistic)
        threshold = threshold * self.factor
        if row.too_few is not None:
            # The evidence waits at the threshold until the counts are enough.
            np.minimum(self.onset_statistic, threshold, out=self.onset_statistic, where=row.too_few & ~self.growing)
        began = (self.onset_statistic > threshold) & row.stepping & ~self.growing
        return (began | (may_end & (self.end_statistic > row.end_threshold))).ravel().nonzero()[0]

    def turn(self, turned: Ints, row: Row) -> None:
        if not len(turned):
            return
        level, ends = row.level[turned % len(row.level)], self.growing.take(turned)
        self.growing.put(turned, ~ends)
        self._level_at_onset.put(turned[~ends], level[~ends])
        if len(ended := turned[ends]):
            self.onset_statistic.put(ended, 0)
            self.end_statistic.put(ended, 0)
            before, level = self.unconfirmed.take(ended), level[ends]
            came_to_little = level - self._level_at_onset.take(ended) < self._parameters.smallest_rise
            count = np.minimum(before + 1, self._parameters.most_unconfirmed) * came_to_little
            plateau = np.where(before == 0, level, self._plateau.take(ended))
            self._set_unconfirmed(ended, count, np.where(count > 0, plateau, np.nan))

    def _set_unconfirmed(self, places: Ints, count: Ints | int, plateau: Floats | float) -> None:
        self.unconfirmed.put(places, count)
        self.factor.put(places, self._factors[count])
        self._plateau.put(places, plateau)
