"""How far a region's ratios scatter, learnt from its own past, and which reports stand far outside that."""

from dataclasses import dataclass

import bottleneck
import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.realtime.parameters import WEEK, Parameters
from mast_core.realtime.ratios import Ratios
from mast_core.windows import carried_forward, lagged, or_zero, previous_value, trailing_sum


@dataclass(frozen=True)
class Noise:
    """`sd` is that of each log ratio. `scale` is the region's part of it, as learnt before each row.

    `first_fall` marks a report well under the week before, where the last was not: whether or not it stands out
    from the noise, it may be incomplete. `collapsed` marks the days of a first week that is far under the one before.
    """

    sd: Floats
    scale: Floats
    jumped: Bools
    dropped: Bools
    first_fall: Bools
    collapsed: Bools


def noise_shape(mean_count: Floats, days: Floats, parameters: Parameters) -> Floats:
    """How scatter shrinks with size. Reporting habits, not chance, make most of it, so it shrinks slowly."""
    return (2 / ((mean_count + parameters.pseudocount) * days)) ** parameters.noise_exponent


def estimate_noise(
    ratios: Ratios, days: Floats, resolution: Floats, step_days: int, is_disturbed: Bools, parameters: Parameters
) -> Noise:
    """`days` is the span of each report, at least 1. Nothing is learnt from one that `is_disturbed`."""
    # An unrounded share's smallest step shrinks as figures come in. That is no growth in its count, and no less noise.
    unit = resolution**-parameters.noise_exponent
    mean_count = (ratios.count + ratios.baseline) / 2
    shape = noise_shape(mean_count, days, parameters) * unit
    least_variance = np.where(ratios.single, parameters.single_poisson, parameters.median_poisson)
    poisson = np.sqrt(least_variance / (mean_count + parameters.pseudocount))
    expected, neighbours = _recent_median(ratios.log_ratio, WEEK // step_days)
    residuals = np.abs(ratios.log_ratio - expected) / (shape * np.sqrt(1 + 1 / neighbours))
    long = days >= parameters.long_report_days
    residuals[long] = _second_difference(ratios, days, long, parameters) / unit[long]
    residuals[is_disturbed] = np.nan
    scale = _running_scale(residuals, days, poisson / shape, parameters)
    sd = np.maximum(scale * shape, poisson)
    fell = ratios.count < parameters.drop_factor * ratios.week_before
    first_fall = fell & (previous_value(np.where(np.isnan(ratios.count), np.nan, fell)) != 1)
    collapsed = _collapsed(ratios, parameters) if step_days == 1 else np.zeros_like(fell)
    return Noise(sd, scale * unit, *_outliers(ratios, expected, sd, parameters), first_fall, collapsed)


def _collapsed(ratios: Ratios, parameters: Parameters) -> Bools:
    """Far under the week before, as the last report was too, where that week had not fallen itself."""
    is_low = ratios.count < parameters.collapse_share * ratios.week_before
    was_low = previous_value(np.where(np.isnan(ratios.count), np.nan, is_low)) == 1
    week, week_before = (
        trailing_sum(or_zero(earlier), WEEK) for earlier in (ratios.week_before, ratios.fortnight_before)
    )
    return is_low & was_low & (week >= week_before)


def _recent_median(log_ratio: Floats, rows: int) -> tuple[Floats, Floats]:
    """The median of the last week's reports, or else the last report, and how many reports that was."""
    median = bottleneck.move_median(log_ratio, min(rows, len(log_ratio)), min_count=1, axis=0)
    reports = lagged(trailing_sum(~np.isnan(log_ratio), rows), 1, fill=0)
    return lagged(carried_forward(median), 1), np.maximum(reports, 1)


def _second_difference(ratios: Ratios, days: Floats, at: Bools, parameters: Parameters) -> Floats:
    """A residual from three reports running. Steady growth cancels, so a wave is not mistaken for noise."""
    weeks = ratios.count[at], ratios.week_before[at], ratios.fortnight_before[at]
    # Fortnights a week apart would share half their counts, and seem far steadier than they are.
    fortnights = ratios.count[at], ratios.fortnight_before[at], ratios.month_before[at]
    weeks = tuple(np.where(days[at] > parameters.longest_weekly_days, fortnights, weeks))
    newest, middle, oldest = (week + parameters.pseudocount for week in weeks)
    shape = noise_shape(np.sum(weeks, axis=0) / 3, days[at], parameters)
    # A second difference has six times the variance of one term.
    return np.abs(np.log(newest * oldest / middle**2)) * np.sqrt(parameters.ratio_variance / 6) / shape


def _running_scale(residuals: Floats, days: Floats, least: Floats, parameters: Parameters) -> Floats:
    """An exponentially weighted mean of the clipped residuals before each row, scaled to an SD."""
    present = ~np.isnan(residuals)
    seen = np.cumsum(present, axis=0)
    fading = np.minimum(days / parameters.noise_memory_days, 1 / parameters.noise_memory_reports)
    gains = present * np.maximum(1 / np.maximum(seen, 1), fading)
    # The first few are not clipped: there is nothing yet to clip them by.
    least = np.where(seen > parameters.reports_to_learn_from // 2, least, np.inf)
    residuals = np.where(present, residuals, 0)
    scales = np.empty_like(residuals)
    scale = np.zeros(residuals.shape[1])
    for row, (residual, gain, floor) in enumerate(zip(residuals, gains, least, strict=True)):
        scales[row] = scale
        clipped = np.minimum(residual, parameters.largest_residual * np.fmax(scale, floor))
        scale += gain * (clipped / parameters.mean_clipped_residual - scale)
    return np.where(seen - present >= parameters.reports_to_learn_from, scales, np.nan)


def _outliers(ratios: Ratios, expected: Floats, sd: Floats, parameters: Parameters) -> tuple[Bools, Bools]:
    """Lone jumps and lone drops. A real change persists, so the second in a row is believed."""
    compared = ~np.isnan(ratios.log_ratio)
    surprise = ratios.log_ratio - expected
    fell = ~(ratios.count >= parameters.drop_factor * ratios.week_before)
    high = np.maximum(parameters.jump_sds * sd, np.log(parameters.jump_factor))
    low = np.minimum(-parameters.drop_sds * sd, np.log(parameters.drop_factor))
    up, down = surprise > high, (surprise < low) & fell
    direction = np.select([~compared, up, (surprise < low * parameters.second_drop_share) & fell], [np.nan, 1, -1], 0)
    direction_before = previous_value(direction)
    # A return to normal after an outlier is no outlier: judge it by what was expected before that one.
    expected_before = previous_value(np.where(compared, expected, np.nan))
    up &= (direction_before == 0) | ((direction_before < 0) & (ratios.log_ratio - expected_before > high))
    down &= (direction_before == 0) | ((direction_before > 0) & (ratios.log_ratio - expected_before < low))
    return up, down
