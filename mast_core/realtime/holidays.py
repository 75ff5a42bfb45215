"""Reports dip over a holiday and catch up after it. Neither is a change in the epidemic."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.parameters import DEFAULTS, LAG_DAYS, WEEK, Parameters
from mast_core.realtime.series import Series
from mast_core.recursion import statistic
from mast_core.windows import at_rows


class Dip(NamedTuple):
    """For the `rows` of one run of holidays and its catch-up, by region.

    `short` is how far a holiday's report lies under the week before the holidays, and `repaid` the part of a later
    one that makes up for it. `passing` is the part of `short` that the week after them does not share: a fall that
    lasts was real. It reads two weeks ahead.
    """

    rows: slice
    short: Floats
    repaid: Floats
    passing: Floats


def dips(
    values: Floats, resolution: Floats, is_holiday: Bools, step_days: int, parameters: Parameters
) -> Iterator[Dip]:
    """`resolution` is what one count is worth.

    >>> weeks = np.array([[200.0], [110], [150], [260], [330]])
    >>> (dip,) = dips(weeks, np.ones((5, 1)), np.array([0, 1, 1, 0, 0], bool), 7, Parameters())
    >>> dip.short.ravel().tolist(), dip.repaid.ravel().tolist()
    ([90.0, 50.0, 0.0, 0.0], [0.0, 0.0, 60.0, 80.0])
    """
    week = WEEK // step_days
    runs = _runs(is_holiday, week)
    for (first, end), following in zip(runs, [*runs[1:, 0], len(values)], strict=False):
        rows = np.arange(first, min(end + parameters.catch_up_days // step_days, following))
        reported, usual = values[rows], values[first - week + (rows - first) % week]
        excess = np.nan_to_num(reported - usual)
        is_dip = (rows < end)[:, None] & (
            -excess > parameters.dip_sds * np.sqrt(np.abs(reported + usual) * resolution[rows])
        )
        short = np.where(is_dip, -excess, 0)
        owed = statistic(short - np.maximum(excess, 0))
        repaid = np.maximum(-np.diff(owed, axis=0, prepend=0), 0)

        after = end + (rows - end) % week
        later, next_week = (at_rows(values, np.where(at < len(values), at, -1)[:, None]) for at in (after, rows + week))
        # Until that week is known, a dip passes once the next week has something to set beside it.
        later[np.isnan(later) & ~np.isnan(next_week)] = np.inf
        later[(after - rows) * step_days > LAG_DAYS - WEEK] = np.inf
        yield Dip(slice(first, rows[-1] + 1), short, repaid, np.nan_to_num(np.clip(later - reported, 0, short)))


def evened(values: Floats, holiday_dips: Iterable[Dip], fills: bool = True) -> Floats:
    """Without the catch-ups, and if it `fills`, without the passing dips."""
    result = values
    for dip in holiday_dips:
        result = result.copy() if result is values else result
        result[dip.rows] += (dip.passing if fills else 0) - dip.repaid
    return result


def dipping_holidays(series: Series, parameters: Parameters = DEFAULTS) -> tuple[date, ...]:
    """Its holidays, less those before which several had come and gone with no dip: admissions go on through them."""
    week, dates = WEEK // series.step_days, series.values.index
    values, dipped, steady = series.values.to_numpy(float), list[bool](), set[date]()
    for first, end in _runs(series.holiday_rows(), week):
        if len(dipped) >= parameters.steady_holidays and not any(dipped[-parameters.steady_holidays :]):
            steady |= {
                day
                for day in series.holidays
                if 0 <= (dates[end - 1].date() - day).days < (end - first) * series.step_days
            }
        parts = (values[first - week : first], values[first:end], values[end : end + week])
        before, during, after = (np.nansum(part) / max(len(part), 1) for part in parts)
        dipped.append(not during > parameters.steady_share * np.sqrt(max(before * after, 0)))
    return tuple(day for day in series.holidays if day not in steady)


def _runs(is_holiday: Bools, week: int) -> Ints:
    """The first row of each run of holiday rows that has a week before it, and the row after its last."""
    runs = np.flatnonzero(np.diff(is_holiday, prepend=False, append=False)).reshape(-1, 2)
    return runs[runs[:, 0] >= week]
