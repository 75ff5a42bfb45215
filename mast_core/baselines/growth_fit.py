"""The t value of a least-squares slope through the logs of five weekly totals."""

import numpy as np
import pandas as pd

from mast_core.baselines.rival import Rival, trailing_total

WEEKS = 5
MIN_WEEKS = 4
# Keeps t finite when the points lie on a line, as a run of equal totals does.
MIN_VARIANCE = 1e-8


def growth_fit(counts: pd.DataFrame, step_days: int) -> pd.DataFrame:
    """One is added to each total before the log. A missing week is left out of the fit."""
    log_total = np.log1p(trailing_total(counts, 7, step_days))
    n, sum_x, sum_xx, sum_y, sum_xy, sum_yy = np.zeros((6, *counts.shape))
    for weeks_ago in range(WEEKS):
        y = log_total.shift(weeks_ago * 7 // step_days).to_numpy(dtype=float)
        present = ~np.isnan(y)
        x, y = -weeks_ago * present, np.where(present, y, 0)
        n += present
        sum_x += x
        sum_xx += x * x
        sum_y += y
        sum_xy += x * y
        sum_yy += y * y
    n[n < MIN_WEEKS] = np.nan
    xx, xy, yy = sum_xx - sum_x**2 / n, sum_xy - sum_x * sum_y / n, sum_yy - sum_y**2 / n
    variance = np.maximum((yy - xy**2 / xx) / (n - 2), MIN_VARIANCE)
    return pd.DataFrame(xy / np.sqrt(xx * variance), index=counts.index, columns=counts.columns)


GROWTH_FIT = Rival(
    "growth-fit",
    "Growth fit",
    "How clearly a growth curve fitted to the last five weeks slopes upward.",
    growth_fit,
)
