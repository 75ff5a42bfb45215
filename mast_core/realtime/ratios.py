"""Each report beside the same days of earlier weeks."""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.holidays import dips, evened
from mast_core.realtime.parameters import LAG_DAYS, MONTH, WEEK, Parameters
from mast_core.realtime.reports import Reports
from mast_core.windows import lagged, running_total


@dataclass(frozen=True)
class Ratios:
    """In counts, and NaN where there is no report or nothing to compare it with.

    `single` marks a baseline that is one earlier total and not a median. `dent` is the log of how far a holiday's
    report lies under the week before the holidays.
    """

    count: Floats
    week_before: Floats
    fortnight_before: Floats
    month_before: Floats
    baseline: Floats
    single: Bools
    log_ratio: Floats
    dent: np.ndarray


def compare(reports: Reports, periods: Ints, is_holiday: Bools, parameters: Parameters) -> Ratios:
    """The baseline is the median of 14, 21 and 28 days earlier: weekdays cancel, and one odd week cannot echo."""
    holiday_dips = list(dips(reports.spread, reports.resolution, is_holiday, reports.step_days, parameters))
    count, week_before = _earlier_totals(reports, evened(reports.spread, holiday_dips, fills=False), periods, (0, WEEK))
    near, middle, far = _earlier_totals(
        reports, evened(reports.spread, holiday_dips), periods, (LAG_DAYS - WEEK, LAG_DAYS, MONTH)
    )
    # With one of the three missing this is the larger of the others, which errs against an alarm.
    baseline = np.fmin(np.fmin(np.maximum(near, middle), np.maximum(near, far)), np.maximum(middle, far))
    single = near + middle + far < 3 * parameters.small_baseline
    baseline = np.where(single, middle, baseline)
    log_ratio = np.log((count + parameters.pseudocount) / (baseline + parameters.pseudocount))
    dent = np.zeros(count.shape, np.float32)
    for rows, short, *_ in holiday_dips:
        dent[rows] = np.log1p(
            short * reports.span[rows] / reports.resolution[rows] / (count[rows] + parameters.pseudocount)
        )
    return Ratios(count, week_before, near, far, baseline, single, log_ratio, dent)


def _earlier_totals(reports: Reports, spread: Floats, periods: Ints, lags: tuple[int, ...]) -> list[Floats]:
    """For each lag in days, the total over a report's own span of days, that much earlier."""
    gaps = np.isnan(spread)
    totals_before = running_total(np.where(gaps, 0, spread))
    gaps_before = np.cumsum(gaps, axis=0, dtype=np.int32)
    per_count = np.where(reports.span > 0, 1 / reports.resolution, np.nan)
    rows, columns = np.nonzero(reports.span > 1)
    spans = reports.span[rows, columns]
    totals = []
    for lag in lags:
        back = lag // reports.step_days
        total = lagged(spread, back)
        total[back:][periods[back:] != periods[: max(len(periods) - back, 0)]] = np.nan
        first, last = np.maximum(rows - back - spans + 1, 0), np.maximum(rows - back, 0)
        whole = (rows - back - spans + 1 >= 0) & (periods[first] == periods[rows])
        whole &= gaps_before[last, columns] == gaps_before[first, columns]
        summed = totals_before[last, columns] - totals_before[first, columns] + spread[first, columns]
        total[rows, columns] = np.where(whole, np.round(summed, 6), np.nan)
        totals.append(total * per_count)
    return totals
