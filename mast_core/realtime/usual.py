"""What is usual for a week, learnt from a region's earlier weeks: its level, its season and its dispersion.

The same weeks of earlier years serve as in Noufaily et al. (2013), Statistics in Medicine 32:1206.
"""

import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.realtime.negative_binomial import upper_limit
from mast_core.realtime.parameters import WEEK, Parameters
from mast_core.windows import divided, lagged, or_zero, trailing_mean, trailing_sum

WEEKS_A_YEAR = 365.25 / WEEK


def learn_baseline(weekly: Floats, parameters: Parameters) -> tuple[Floats, Floats, Bools]:
    """By week and region, from earlier weeks alone: the expected count, its dispersion, and whether it is seasonal."""
    lag, window = parameters.baseline_lag_weeks + 1, parameters.baseline_weeks

    def before(values: Floats | Bools, weeks: int = window) -> Floats:
        return lagged(trailing_sum(or_zero(values.astype(float)), weeks), lag, fill=0)

    season, season_weeks = _season(weekly, parameters)
    kept, squares, pairs = _without_outbreaks(weekly, season, parameters)
    weeks, all_weeks = before(~np.isnan(kept)), before(~np.isnan(weekly))
    # Once most weeks are left out, they are the usual ones.
    is_lasting = 2 * weeks <= all_weeks
    weeks = np.where(is_lasting, all_weeks, weeks)
    flat = divided(np.where(is_lasting, before(weekly), before(kept)) + parameters.prior_cases, weeks)
    dispersion = _dispersion(before(squares), before(pairs), flat, parameters)

    def bound(total: Floats, weeks: Floats, z: float) -> Floats:
        return divided(upper_limit(np.maximum(total, 0), dispersion, z), weeks)

    z, recent = parameters.level_z, parameters.recent_weeks
    off_season = bound(season * season_weeks + parameters.prior_cases, season_weeks, z)
    in_year = np.fmax(season, np.fmin(flat, off_season))
    lately = bound(before(kept, recent), before(~np.isnan(kept), recent), -z)
    expected = np.where(all_weeks >= parameters.least_baseline_weeks, np.fmax(in_year, lately), np.nan)
    is_seasonal = (in_year >= lately) & ((off_season < flat) | (bound(season * season_weeks, season_weeks, -z) > flat))
    # The mean and the dispersion are themselves estimates.
    weeks, short = np.maximum(weeks, 1), parameters.short_past_weeks
    widening = 1 + 1 / np.where(is_seasonal, season_weeks, weeks) + short / weeks - short / window
    return expected, dispersion * widening, is_seasonal


def wave_score(weekly: Floats, parameters: Parameters) -> Floats:
    """The autocorrelation of the weeks so far, in standard errors, by von Neumann's ratio. Roots even out the noise."""
    roots, window = np.sqrt(weekly + 3 / 8), parameters.baseline_weeks
    near = trailing_mean(np.diff(roots, axis=0, prepend=np.nan) ** 2, window)
    variance = np.round(trailing_mean(roots**2, window) - trailing_mean(roots, window) ** 2, 9)
    return (1 - divided(near, 2 * variance)) * np.sqrt(trailing_sum(~np.isnan(weekly), window))


def _season(weekly: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
    """The mean of the same weeks in earlier years, and their number."""
    half = parameters.season_half_width
    width = 2 * half + 1
    lengths = trailing_sum(~np.isnan(weekly), width)
    lengths[lengths <= half] = 0
    means = divided(trailing_sum(or_zero(weekly), width), lengths)
    (highest, second), (total, weeks, years) = np.full((2, *weekly.shape), np.nan), np.zeros((3, *weekly.shape))
    for year in range(1, parameters.season_years + 1):
        if (back := round(year * WEEKS_A_YEAR) - half) < len(weekly):
            mean = lagged(means, back)
            second, highest = np.fmax(second, np.minimum(highest, mean)), np.fmax(highest, mean)
            total, weeks, years = total + or_zero(mean), weeks + lagged(lengths, back, 0), years + ~np.isnan(mean)
    # An outbreak in one year is no season, so no year counts for over twice the next highest, and one case.
    return divided(np.maximum(total - np.fmax(highest - 2 * second - 1 / width, 0), 0), years), weeks


def _without_outbreaks(weekly: Floats, season: Floats, parameters: Parameters) -> tuple[Floats, Floats, Floats]:
    """The weeks to learn from; and for each, its squared difference from the one two weeks before, and their sum.

    A lone spike is noise, and teaches the dispersion. An outbreak goes on, so the weeks around it are high too.
    """
    lag, window = parameters.baseline_lag_weeks, parameters.baseline_weeks
    padded = np.pad(or_zero(weekly), ((lag, lag), (0, 0)))
    around = np.stack([padded[first : first + len(weekly)] for first in range(2 * lag + 1)])
    others = around.sum(axis=0) - around.max(axis=0)
    is_small = others < parameters.largest_to_learn_from
    # Of each week: whether it is kept, its count, its square and its pair's sum.
    kept, terms = weekly.copy(), np.zeros((len(weekly), 4, weekly.shape[1]))
    sums, in_outbreak = np.zeros(terms.shape[1:]), np.zeros(weekly.shape[1], bool)
    for row, count in enumerate(kept):
        flat = (sums[1] + parameters.prior_cases) / np.maximum(sums[0], 1)
        mean, dispersion = np.fmax(flat, season[row]), _dispersion(sums[2], sums[3], flat, parameters)
        has_past, usual = sums[0] >= parameters.least_baseline_weeks, 2 * lag * mean
        begins = others[row] > upper_limit(usual, dispersion, parameters.outbreak_z)
        in_outbreak = has_past & (begins | (in_outbreak & (others[row] > parameters.outbreak_tail * usual)))
        np.minimum(count, upper_limit(mean, dispersion, parameters.spike_z), out=count, where=has_past)
        count[in_outbreak] = np.nan
        earlier = kept[row - 2] if row >= 2 else np.nan
        terms[row] = count >= 0, count, (count - earlier) ** 2 * is_small[row], (count + earlier) * is_small[row]
        sums += np.fmax(terms[row], 0, out=terms[row])
        if row >= window:
            sums -= terms[row - window]
    return kept, terms[:, 2], terms[:, 3]


def _dispersion(squares: Floats, pairs: Floats, mean: Floats, parameters: Parameters) -> Floats:
    """From differences between near weeks, in which a season or a trend all but cancels."""
    prior = parameters.prior_dispersion + mean * parameters.dispersion_slope
    prior, weight = np.minimum(prior, parameters.largest_prior_dispersion), 2 * parameters.dispersion_prior_cases
    return np.maximum((squares + weight * prior) / (pairs + weight), parameters.least_dispersion)
