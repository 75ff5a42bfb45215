"""How fast each region has been growing over its last few weeks, with a 95% interval."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mast_core.arrays import Floats, Ints
from mast_core.realtime import Prepared
from mast_core.realtime.noise import noise_shape
from mast_core.situation.parameters import CallParameters
from mast_core.windows import at_rows, divided, last_row, or_zero


@dataclass(frozen=True)
class Growth:
    """Log growth per day, by region; NaN where there is too little to fit."""

    rate: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class _Fit:
    """Per week. `misfit_error` is what the standard error would be, going by the residuals."""

    slope: Floats
    error: Floats
    misfit_error: Floats


def recent_growth(prepared: Prepared, values: Floats, parameters: CallParameters) -> Growth:
    """A line through the logs of the weekly totals of `values`, over the longest window that it fits."""
    last = last_row(~np.isnan(values))
    slope, margin = np.full((2, len(last)), np.nan)
    for weeks in parameters.growth_weeks:
        fit = _fit(prepared, values, last, weeks)
        fits = fit.misfit_error <= parameters.largest_misfit * fit.error
        own_margin = parameters.growth_errors * np.where(fits, np.maximum(fit.error, fit.misfit_error), fit.error)
        # A longer window must not smooth away a fall that a shorter one shows.
        better = np.isnan(slope + margin) | (fits & ((fit.slope < -own_margin) | ~(slope < -margin)))
        slope, margin = np.where(better, fit.slope, slope), np.where(better, own_margin, margin)
    rate = np.where(np.isnan(margin), np.nan, slope / 7)
    return Growth(rate, rate - margin / 7, rate + margin / 7)


def _fit(prepared: Prepared, values: Floats, last: Ints, window: int) -> _Fit:
    evidence, step_days = prepared.evidence, prepared.lead.step_days
    rows = last + np.arange(1 - window * 7 // step_days, 1)[:, None]
    periods = prepared.lead.reporting_periods()
    rows = np.where(periods[np.maximum(rows, 0)] == periods[last], rows, -1)
    counts = at_rows(values, rows) / at_rows(evidence.resolution, last[None])
    weeks = counts.reshape(window, -1, len(last))
    present = ~np.isnan(weeks)
    totals = np.nansum(weeks, axis=1)

    # Least squares, written as pairs of weeks so that each pair can be compared on the weekdays that both have.
    pairs = {}
    for early, late in combinations(range(window), 2):
        both = present[early] & present[late]
        before, after = (np.where(both, weeks[week], 0).sum(axis=0) + 0.5 for week in (early, late))
        pairs[early, late] = np.where(both.any(axis=0), np.log(after / before), np.nan)
    lags = np.array([late - early for early, late in pairs])[:, None]
    changes = np.array(list(pairs.values()))
    squares = (lags**2 * ~np.isnan(changes)).sum(axis=0)
    slope = divided(np.nansum(lags * changes, axis=0), squares)

    used = present.any(axis=1)
    used_weeks = np.maximum(used.sum(axis=0), 1)
    offsets = (np.arange(window)[:, None] - (np.arange(window) @ used) / used_weeks) * used
    leverage = divided(offsets, (offsets**2).sum(axis=0))

    spans = or_zero(at_rows(evidence.span, rows))
    span = np.maximum(spans.sum(axis=0) / np.maximum((spans > 0).sum(axis=0), 1), 1)
    reports = divided(present.sum(axis=1), span)
    variances = 1 / (totals + 0.5) + divided(_excess_variance(prepared, values, last, span), reports)
    error = np.sqrt(np.where(used, leverage**2 * variances, 0).sum(axis=0))

    residual_variance = divided(np.nansum((changes - lags * slope) ** 2, axis=0), used_weeks * (used_weeks - 2.0))
    return _Fit(slope, error, np.sqrt(residual_variance * (leverage**2).sum(axis=0)))


def _excess_variance(prepared: Prepared, values: Floats, last: Ints, span: Floats) -> Floats:
    """The variance of a report's log beyond Poisson's, at the size of report that the noise was learnt on."""
    evidence, step_days = prepared.evidence, prepared.lead.step_days
    parameters = prepared.parameters
    rows = last - np.arange(max(parameters.noise_memory_days // step_days, parameters.noise_memory_reports))[:, None]
    logs = np.log(at_rows(values, rows) * span / at_rows(evidence.resolution, last[None]) + 0.5)
    usual = np.exp(divided(np.nansum(logs, axis=0), (~np.isnan(logs)).sum(axis=0)))
    scatter = at_rows(evidence.scale, last[None])[0] * noise_shape(usual, span * step_days, parameters)
    return np.maximum(scatter**2 / parameters.ratio_variance - 1 / usual, 0)
