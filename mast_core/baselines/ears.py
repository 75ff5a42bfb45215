"""C1 and C2 of CDC's Early Aberration Reporting System (Hutwagner and others, J Urban Health, 2003)."""

from functools import partial

import bottleneck
import numpy as np
import pandas as pd
from scipy.special import ndtri

from mast_core.baselines.rival import Rival, moving

USUAL_CUTOFF = float(ndtri(1 - 0.001))


def baseline(counts: pd.DataFrame, lag: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Mean and sample SD of the seven days that end `lag` days back, if at least four are present."""
    earlier = counts.shift(lag)
    return moving(bottleneck.move_mean, earlier, 7, 4), moving(partial(bottleneck.move_std, ddof=1), earlier, 7, 4)


def excess(counts: pd.DataFrame, lag: int) -> pd.DataFrame:
    """The day's count, in SDs above its baseline.

    Spreading a weekly report leaves a baseline with no spread, over which any rise would be infinite. So the SD
    is never taken below a Poisson count's, nor below 1.
    """
    mean, sd = baseline(counts, lag)
    return (counts - mean) / np.maximum(sd, np.sqrt(mean.clip(lower=1)))


EARS_C1 = Rival(
    "ears-c1",
    "EARS C1",
    "How unusual the day's count is beside the seven days before it.",
    lambda counts, _: excess(counts, lag=1),
    daily_only=True,
    usual_cutoff=USUAL_CUTOFF,
)
EARS_C2 = Rival(
    "ears-c2",
    "EARS C2",
    "How unusual the day's count is beside the week that ended three days earlier.",
    lambda counts, _: excess(counts, lag=3),
    daily_only=True,
    usual_cutoff=USUAL_CUTOFF,
)
