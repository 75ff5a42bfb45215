"""How fast each region has been growing over its last four weeks, with a 95% interval."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mast_core.arrays import Floats, Ints
from mast_core.realtime import Prepared
from mast_core.realtime.noise import RATIO_VARIANCE, noise_shape
from mast_core.windows import at_rows, divided, last_row_where

WEEKS = 4
NORMAL_95 = 1.96


@dataclass(frozen=True)
class Growth:
    """Log growth per day, by region; NaN where there is too little to fit. `trend` is rising, level or falling."""

    rate: Floats
    low: Floats
    high: Floats
    trend: np.ndarray


@dataclass(frozen=True)
class _Fit:
    """Per week. `misfit_error` is what the standard error would be, going by the residuals."""

    slope: Floats
    error: Floats
    misfit_error: Floats


def recent_growth(prepared: Prepared) -> Growth:
    """A straight line through the logs of four weekly totals. Lone jumps and lone drops are left out."""
    evidence, rows = prepared.evidence, np.arange(len(prepared.dates))[:, None]
    trusted = prepared.trusted()
    last = last_row_where(~np.isnan(trusted))[-1]
    fit = _fit(prepared, trusted, last)
    margin = NORMAL_95 * np.fmax(fit.error, fit.misfit_error)

    # The newest report may be incomplete, so a fall must already show without it.
    newest_from = last - np.take_along_axis(evidence.span, last[None], axis=0)[0]
    earlier = _fit(prepared, np.where(rows > newest_from, np.nan, prepared.cleaned()), last)
    falling = (fit.slope < -margin) & (earlier.slope < -earlier.error)
    trend = np.select(
        [np.isnan(fit.slope + fit.error), fit.slope > margin, falling], ["", "rising", "falling"], "level"
    )
    rate = np.where(trend == "", np.nan, fit.slope / 7)
    return Growth(rate, rate - margin / 7, rate + margin / 7, trend)


def _fit(prepared: Prepared, values: Floats, last: Ints) -> _Fit:
    evidence, step_days = prepared.evidence, prepared.lead.step_days
    rows = last + np.arange(1 - WEEKS * 7 // step_days, 1)[:, None]
    eras = prepared.lead.eras()
    rows = np.where(eras[np.maximum(rows, 0)] == eras[last], rows, -1)
    counts = at_rows(values, rows) / at_rows(evidence.quantum, last[None])
    weeks = counts.reshape(WEEKS, -1, len(last))
    present = ~np.isnan(weeks)
    totals = np.nansum(weeks, axis=1)

    # Least squares, written as pairs of weeks so that each pair can be compared on the weekdays that both have.
    pairs = {}
    for early, late in combinations(range(WEEKS), 2):
        both = present[early] & present[late]
        before, after = (np.where(both, weeks[week], 0).sum(axis=0) + 0.5 for week in (early, late))
        pairs[early, late] = np.where(both.any(axis=0), np.log(after / before), np.nan)
    lags = np.array([late - early for early, late in pairs])[:, None]
    changes = np.array(list(pairs.values()))
    squares = (lags**2 * ~np.isnan(changes)).sum(axis=0)
    slope = divided(np.nansum(lags * changes, axis=0), squares)

    used = present.any(axis=1)
    used_weeks = np.maximum(used.sum(axis=0), 1)
    offsets = (np.arange(WEEKS)[:, None] - (np.arange(WEEKS) @ used) / used_weeks) * used
    leverage = divided(offsets, (offsets**2).sum(axis=0))

    spans = np.nan_to_num(at_rows(evidence.span, rows))
    span = np.maximum(spans.sum(axis=0) / np.maximum((spans > 0).sum(axis=0), 1), 1)
    reports = divided(present.sum(axis=1), span)
    scatter = at_rows(evidence.scale, last[None]) * noise_shape(divided(totals, reports), span * step_days)
    variances = np.maximum(divided(scatter**2 / RATIO_VARIANCE, reports), 1 / (totals + 0.5))
    error = np.sqrt(np.where(used, leverage**2 * variances, 0).sum(axis=0))

    residual_variance = divided(np.nansum((changes - lags * slope) ** 2, axis=0), used_weeks * (used_weeks - 2.0))
    return _Fit(slope, error, np.sqrt(residual_variance * (leverage**2).sum(axis=0)))
