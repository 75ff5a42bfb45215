"""The two-week total as a multiple of its lowest value in eight weeks."""

import bottleneck
import pandas as pd

from mast_core.baselines.rival import Rival, moving, trailing_total

# Added to each total, so that a few counts cannot make a large multiple.
SMALL_TOTAL = 20


def rise_from_low(counts: pd.DataFrame, step_days: int) -> pd.DataFrame:
    total = trailing_total(counts, 14, step_days) + SMALL_TOTAL
    return total / moving(bottleneck.move_min, total, 56 // step_days, 1)


RISE_FROM_LOW = Rival(
    "rise-from-low",
    "Rise from the low",
    "How far the two-week total stands above its lowest point in eight weeks.",
    rise_from_low,
)
