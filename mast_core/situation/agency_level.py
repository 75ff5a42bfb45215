"""An agency's own level: on in the week that reaches it, and off after so many weeks below."""

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats


def reached(values: Floats, level: Floats | float, is_lower_bound: Bools | bool = False) -> Floats:
    """1 or 0; or NaN where there is no figure, or only a lower bound that lies below.

    >>> reached(np.array([4, 2, 2, np.nan]), 3, np.array([True, True, False, False])).tolist()
    [1.0, nan, 0.0, nan]
    """
    # 3 of 100,000 must reach a level of 3, whatever the division has made of it.
    reach = level * (1 - 1e-9)
    return np.where(values >= reach, 1.0, np.where((values < reach) & ~np.asarray(is_lower_bound), 0.0, np.nan))


def joined(one: Floats, other: Floats, join: str) -> Floats:
    """Kleene's "and" or "or": a NaN leaves the answer open only where it could change it.

    >>> [joined(np.array([1.0, 0.0]), np.full(2, np.nan), join).tolist() for join in ("and", "or")]
    [[nan, 0.0], [1.0, nan]]
    """
    decisive = float(join == "or")
    return np.where((one == decisive) | (other == decisive), decisive, one + 0 * other)


def in_force(met: Floats, weeks_below: int) -> Bools:
    """By week and region. A NaN neither counts as below nor starts the count again."""
    below = np.cumsum(met == 0, axis=0)
    when_last_met = np.maximum.accumulate(np.where(met == 1, below, -weeks_below), axis=0)
    return below - when_last_met < weeks_below


def periods_at_level(weekly: pd.DataFrame, level: float, weeks_below: int) -> pd.DataFrame:
    """From weeks by regions, a row per period: region, on, and off (missing while it lasts).

    >>> weeks = pd.DataFrame({"Ohio": [1, 3, 2, 4, 2, 1, 5]}, pd.date_range("2025-01-04", periods=7, freq="7D"))
    >>> periods_at_level(weeks, 3, 2)
      region         on        off
    0   Ohio 2025-01-11 2025-02-08
    1   Ohio 2025-02-15        NaT
    """
    is_on = in_force(reached(weekly.to_numpy(float), level), weeks_below)
    turns = np.diff(is_on.astype(int), axis=0, prepend=0, append=0).T
    (regions, starts), (_, ends) = np.nonzero(turns == 1), np.nonzero(turns == -1)
    dates = weekly.index.insert(len(weekly), pd.NaT)
    return pd.DataFrame({"region": weekly.columns[regions], "on": dates[starts], "off": dates[ends]})
