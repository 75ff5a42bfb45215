"""Proportions and rates as counts: what one case is worth, as far as the figures so far show."""

from bisect import bisect_left

import bottleneck
import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.realtime.parameters import LAG_DAYS, MONTH, WEEK, Parameters
from mast_core.windows import carried_forward, lagged, previous_value, trailing_sum


def first_positive(values: Floats) -> Floats:
    first = np.take_along_axis(values, np.argmax(values > 0, axis=0)[None], axis=0)
    return np.where(first > 0, first, 1.0)


def without_unit(values: Floats) -> Floats:
    """Divide by the first positive value, so that 0.012 and 1.2 give the same numbers."""
    # Rounded twice, so that a tie at the ninth decimal falls the same way in any unit.
    return (values / first_positive(values)).round(11).round(9)


def one_in(shares: Floats, sizes: Floats, step_days: int, parameters: Parameters) -> tuple[Floats, Bools]:
    """What one case is worth, by the denominators so far, or NaN; and the reports that rest on too few to be used.

    A ratio is only as sure as its baseline, so the denominators of that count too, by their part in its variance.
    """
    sizes = np.where((sizes > 0) & ~np.isnan(shares), sizes, np.nan)

    def median(values: Floats, lags: range) -> Floats:
        return bottleneck.nanmedian(np.stack([lagged(values, lag // step_days) for lag in lags]), axis=0)

    is_thin = sizes < parameters.thin_share * median(sizes, range(0, MONTH + 1, WEEK))
    own = 1 / np.where(is_thin, np.nan, sizes)
    earlier = median(own, range(LAG_DAYS - WEEK, MONTH + 1, WEEK))
    both = (own + (parameters.ratio_variance - 1) * earlier) / parameters.ratio_variance
    return carried_forward(np.where(np.isnan(earlier), own, both)), is_thin


def smallest_step(values: Floats) -> Floats:
    """The smallest gap between distinct values so far."""
    steps = np.ones(values.shape)
    for column, series in enumerate(values.T.tolist()):
        seen, smallest = [0.0], 1.0
        for row, value in enumerate(series):
            place = bisect_left(seen, value)
            if value > 0 and value not in seen[place : place + 1]:
                smallest = min(smallest, *(abs(value - other) for other in seen[place - 1 : place + 1]))
                seen.insert(place, value)
            steps[row, column] = smallest
    return steps


def lone_case(shares: Floats, step_days: int, parameters: Parameters) -> Floats:
    """The smallest positive share of the last year, where zeros came and went in it or filled half of it; else 0.

    A small denominator drifts from week to week, so that the gaps between such shares are far smaller than one case.
    """
    year = parameters.sparse_days // step_days
    returns = trailing_sum((previous_value(shares) == 0) & (shares > 0), year)
    positive, window = np.where(shares > 0, shares, np.nan), min(year, len(shares))
    smallest, largest = (move(positive, window, 1, axis=0) for move in (bottleneck.move_min, bottleneck.move_max))
    needed = parameters.sparse_returns - (largest >= parameters.sparse_range * smallest)
    is_sparse = (returns >= needed) | (trailing_sum(shares == 0, year) > year / 2)
    return np.where(is_sparse, np.nan_to_num(carried_forward(smallest)), 0)
