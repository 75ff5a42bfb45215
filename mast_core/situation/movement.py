"""How weekly totals have moved: each region's own changes, and what all the regions did together.

Arrays are weeks by regions, and no row reads a later one.
"""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.situation.parameters import HALF_YEAR, YEAR, CallParameters
from mast_core.windows import divided, lagged, or_zero, trailing_mean, trailing_sum


@dataclass(frozen=True)
class Movement:
    """Of the log of the weekly total. `noise` is about the SD of a `change`; `poisson` is chance's share of its square.

    `height` is the week above the mean of the last year, and `departure` the fortnight, in SDs of a change.
    `persistence` is the correlation of each of that year's weeks with the next: about 0 if level, and near 1 in waves.
    """

    change: Floats
    noise: Floats
    poisson: Floats
    height: Floats
    departure: Floats
    persistence: Floats


@dataclass(frozen=True)
class Peers:
    """What the other regions say about each one.

    change        their mean weekly change, and `error` its standard error
    season        what the next fortnight did from this week in earlier years, over all regions
    trust         from 0 to 1: how far the region has moved with the others, and whether there are enough of them
    """

    change: Floats
    error: Floats
    season: Floats
    trust: Floats


def movement(totals: Floats, parameters: CallParameters) -> Movement:
    logs = np.log(totals + parameters.pseudocount)
    change = logs - lagged(logs, 1)
    second = trailing_mean(np.minimum(np.abs(change - lagged(change, 1)), 1), HALF_YEAR)
    poisson = parameters.poisson_variance / (trailing_mean(totals, 2) + parameters.pseudocount)
    variance = (
        np.nan_to_num(second, nan=parameters.usual_second_difference) ** 2 / 2 + poisson + parameters.least_noise**2
    )
    year, mean_square = trailing_mean(logs, YEAR), trailing_mean(change**2, YEAR)
    return Movement(
        change=np.clip(change, -parameters.largest_change, parameters.largest_change),
        noise=np.sqrt(variance),
        poisson=poisson / variance,
        height=np.clip(logs - year, -parameters.largest_height, parameters.largest_height),
        departure=(trailing_mean(logs, 2) - lagged(year, 2)) / np.sqrt(np.fmax(variance, mean_square)),
        persistence=_persistence(logs, year, mean_square, parameters),
    )


def peers(totals: Floats, parts: Bools, parameters: CallParameters) -> Peers:
    """`parts` marks the regions that are no total of others. A total has the parts as peers, and is no peer itself."""
    local = movement(totals, parameters)
    is_peer = parts & ~np.isnan(local.change)
    weight = np.where(
        is_peer, 1 / (1 / (trailing_mean(totals, 2) + parameters.pseudocount) + parameters.least_log_variance), 0
    )
    others_weight = _others(weight) + parameters.peers_prior
    change = _others(weight * local.change) / others_weight
    fortnight = local.change + lagged(local.change, 1)
    return Peers(
        change=change,
        error=np.sqrt(np.maximum(_others((weight * local.noise) ** 2), 0)) / others_weight,
        season=np.broadcast_to(_season(totals, weight, parameters), totals.shape),
        trust=_coherence(fortnight, change + lagged(change, 1), parameters)
        * np.minimum(_others(is_peer) / parameters.enough_peers, 1),
    )


def _others(values: Floats | Bools) -> Floats:
    """The sum over every region but each column's own."""
    known = or_zero(values.astype(float))
    return known.sum(axis=1, keepdims=True) - known


def _season(totals: Floats, weight: Floats, parameters: CallParameters) -> Floats:
    fortnights = np.log(totals + lagged(totals, 1) + 2 * parameters.pseudocount)
    change = np.clip(fortnights - lagged(fortnights, 2), -2 * parameters.largest_change, 2 * parameters.largest_change)
    seen = np.where(np.isnan(change), 0, weight)
    mean = divided(np.nansum(seen * change, axis=1, keepdims=True), seen.sum(axis=1, keepdims=True))
    years = np.stack([lagged(mean, lag - 2) for lag in parameters.season_lags])
    return np.nansum(years, axis=0) / np.maximum((~np.isnan(years)).sum(axis=0), 1)


def _persistence(logs: Floats, mean: Floats, mean_square_change: Floats, parameters: CallParameters) -> Floats:
    """By von Neumann's ratio: the mean square change, over twice the variance."""
    ratio = divided(mean_square_change, 2 * (trailing_mean(logs**2, YEAR) - mean**2) - 1e-9)
    weeks = trailing_sum(~np.isnan(logs), YEAR)
    return (weeks * or_zero(1 - ratio) + parameters.prior_weeks * parameters.prior_persistence) / (
        weeks + parameters.prior_weeks
    )


def _coherence(local: Floats, others: Floats, parameters: CallParameters) -> Floats:
    """Twice the slope of a region's changes on the others', held from 0 to 1."""
    products, squares = _last(local * others, HALF_YEAR), _last(others**2 + 0 * local, HALF_YEAR)
    return np.clip(2 * (products + parameters.coherence_prior / 2) / (squares + parameters.coherence_prior), 0, 1)


def _last(terms: Floats, weeks: int) -> Floats:
    return trailing_sum(or_zero(terms), weeks)
