"""What the latest weeks' figures will become, going by how earlier ones were revised."""

from collections.abc import Sequence
from dataclasses import dataclass

import bottleneck
import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats
from mast_core.realtime import Series
from mast_core.situation.completeness import first_and_final, last_weeks
from mast_core.situation.parameters import DEFAULTS, CallParameters
from mast_core.situation.weeks import resolution, worth_of_a_count
from mast_core.windows import divided, lagged


@dataclass(frozen=True, eq=False)
class Nowcast:
    """Frames are by week, the newest last, and region, in the signal's own unit.

    `shortfall` is the log of what such a week's figure can safely be multiplied by. `completeness` is the median of
    first figure over present figure, by region.
    """

    estimate: pd.DataFrame
    low: pd.DataFrame
    high: pd.DataFrame
    shortfall: pd.DataFrame
    completeness: pd.Series


def nowcast(
    present: Series, earlier: Sequence[pd.DataFrame], are_settled: bool = True, parameters: CallParameters = DEFAULTS
) -> Nowcast | None:
    """`earlier` are the figures of earlier vintages, oldest first. None where they are too few.

    Vintages that are not settled understate the revisions. They give a shortfall, but no estimate.
    """
    if len({frame.index[-1] for frame in earlier}) < parameters.fewest_vintages:
        return None
    now, weeks = present.values, parameters.revised_weeks
    first, final = first_and_final(present, earlier, weeks + 1)
    latest = last_weeks(present, now, now.index[-1], weeks + 1) / resolution(present)
    dips, latest_dips = _dips(first, parameters), _dips(latest, parameters)
    dates = pd.date_range(end=now.index[-1], periods=weeks, freq="7D")
    is_bound = dates > pd.Timestamp(present.complete_to or dates[-1])
    # One case is added to a first figure, and what it will become to the final one. Else zeros would hide the delay.
    added = np.where(is_bound, 1 / _pooled_share(first[1:], final[1:]), 1)
    fits = [
        _revision(first[week], final[week] + case, dips[week], latest_dips[week], tail, parameters)
        for week, case, tail in zip(
            range(1, weeks + 1), added, np.take(parameters.interval_tails, is_bound), strict=True
        )
    ]
    usual, swing, *revisions = np.stack(fits, axis=1)
    safe = np.maximum(usual - parameters.safe_swings * swing, 0) * (np.exp(-usual) >= parameters.least_scaled_share)
    shortfall = np.where(is_bound[:, None], safe, usual)
    least = np.where(is_bound[:, None], latest[1:], 0)
    estimate, low, high = (np.maximum((latest[1:] + 1) * np.exp(one) - added[:, None], least) for one in revisions)
    # Where figures are revised up, now and then a week has next to nothing. The weeks before say more then.
    before = np.where(revisions[0][-1] > 0, estimate[:-1].min(axis=0), 0)
    is_empty = (estimate[-1] < parameters.empty_share * before) & (before >= parameters.fewest_counts)
    estimate[-1, is_empty] = parameters.empty_share * before[is_empty]
    high[-1, is_empty] = np.maximum(high[-1], estimate[-2] / parameters.empty_share)[is_empty]
    can_estimate = are_settled and first.shape[1] >= parameters.fewest_settled
    scale = worth_of_a_count(present) if can_estimate else np.nan
    frames = (np.round(estimate) * scale, np.round(low) * scale, np.round(high) * scale, shortfall)
    estimate, low, high, shortfall = (pd.DataFrame(values.round(12), dates, now.columns) for values in frames)
    completeness = bottleneck.nanmedian(divided(first[-1] + is_bound[-1] / added[-1], final[-1] + is_bound[-1]), axis=0)
    return Nowcast(estimate, low, high, shortfall, pd.Series(completeness.round(3), now.columns))


