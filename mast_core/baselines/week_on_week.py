"""The 7-day total as a multiple of the one before it."""

import pandas as pd

from mast_core.baselines.rival import Rival, trailing_total

# Added to each total, so that a few counts cannot make a large multiple.
SMALL_TOTAL = 10


def week_on_week(counts: pd.DataFrame, step_days: int) -> pd.DataFrame:
    total = trailing_total(counts, 7, step_days) + SMALL_TOTAL
    return total / total.shift(7 // step_days)


WEEK_ON_WEEK = Rival("week-on-week", "Week on week", "This week's total against last week's.", week_on_week)
