"""What a rival is, and the trailing total that several of them share."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Rival:
    """A rule that staff might use instead of MAST: alarm when a statistic passes a cut-off."""

    id: str
    name: str
    description: str
    statistic: Callable[[pd.DataFrame, int], pd.DataFrame]
    """From counts and their step in days to a frame of the same shape, using only the past. NaN where undefined."""
    daily_only: bool = False
    stock_cutoff: float | None = None


def trailing_total(counts: pd.DataFrame, days: int, step_days: int) -> pd.DataFrame:
    """The total of the last `days`, scaled up from the reports present if those are at least half."""
    rows = days // step_days
    return counts.rolling(rows, min_periods=(rows + 1) // 2).mean() * rows
