"""The table of onsets and ends."""

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.baseline import weeks_of
from mast_core.realtime.excess import Excess
from mast_core.realtime.parameters import LAG_DAYS
from mast_core.realtime.prepared import Prepared
from mast_core.realtime.waves import Waves

EVENTS_AT_ONCE = 2000


def events_table(
    prepared: Prepared, thresholds: Floats, waves: Waves, end_statistic: Floats, excess: Excess, excess_threshold: float
) -> pd.DataFrame:
    """An onset while the other test's alarm stands is no event, and nor is the first of their two ends."""
    stands = waves.growing | excess.stands
    at = rows, columns = turning_points(stands)
    onset = stands[at]
    by_ratio = np.where(onset, waves.growing[at], waves.growing[rows - 1, columns])
    last_zero = np.where(onset, _last_zero(waves.statistic, at), _last_zero(end_statistic, at))
    rise_row = np.zeros(len(rows), int)
    for some in np.array_split(np.flatnonzero(onset & by_ratio), len(rows) // EVENTS_AT_ONCE + 1):
        rise_row[some] = _rise_row(prepared, (rows[some], columns[some]), last_zero[some])
    if not by_ratio.all():
        # An excess is one of whole weeks, so it begins with the first day of one.
        week = weeks_of(prepared.lead)
        first = np.where(onset, np.minimum(_last_zero(excess.statistic, at) + 1, rows), rows)
        last_zero[~by_ratio] = rise_row[~by_ratio] = week.searchsorted(week[first])[~by_ratio] - 1
    statistic = np.where(onset, waves.statistic[at], end_statistic[at])
    threshold = np.where(onset, thresholds[at], prepared.end_thresholds[at])
    return pd.DataFrame(
        {
            "region": prepared.regions[columns],
            "event": np.where(onset, "onset", "end"),
            "date": prepared.dates[rows],
            "known_on": prepared.dates[rows],
            "change_date": prepared.dates[last_zero] + pd.Timedelta(days=1),
            "statistic": np.where(by_ratio, statistic, excess.statistic[at]),
            "threshold": np.where(by_ratio, threshold, onset * excess_threshold),
            "sigma": np.where(by_ratio, prepared.steps.sd[at] / LAG_DAYS, np.nan),
            "rise_began": (prepared.dates[rise_row] + pd.Timedelta(days=1)).where(onset),
            "test": np.where(by_ratio, "growth", "excess"),
        }
    )


def turning_points(stands: Bools) -> tuple[Ints, Ints]:
    """The rows and columns at which an alarm is raised or ends."""
    # A search in one dimension is many times quicker.
    return np.divmod(np.flatnonzero(np.diff(stands, axis=0, prepend=False)), stands.shape[1])


def _last_zero(statistic: Floats, at: tuple[Ints, ...]) -> Ints:
    """The latest row up to each cell in which its column stood at zero, or -1."""
    is_zero, (rows, columns) = statistic.T == 0, at
    # Columns are laid end to end. Only the last zero of each run is needed, as an event is never at zero itself.
    ends = np.append(-1, np.flatnonzero(is_zero & np.diff(is_zero, axis=1, append=False)))
    first = columns * len(statistic)
    return np.maximum(ends[ends.searchsorted(first + rows) - 1] - first, -1)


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
