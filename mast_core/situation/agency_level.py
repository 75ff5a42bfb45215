"""An agency's own level: on in the week that reaches it, and off after so many weeks below."""

import numpy as np
import pandas as pd


def periods_at_level(weekly: pd.DataFrame, level: float, weeks_below: int) -> pd.DataFrame:
    """From weeks by regions, a row per period: region, on, and off (missing while it lasts).

    A week with no figure neither counts as below nor starts the count again.

    >>> weeks = pd.DataFrame({"Ohio": [1, 3, 2, 4, 2, 1, 5]}, pd.date_range("2025-01-04", periods=7, freq="7D"))
    >>> periods_at_level(weeks, 3, 2)
      region         on        off
    0   Ohio 2025-01-11 2025-02-08
    1   Ohio 2025-02-15        NaT
    """
    # 3 of 100,000 must reach a level of 3, whatever the division has made of it.
    values, reach = weekly.to_numpy(float), level * (1 - 1e-9)
    is_on, below = np.zeros((len(values) + 1, values.shape[1]), bool), np.zeros(values.shape[1], int)
    for week, row in enumerate(values):
        below = np.where(row >= reach, 0, below + (row < reach))
        is_on[week + 1] = (row >= reach) | (is_on[week] & (below < weeks_below))
    turns = np.diff(is_on.astype(int), axis=0, append=0).T
    (regions, starts), (_, ends) = np.nonzero(turns == 1), np.nonzero(turns == -1)
    dates = weekly.index.insert(len(weekly), pd.NaT)
    return pd.DataFrame({"region": weekly.columns[regions], "on": dates[starts], "off": dates[ends]})
