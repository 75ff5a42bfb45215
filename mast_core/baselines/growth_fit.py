"""The t value of a least-squares slope through the logs of five weekly totals."""

import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_core.baselines.rival import Rival, trailing_total

WEEKS = 5
MIN_WEEKS = 4


def growth_fit(counts: pd.DataFrame, step_days: int) -> pd.DataFrame:
    """One is added to each total before the log, and a missing week is left out of the fit.

    Five points often line up by chance, so their variance about the line is never taken below Poisson noise.
    """
    total = trailing_total(counts, 7, step_days) + 1
    totals = np.stack([total.shift(week * 7 // step_days).to_numpy(dtype=float) for week in range(WEEKS)])
    present = ~np.isnan(totals)
    points = np.where(present.sum(axis=0) >= MIN_WEEKS, present.sum(axis=0), np.nan)

    def mean(values: Floats) -> Floats:
        return values.sum(axis=0, where=present) / points

    week = np.broadcast_to(-np.arange(WEEKS, dtype=float)[:, None, None], totals.shape)
    log = np.log(totals)
    week, log = week - mean(week), log - mean(log)
    slope = mean(week * log) / mean(week**2)
    variance = np.maximum(mean((log - slope * week) ** 2) * points / (points - 2), mean(1 / totals))
    return pd.DataFrame(slope * np.sqrt(points * mean(week**2) / variance), index=counts.index, columns=counts.columns)


GROWTH_FIT = Rival(
    "growth-fit",
    "Growth fit",
    "How clearly a growth curve fitted to the last five weeks slopes upward.",
    growth_fit,
)
