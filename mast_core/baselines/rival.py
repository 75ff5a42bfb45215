"""What a rival is, and the trailing total that several of them share."""

from collections.abc import Callable
from dataclasses import dataclass

import bottleneck
import numpy as np
import pandas as pd

from mast_core.arrays import Floats


@dataclass(frozen=True)
class Rival:
    """A rule that staff might use instead of MAST: alarm when a statistic passes a cut-off."""

    id: str
    name: str
    description: str
    statistic: Callable[[pd.DataFrame, int], pd.DataFrame]
    """From counts and their step in days to a frame of the same shape, using only the past. NaN where undefined."""
    daily_only: bool = False
    usual_cutoff: float | None = None


def trailing_total(counts: pd.DataFrame, days: int, step_days: int) -> pd.DataFrame:
    """The total of the last `days`, scaled up from the reports present if those are at least half."""
    rows = days // step_days
    # Rounded, so that equal totals stay equal whatever went before them.
    return (moving(bottleneck.move_mean, counts, rows, (rows + 1) // 2) * rows).round(6)


def moving(reduce: Callable[..., Floats], counts: pd.DataFrame, rows: int, fewest: int) -> pd.DataFrame:
    """One of bottleneck's moving statistics. pandas' own take a column at a time, which is slow for counties."""
    padded = np.pad(counts.to_numpy(float), ((rows, 0), (0, 0)), constant_values=np.nan)
    return pd.DataFrame(reduce(padded, rows, fewest, axis=0)[rows:], counts.index, counts.columns, copy=False)