def _pooled_share(first: Floats, final: Floats) -> Floats:
    """By week, the first figures of all vintages and regions over their final ones."""
    first, final = (np.where(np.isnan(first + final), 0, figures).sum(axis=(1, 2)) for figures in (first, final))
    return (first + 1) / (final + 1)


def _dips(weeks: Floats, parameters: CallParameters) -> Floats:
    """How far each week's log change lies under that of the median region: such weeks are revised most."""
    logs = np.log(weeks + parameters.pseudocount)
    change = logs - lagged(logs, 1)
    return np.nan_to_num(np.clip(change - bottleneck.nanmedian(change, axis=-1)[..., None], -1, 0))


def _revision(
    first: Floats, final: Floats, dips: Floats, dip_now: Floats, tail: float, parameters: CallParameters
) -> Floats:
    """From vintages by regions, rows of log revisions: the usual one, its swing, this week's, and its interval.

    The swing is the mean deviation of all the regions together, from vintage to vintage.
    """
    revision = np.log(final / (first + 1))
    seen = ~np.isnan(revision)
    if not seen.any():
        return np.full((5, first.shape[1]), np.nan)
    precision = np.nan_to_num(1 / (1 / (first + 1) + parameters.least_revision_variance)) * seen
    median = np.quantile(revision[seen], 0.5, weights=precision[seen], method="inverted_cdf")
    revision = np.nan_to_num(np.clip(revision, *(median + np.array(parameters.revision_range))))
    fading = seen * parameters.kept_each_vintage ** np.arange(len(first))[::-1, None]
    weight = fading * precision
    usual, usual_dip = (_running_mean(values, weight, parameters.mean_prior) for values in (revision, dips))
    usual_before, usual, usual_dip = usual[:-1], usual[-1], usual_dip[-1]
    dips = dips - usual_dip
    slope = (weight * dips * (revision - usual)).sum() / ((weight * dips**2).sum() + parameters.dip_prior)
    helps = _has_helped(usual_before + slope * dips[1:], revision[1:], weight[1:], abs(median), parameters)
    residual = revision - usual - slope * dips
    scatter = _running_mean(np.abs(residual), fading, parameters.scatter_prior)[-1]
    low, high = np.quantile(np.nan_to_num(divided(residual, scatter))[seen], (tail, 1 - tail))
    swing = np.abs((weight * residual).sum(axis=1)).sum() / weight.sum()
    expected = usual + slope * (dip_now - usual_dip)
    least = parameters.least_margin / len(first)
    low, high = expected + np.minimum(low * scatter, -least), expected + np.maximum(high * scatter, least)
    expected = np.where(helps, expected, 0)
    return np.stack(
        [usual, np.full_like(usual, swing), expected, np.minimum(low, expected), np.maximum(high, expected)]
    )


def _has_helped(correction: Floats, revision: Floats, weight: Floats, size: float, parameters: CallParameters) -> Bools:
    """Whether these corrections of past vintages came nearer their final figures than the first ones had.

    `size` is that of the median revision.
    """
    gain = weight * (np.abs(revision) - np.abs(revision - np.nan_to_num(correction)))
    helped_all = gain.sum() > 0 and size >= parameters.least_revision
    total_gain, vintages = gain.sum(axis=0), np.maximum((weight > 0).sum(axis=0), 1)
    error = np.sqrt(np.maximum((gain**2).sum(axis=0) - total_gain**2 / vintages, 0))
    return np.where((vintages > 1) & (np.abs(total_gain) > parameters.clear_gain * error), total_gain > 0, helped_all)


def _running_mean(values: Floats, weight: Floats, prior: float) -> Floats:
    """Up to each vintage, each region's weighted mean, shrunk toward that of all."""
    totals, weights = np.cumsum(weight * values, axis=0), np.cumsum(weight, axis=0)
    pooled = divided(totals.sum(axis=1, keepdims=True), weights.sum(axis=1, keepdims=True))
    return (totals + prior * pooled) / (weights + prior)
