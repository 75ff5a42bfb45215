"""How weekly totals have moved: each region's own changes, and what all the regions did together.

Arrays are weeks by regions, and no row reads a later one.
"""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.windows import divided, lagged, trailing_mean, trailing_sum

# Added before a log, so that the changes of a few counts stay small.
PSEUDOCOUNT = 3
LARGEST_CHANGE, LARGEST_HEIGHT = 0.7, 1
YEAR, HALF_YEAR = 52, 26
# The same week of each of five earlier years.
SEASON_LAGS = (52, 104, 157, 209, 261)
WEEKS_NEEDED = SEASON_LAGS[-1] + 5
# Until second differences are seen they are taken to average this. No noise is under the least.
USUAL_SECOND_DIFFERENCE, LEAST_NOISE = 0.3, 0.1
# The variance of a large count's log, which bounds its weight in a mean over regions.
LEAST_VARIANCE = 0.05
# A mean over regions starts from 0 with this weight: half that of one large region.
PRIOR_WEIGHT = 10
# Persistence starts as an epidemic's, with the weight of this many weeks.
PRIOR_PERSISTENCE, PRIOR_WEEKS = 0.8, 3
# Regions are taken to move together until they are seen not to: the prior's weight, in squared fortnightly changes.
COHERENCE_PRIOR = 0.02
# From this many other regions, their mean is fully trusted.
ENOUGH_OTHERS = 8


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


def movement(totals: Floats) -> Movement:
    logs = np.log(totals + PSEUDOCOUNT)
    change = logs - lagged(logs, 1)
    second = trailing_mean(np.minimum(np.abs(change - lagged(change, 1)), 1), HALF_YEAR)
    poisson = 1.5 / (trailing_mean(totals, 2) + PSEUDOCOUNT)
    variance = np.nan_to_num(second, nan=USUAL_SECOND_DIFFERENCE) ** 2 / 2 + poisson + LEAST_NOISE**2
    year, mean_square = trailing_mean(logs, YEAR), trailing_mean(change**2, YEAR)
    return Movement(
        change=np.clip(change, -LARGEST_CHANGE, LARGEST_CHANGE),
        noise=np.sqrt(variance),
        poisson=poisson / variance,
        height=np.clip(logs - year, -LARGEST_HEIGHT, LARGEST_HEIGHT),
        departure=(trailing_mean(logs, 2) - lagged(year, 2)) / np.sqrt(np.fmax(variance, mean_square)),
        persistence=_persistence(logs, year, mean_square),
    )


def peers(totals: Floats, parts: Bools) -> Peers:
    """`parts` marks the regions that are no total of others. A total hears the parts, and is not heard."""
    own = movement(totals)
    heard = parts & ~np.isnan(own.change)
    weight = np.where(heard, 1 / (1 / (trailing_mean(totals, 2) + PSEUDOCOUNT) + LEAST_VARIANCE), 0)
    others_weight = _others(weight) + PRIOR_WEIGHT
    change = _others(weight * own.change) / others_weight
    fortnight = own.change + lagged(own.change, 1)
    return Peers(
        change=change,
        error=np.sqrt(np.maximum(_others((weight * own.noise) ** 2), 0)) / others_weight,
        season=np.broadcast_to(_season(totals, weight), totals.shape),
        trust=_coherence(fortnight, change + lagged(change, 1)) * np.minimum(_others(heard) / ENOUGH_OTHERS, 1),
    )


def _others(values: Floats | Bools) -> Floats:
    """The sum over every region but each column's own."""
    known = np.nan_to_num(values.astype(float))
    return known.sum(axis=1, keepdims=True) - known


def _season(totals: Floats, weight: Floats) -> Floats:
    fortnights = np.log(totals + lagged(totals, 1) + 2 * PSEUDOCOUNT)
    change = np.clip(fortnights - lagged(fortnights, 2), -2 * LARGEST_CHANGE, 2 * LARGEST_CHANGE)
    seen = np.where(np.isnan(change), 0, weight)
    mean = divided(np.nansum(seen * change, axis=1, keepdims=True), seen.sum(axis=1, keepdims=True))
    years = np.stack([lagged(mean, lag - 2) for lag in SEASON_LAGS])
    return np.nansum(years, axis=0) / np.maximum((~np.isnan(years)).sum(axis=0), 1)


def _persistence(logs: Floats, mean: Floats, mean_square_change: Floats) -> Floats:
    """By von Neumann's ratio: the mean square change, over twice the variance."""
    ratio = divided(mean_square_change, 2 * (trailing_mean(logs**2, YEAR) - mean**2) - 1e-9)
    weeks = trailing_sum(~np.isnan(logs), YEAR)
    return (weeks * np.nan_to_num(1 - ratio) + PRIOR_WEEKS * PRIOR_PERSISTENCE) / (weeks + PRIOR_WEEKS)


def _coherence(own: Floats, others: Floats) -> Floats:
    """Twice the slope of a region's changes on the others', held from 0 to 1."""
    products, squares = _last(own * others, HALF_YEAR), _last(others**2 + 0 * own, HALF_YEAR)
    return np.clip(2 * (products + COHERENCE_PRIOR / 2) / (squares + COHERENCE_PRIOR), 0, 1)


def _last(terms: Floats, weeks: int) -> Floats:
    return trailing_sum(np.nan_to_num(terms), weeks)
