"""Noise that carries over from report to report. Differences between neighbours miss it, and monthly sums show it."""

import bottleneck
import numpy as np

from mast_core.arrays import Floats
from mast_core.realtime.parameters import MONTH, Parameters
from mast_core.windows import divided, lagged, trailing_mean, trailing_sum


def widening(score: Floats, figures: Floats, step_days: int, parameters: Parameters) -> Floats:
    """What to multiply each SD by. It is 1 wherever there has been a wave, which would be mistaken for such noise."""
    month, past = MONTH // step_days, min(parameters.lingering_days // step_days, len(score))
    score = np.clip(score, -parameters.largest_z, parameters.largest_z)
    sums = divided(trailing_sum(np.nan_to_num(score), month), np.sqrt(trailing_sum(~np.isnan(score), month)))
    variance = bottleneck.move_var(sums, past, min_count=1, axis=0) / parameters.usual_sum_variance
    months, prior = trailing_sum(~np.isnan(sums), past) / month, parameters.lingering_prior_months
    factor = (months * variance + prior) / (months + prior)

    level = trailing_mean(np.log(figures), parameters.level_days // step_days)
    lowest, highest = (move(level, past, min_count=1, axis=0) for move in (bottleneck.move_min, bottleneck.move_max))
    factor = np.where(months * MONTH >= parameters.least_lingering_days, factor, 1)
    # A month late, so that the start of a wave does not raise its own bar.
    factor = lagged(np.clip(factor, 1, parameters.largest_widening), month, fill=1.0)
    return np.where(highest - lowest < np.log(parameters.level_range), factor, 1)
