"""What the latest weeks' figures will become, going by how earlier ones were revised."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import bottleneck
import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_core.realtime import Series
from mast_core.realtime.parameters import WEEK
from mast_core.situation.movement import PSEUDOCOUNT
from mast_core.situation.weeks import resolution, worth_of_a_count
from mast_core.windows import divided, lagged

# Most revisions come in the first weeks; a younger figure is no stand-in for the final one.
SETTLED_AFTER = timedelta(weeks=3)
FEWEST_VINTAGES, RECENT_VINTAGES, KEPT_EACH_VINTAGE = 3, 26, 0.85
# One revision may be a holiday's.
FEWEST_FOR_SHORTFALL = 2
# The weeks that are corrected, counting back from the newest.
WEEKS_REVISED = 3
# Bounds on a log revision, so that one lost report does not set the rule.
REVISION_RANGE = (-0.5, 0.7)
# The variance of a large count's log revision, which bounds its weight.
LEAST_VARIANCE = 0.03
# A region starts from the mean of all, with about one vintage's weight; its scatter with that of four.
MEAN_PRIOR, SCATTER_PRIOR, DIP_PRIOR = 25, 4, 10
# For a 90% interval. The residuals are those of the fit, so new ones are a little larger.
TAIL = 0.045
# Over the number of vintages: a few that were never revised do not show that none will be.
LEAST_MARGIN = 0.3


@dataclass(frozen=True, eq=False)
class Nowcast:
    """Frames are by week, the newest last, and region, in the signal's own unit.

    `shortfall` is the log of what such a week's figure is usually multiplied by. `completeness` is the median of
    first figure over present figure, by region.
    """

    estimate: pd.DataFrame
    low: pd.DataFrame
    high: pd.DataFrame
    shortfall: pd.DataFrame
    completeness: pd.Series


def to_learn_from(vintages: Sequence[date]) -> tuple[list[date], bool]:
    """Given all that are known: the settled ones, and True; or while those are too few, all the earlier ones."""
    settled = [day for day in vintages if day <= vintages[-1] - SETTLED_AFTER]
    is_enough = len(settled) >= FEWEST_VINTAGES
    return list(settled if is_enough else vintages[:-1])[-RECENT_VINTAGES:], is_enough


def nowcast(present: Series, earlier: Sequence[pd.DataFrame], are_settled: bool = True) -> Nowcast | None:
    """`earlier` are the figures of earlier vintages, oldest first. None where they are too few.

    Vintages that are not settled understate the revisions. They give a shortfall, but no estimate.
    """
    first_of_each = list({frame.index[-1]: frame for frame in reversed(earlier)}.values())[::-1]
    if len(first_of_each) < FEWEST_FOR_SHORTFALL:
        return None
    now, unit = present.values, resolution(present)

    def last_weeks(frame: pd.DataFrame, end: pd.Timestamp) -> Floats:
        per_week = WEEK // present.step_days
        days = np.arange(1 - (WEEKS_REVISED + 1) * per_week, 1) + (end - frame.index[0]).days // present.step_days
        inside = (days >= 0) & (days < len(frame))
        own = frame if frame.columns.equals(now.columns) else frame.reindex(columns=now.columns)
        rows = np.where(inside[:, None], own.to_numpy(float)[days * inside], np.nan)
        return np.maximum(rows.reshape(WEEKS_REVISED + 1, per_week, -1).sum(axis=1), 0) / unit

    first = np.stack([last_weeks(frame, frame.index[-1]) for frame in first_of_each], axis=1)
    final = np.stack([last_weeks(now, frame.index[-1]) for frame in first_of_each], axis=1)
    latest = last_weeks(now, now.index[-1])
    dips, latest_dips = _dips(first), _dips(latest)
    fits = [_revision(first[week], final[week], dips[week], latest_dips[week]) for week in range(1, len(latest))]
    shortfall, *revisions = np.stack(fits, axis=1)
    estimate, low, high = (np.maximum((latest[1:] + 1) * np.exp(revision) - 1, 0) for revision in revisions)
    can_estimate = are_settled and len(first_of_each) >= FEWEST_VINTAGES
    scale = worth_of_a_count(present) if can_estimate else np.nan
    weeks = pd.date_range(end=now.index[-1], periods=WEEKS_REVISED, freq="7D")
    frames = (np.round(estimate) * scale, np.round(low) * scale, np.round(high) * scale, shortfall)
    estimate, low, high, shortfall = (pd.DataFrame(values.round(12), weeks, now.columns) for values in frames)
    completeness = bottleneck.nanmedian(divided(first[-1], final[-1]), axis=0) if can_estimate else np.nan
    return Nowcast(estimate, low, high, shortfall, pd.Series(completeness, now.columns))


def _dips(weeks: Floats) -> Floats:
    """How far each week's log change lies under that of the median region: such weeks are revised most."""
    logs = np.log(weeks + PSEUDOCOUNT)
    change = logs - lagged(logs, 1)
    return np.nan_to_num(np.clip(change - bottleneck.nanmedian(change, axis=-1)[..., None], -1, 0))


def _revision(first: Floats, final: Floats, dips: Floats, dip_now: Floats) -> Floats:
    """From vintages by regions, four rows of log revisions: the usual one, this week's, and its interval."""
    revision = np.clip(np.log((final + 1) / (first + 1)), *REVISION_RANGE)
    seen = ~np.isnan(revision)
    if not seen.any():
        return np.full((4, first.shape[1]), np.nan)
    fading = seen * KEPT_EACH_VINTAGE ** np.arange(len(first))[::-1, None]
    weight = fading * np.nan_to_num(1 / (1 / (first + 1) + LEAST_VARIANCE))
    revision = np.nan_to_num(revision)
    usual, usual_dip = (_shrunk_mean(values, weight, MEAN_PRIOR) for values in (revision, dips))
    dips = dips - usual_dip
    slope = (weight * dips * (revision - usual)).sum() / ((weight * dips**2).sum() + DIP_PRIOR)
    residual = revision - usual - slope * dips
    scatter = _shrunk_mean(np.abs(residual), fading, SCATTER_PRIOR)
    low, high = np.quantile(np.nan_to_num(divided(residual, scatter))[seen], (TAIL, 1 - TAIL))
    expected = usual + slope * (dip_now - usual_dip)
    least = LEAST_MARGIN / len(first)
    margins = np.minimum(low * scatter, -least), np.maximum(high * scatter, least)
    return np.stack([usual, expected, *(expected + margin for margin in margins)])


def _shrunk_mean(values: Floats, weight: Floats, prior: float) -> Floats:
    totals, weights = (weight * values).sum(axis=0), weight.sum(axis=0)
    return (totals + prior * totals.sum() / weights.sum()) / (weights + prior)
