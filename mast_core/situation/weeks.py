"""Weekly totals, in counts: weeks by regions, the newest last. A share is counted in what one case is worth."""

import bottleneck
import numpy as np
import pandas as pd

from mast_core.arrays import Floats, Ints
from mast_core.parallel import each_block
from mast_core.realtime import Prepared, Series
from mast_core.realtime.holidays import dips, evened
from mast_core.realtime.parameters import DEFAULTS as ONSET
from mast_core.realtime.parameters import WEEK
from mast_core.realtime.reports import case_size
from mast_core.realtime.shares import one_in
from mast_core.situation.parameters import CallParameters
from mast_core.windows import at_rows, carried_forward, divided, lagged, last_row_where


def resolution(series: Series) -> Floats:
    """By region, what one count is worth. For a share it is the latest `case_size`, found more quickly."""
    if series.are_counts:
        return np.ones(series.values.shape[1])
    values = np.clip(series.values.to_numpy(float), 0, None)
    ordered = np.sort(values, axis=0)
    gaps = np.diff(ordered, axis=0, prepend=0)
    # Two figures that were printed alike can differ in their last bits.
    smallest = np.where(gaps > 1e-9 * ordered, gaps, np.inf).min(axis=0)
    guessed = case_size(values, np.where(np.isfinite(smallest), smallest, 1), series.step_days, ONSET)[-1]
    if series.denominator is None:
        return guessed
    known = one_in(values, series.sizes(), series.step_days, ONSET)[0][-1]
    return np.where(np.isnan(known), guessed, known)


def pooled_week(series: Series, rows: Ints) -> Floats:
    """By region, the numerators of these rows over their denominators; NaN unless each share has one."""
    shares, sizes = (at_rows(one, rows) for one in (series.values.to_numpy(float), series.sizes()))
    cases, sizes = (np.where(np.isnan(shares), 0, one).sum(axis=0) for one in (shares * sizes, sizes))
    return divided(cases, sizes)


def count_size(prepared: Prepared, rows: Ints) -> Floats:
    """`resolution` at these rows, in the unit of the prepared reports."""
    return at_rows(prepared.evidence.resolution, rows[None])[0]


def worth_of_a_count(series: Series) -> Floats:
    """By region, what one count in a weekly total adds to the week's figure, which for a share is a mean."""
    return resolution(series) * (1 if series.are_counts else series.step_days / WEEK)


def weekly_totals(values: Floats, last: Ints, step_days: int, weeks: int, parameters: CallParameters) -> Floats:
    """Each region's weeks end on its own row of `last`. A missing day is taken to repeat that of the week before."""
    per_week = WEEK // step_days
    weeks = min(weeks, len(values) // per_week + 1)
    rows = at_rows(values, last + np.arange(1 - weeks * per_week, 1)[:, None])
    if per_week == 1:
        return rows
    enough = (~np.isnan(rows)).reshape(weeks, per_week, -1).sum(axis=1) >= parameters.fewest_days
    days = np.where(np.isnan(rows), lagged(rows, per_week), rows).reshape(weeks, per_week, -1)
    return np.where(enough, per_week * divided(np.nansum(days, axis=1), (~np.isnan(days)).sum(axis=1)), np.nan)


def reported_weeks(series: Series, end: pd.Timestamp, weeks: int, parameters: CallParameters) -> Floats:
    """To the last report not after `end`, with no cleaning but that an abrupt zero is missing. It is quick."""
    last = np.full(series.values.shape[1], (end - series.values.index[0]).days // series.step_days)
    ahead = max(last[0] + 1 - len(series.values), 0)
    unit, values = resolution(series), series.values.to_numpy(float)
    if series.denominator is not None:
        values = np.where(one_in(values, series.sizes(), series.step_days, ONSET)[1], np.nan, values)
    values = without_holiday_dips(values, unit, series)
    values = np.pad(values, ((0, ahead), (0, 0)), constant_values=np.nan) if ahead else values
    blocks = each_block(
        lambda block: weekly_totals(values[:, block], last[block], series.step_days, weeks, parameters), len(last)
    )
    totals = np.hstack(blocks) / unit
    totals[(totals < 0) | np.isinf(totals)] = np.nan
    before = carried_forward(np.where(totals > 0, totals, np.nan))
    totals[(totals == 0) & (before >= ONSET.silent_weekly_level)] = np.nan
    return without_breaks(totals, series, last)


def without_holiday_dips(values: Floats, unit: Floats, series: Series) -> Floats:
    """A dip is filled once the week after it is known, and its catch-up taken out."""
    unit = np.broadcast_to(unit, values.shape)
    return evened(values, dips(values, unit, series.holiday_rows(), series.step_days, ONSET))


def without_breaks(totals: Floats, series: Series, last: Ints) -> Floats:
    """The first week of each reporting period is missing, so that no weekly change reaches across a break."""
    for day in series.breaks:
        days_since = last * series.step_days - (pd.Timestamp(day) - series.values.index[0]).days
        totals = np.where(np.arange(len(totals))[::-1, None] == days_since // WEEK, np.nan, totals)
    return totals


def repaired(totals: Floats, parameters: CallParameters) -> Floats:
    """With lone dips, lone spikes and short gaps bridged. The newest week has no neighbour yet, and is left alone."""
    before, after = lagged(totals, 1), lagged(totals[::-1], 1)[::-1]
    lower, higher = np.minimum(before, after), np.maximum(before, after)
    usual = np.exp(parameters.fault_changes * bottleneck.nanmedian(np.abs(np.log1p(totals) - np.log1p(before)), axis=0))
    dip = (totals < np.minimum(parameters.dip_share, 1 / usual) * lower) & (lower >= parameters.fewest_for_a_fault)
    spike = (totals > np.maximum(parameters.spike_factor, usual) * higher) & (
        totals >= parameters.spike_factor * parameters.fewest_for_a_fault
    )
    logs = np.log1p(np.where(dip | spike, np.nan, totals))
    known, rows = ~np.isnan(logs), np.arange(len(logs))[:, None]
    first, last = last_row_where(known), len(logs) - 1 - last_row_where(known[::-1])[::-1]
    start, end = at_rows(logs, first), at_rows(logs, np.where(last < len(logs), last, -1))
    bridged = np.expm1(start + (end - start) * (rows - first) / np.maximum(last - first, 1))
    return np.where(known, totals, np.where(last - first <= parameters.longest_gap_weeks + 1, bridged, np.nan))
