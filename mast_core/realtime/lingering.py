"""Noise that carries over from report to report. Differences between neighbours miss it, and monthly sums show it."""

import bottleneck
import numpy as np

from mast_core.arrays import Floats
from mast_core.realtime.parameters import MONTH, Parameters
from mast_core.windows import trailing_mean, trailing_sum, trailing_z


def widening(score: Floats, figures: Floats, step_days: int, parameters: Parameters) -> Floats:
    """What to multiply each SD by. It is 1 wherever there has been a wave, which would be mistaken for such noise."""
    month, past = MONTH // step_days, min(parameters.lingering_days // step_days, len(score))
    level = trailing_mean(np.log(figures), parameters.level_days // step_days)
    lowest, highest = (move(level, past, min_count=1, axis=0) for move in (bottleneck.move_min, bottleneck.move_max))
    is_level, factors = highest - lowest < np.log(parameters.level_range), np.ones(score.shape)
    # Most data are level only at their start. The factor is a month late, so that a wave does not raise its own bar.
    rows = np.flatnonzero(is_level.any(axis=1)).max(initial=0) + 1 - month
    if rows > 0:
        factors[month : month + rows] = _factors(score[:rows], month, min(past, rows), parameters)
    return np.where(is_level, factors, 1)


def _factors(score: Floats, month: int, past: int, parameters: Parameters) -> Floats:
    score = np.clip(score, -parameters.largest_z, parameters.largest_z)
    sums = trailing_z(score, month)
    variance = bottleneck.move_var(sums, past, min_count=1, axis=0) / parameters.usual_sum_variance
    months, prior = trailing_sum(~np.isnan(sums), past) / month, parameters.lingering_prior_months
    factors = np.clip((months * variance + prior) / (months + prior), 1, parameters.largest_widening)
    return np.where(months * MONTH >= parameters.least_lingering_days, factors, 1)
