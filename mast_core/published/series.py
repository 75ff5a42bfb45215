"""One region's counts, smoothed and turned into ratios as the authors did."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mast_core.arrays import Floats, Ints

HALF_WIDTH = 10
# A ratio takes the next row's smoothed count.
LOOK_AHEAD = HALF_WIDTH + 1


@dataclass(frozen=True, eq=False)
class GrowthRatios:
    """A value per day that has a usable count; `rows` are those days' positions among all the dates."""

    rows: Ints
    smoothed: Floats
    ratio: Floats
    mean_ratio: Floats


def prepare(counts: Floats) -> GrowthRatios:
    """Drop negative and missing counts, and work by row. There is no ratio to a smoothed count of 0."""
    rows = np.flatnonzero(np.isfinite(counts) & (counts >= 0))
    smoothed = _centred_mean(counts[rows])
    ratio = np.full(len(rows), np.nan)
    np.divide(smoothed[1:], smoothed[:-1], out=ratio[:-1], where=smoothed[:-1] > 0)
    return GrowthRatios(rows, smoothed, ratio, np.where(np.isnan(ratio), np.nan, _centred_mean(ratio)))


def _centred_mean(values: Floats) -> Floats:
    """Cut short at the ends, and skipping NaN. Each window is summed afresh, so that zeros give exactly 0."""
    if not len(values):
        return values
    windows = sliding_window_view(np.pad(values, HALF_WIDTH, constant_values=np.nan), 2 * HALF_WIDTH + 1)
    known = (~np.isnan(windows)).sum(axis=1)
    return np.nansum(windows, axis=1) / np.where(known > 0, known, np.nan)
