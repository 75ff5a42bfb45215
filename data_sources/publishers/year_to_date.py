"""Weekly counts from totals that start again each year. Arrays are weeks by places, and NaN is missing."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Cases that return within so many weeks of a fall are taken for the same cases.
RECOVERY_WEEKS = 4
# A total of at least this that drops to nothing, and comes back whole in one step, was not being reported meanwhile.
SMALLEST_OUTAGE = 5
# The onset test can spread a report over one missing week before it, and no more.
LONGEST_CATCH_UP = 2


def weekly_counts(totals: Floats) -> Floats:
    """The differences of one year's totals, from its first week. A fall that lasts is a negative count."""
    totals = np.vstack([np.zeros(totals.shape[1]), totals])
    if (totals < np.fmax.accumulate(totals)).any():
        totals = _without_dips(_without_outages(totals))
    before = _last_where(~np.isnan(totals))[:-1]
    counts = totals[1:] - np.take_along_axis(totals, before, axis=0)
    weeks_covered = np.arange(1, len(totals))[:, None] - before
    return np.where((weeks_covered > LONGEST_CATCH_UP) & (counts != 0), np.nan, counts)


def _last_where(marked: NDArray[np.bool_]) -> NDArray[np.intp]:
    """For each cell, the nearest marked row at or above it; the first row if there is none."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked))[:, None], 0))


def _without_outages(totals: Floats) -> Floats:
    before, after = (np.take_along_axis(one, _last_where(one > 0), axis=0) for one in (totals, totals[::-1]))
    return np.where((totals == 0) & (before >= SMALLEST_OUTAGE) & (after[::-1] >= before), np.nan, totals)


def _without_dips(totals: Floats) -> Floats:
    """Each short dip is filled to the lower of its two sides: a morphological closing."""
    held = np.take_along_axis(totals, _last_where(~np.isnan(totals)), axis=0)
    padded = np.pad(held, ((RECOVERY_WEEKS, RECOVERY_WEEKS), (0, 0)), mode="edge")
    shifts = range(RECOVERY_WEEKS + 1)
    highest = np.maximum.reduce([padded[shift : shift + len(held) + RECOVERY_WEEKS] for shift in shifts])
    filled = np.minimum.reduce([highest[shift : shift + len(held)] for shift in shifts])
    return np.where(np.isnan(totals), np.nan, filled)
