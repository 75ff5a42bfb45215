"""The table of onsets and ends."""

import numpy as np
import pandas as pd

from mast_core.arrays import Floats, Ints
from mast_core.realtime.parameters import LAG_DAYS
from mast_core.realtime.prepared import Prepared
from mast_core.realtime.waves import Waves
from mast_core.windows import last_row_where


def events_table(prepared: Prepared, thresholds: Floats, waves: Waves) -> pd.DataFrame:
    at = rows, columns = np.nonzero(np.diff(waves.growing, axis=0, prepend=False))
    onset = waves.growing[at]
    last_zero = np.where(onset, last_row_where(waves.statistic == 0)[at], last_row_where(waves.end_statistic == 0)[at])
    return pd.DataFrame(
        {
            "region": prepared.regions[columns],
            "event": np.where(onset, "onset", "end"),
            "date": prepared.dates[rows],
            "known_on": prepared.dates[rows],
            "change_date": prepared.dates[last_zero] + pd.Timedelta(days=1),
            "statistic": np.where(onset, waves.statistic[at], waves.end_statistic[at]),
            "threshold": np.where(onset, thresholds[at], prepared.end_thresholds[at]),
            "sigma": prepared.steps.sd[at] / LAG_DAYS,
            "rise_began": (prepared.dates[_rise_row(prepared, at, last_zero)] + pd.Timedelta(days=1)).where(onset),
        }
    )


def _rise_row(prepared: Prepared, at: tuple[Ints, ...], last_zero: Ints) -> Ints:
    """The row before the likeliest start of each rise. On a plateau, the statistic can hover above zero for months."""
    parameters = prepared.parameters
    back = at[0][:, None] - np.arange(parameters.longest_rise_days // prepared.lead.step_days)
    cells = np.maximum(back, 0), at[1][:, None]
    scores = np.where(back > last_zero[:, None], prepared.steps.log_ratio[cells] / prepared.steps.sd[cells], np.nan)
    clearness = np.nancumsum(np.clip(scores, -parameters.rise_z, parameters.rise_z), axis=1) / np.sqrt(
        np.maximum(np.cumsum(~np.isnan(scores), axis=1), 1)
    )
    first = at[0] - clearness.argmax(axis=1)
    return np.maximum(first - np.maximum(prepared.evidence.span[first, at[1]], 1), last_zero)
