"""Reports dip over a holiday and catch up after it. Neither is a change in the epidemic."""

from datetime import date
from typing import NamedTuple

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.parameters import DEFAULTS, LAG_DAYS, WEEK, Parameters
from mast_core.realtime.series import Series


class Evened(NamedTuple):
    """`own` is each figure less its catch-up. `filled` raises a holiday's to the week before the holidays.

    `baseline` raises it no higher than the week after them, since a fall that lasts was real. It reads two weeks ahead.
    """

    own: Floats
    filled: Floats
    baseline: Floats


def evened(values: Floats, quantum: Floats, is_holiday: Bools, step_days: int, parameters: Parameters) -> Evened:
    """What a holiday's reports fall short of the week before it is owed, and the next reports' excess repays that.

    `quantum` is what one count is worth.

    >>> weeks = np.array([[200.0], [110], [150], [260], [330]])
    >>> own, _, baseline = evened(weeks, np.ones((5, 1)), np.array([0, 1, 1, 0, 0], bool), 7, Parameters())
    >>> own.ravel().tolist(), baseline.ravel().tolist()
    ([200.0, 110.0, 150.0, 200.0, 250.0], [200.0, 200.0, 200.0, 200.0, 250.0])
    """
    if not is_holiday.any():
        return Evened(values, values, values)
    week, own, filled, baseline = WEEK // step_days, values.copy(), values.copy(), values.copy()
    for first, end in _runs(is_holiday, week):
        week_before, owed = filled[first - week : first], np.zeros(values.shape[1])
        for row in range(first, min(end + parameters.catch_up_days // step_days, len(values))):
            usual = week_before[(row - first) % week]
            excess = np.nan_to_num(own[row] - usual)
            is_dip = (row < end) & (-excess > parameters.dip_sds * np.sqrt(np.abs(own[row] + usual) * quantum[row]))
            repaid, short = np.clip(excess, 0, owed), np.where(is_dip, -excess, 0)
            owed += short - repaid
            own[row] -= repaid
            filled[row] = baseline[row] = own[row] + short
            after = end + (row - end) % week
            if row < after and (after - row) * step_days <= LAG_DAYS - WEEK:
                # Until that week is known, a dip is filled in full once the next week has something to set beside it.
                later, is_followed = _row(values, after), ~np.isnan(_row(values, row + week))
                later = np.where(np.isnan(later) & is_followed, np.inf, later)
                baseline[row] = own[row] + np.nan_to_num(np.clip(later - own[row], 0, short))
    return Evened(own, filled, baseline)


def dipping_holidays(series: Series, parameters: Parameters = DEFAULTS) -> tuple[date, ...]:
    """Its holidays, less those before which several had come and gone with no dip: admissions go on through them."""
    week, dates = WEEK // series.step_days, series.values.index
    values, dips, steady = series.values.to_numpy(float), list[bool](), set[date]()
    for first, end in _runs(series.holiday_rows(), week):
        if len(dips) >= parameters.steady_holidays and not any(dips[-parameters.steady_holidays :]):
            steady |= {
                day
                for day in series.holidays
                if 0 <= (dates[end - 1].date() - day).days < (end - first) * series.step_days
            }
        parts = (values[first - week : first], values[first:end], values[end : end + week])
        before, during, after = (np.nansum(part) / max(len(part), 1) for part in parts)
        dips.append(not during > parameters.steady_share * np.sqrt(max(before * after, 0)))
    return tuple(day for day in series.holidays if day not in steady)


def _row(values: Floats, row: int) -> Floats:
    return values[row] if row < len(values) else np.full(values.shape[1], np.nan)


def _runs(is_holiday: Bools, week: int) -> Ints:
    """The first row of each run of holiday rows that has a week before it, and the row after its last."""
    runs = np.flatnonzero(np.diff(is_holiday, prepend=False, append=False)).reshape(-1, 2)
    return runs[runs[:, 0] >= week]
