"""How far a region's ratios scatter, learnt from its own past, and which reports stand far outside that."""

from dataclasses import dataclass

import bottleneck
import numpy as np

from mast_core.arrays import Bools, Floats
from mast_core.realtime.ratios import Ratios
from mast_core.windows import carried_forward, lagged, previous_value, trailing_sum

MEMORY_DAYS = 90
MEMORY_REPORTS = 26
REPORTS_TO_LEARN_FROM = 8
# A miss counts as at most this many SDs, so that one backlog does not blind the test for months.
LARGEST_MISS = 2.5
_MEAN_CLIPPED_MISS = 0.794
# A log ratio's variance over that of one log count: the median of three adds about 0.6.
RATIO_VARIANCE = 1.6
# Reports of this many days have no neighbours within their week.
LONG_REPORT_DAYS = 4
# The least variance of a log ratio, times the mean count, against one earlier report or the median of three.
SINGLE_POISSON, MEDIAN_POISSON = 1.6, 1.35
JUMP_SDS, JUMP_FACTOR = 5, 2.0
DROP_SDS, DROP_FACTOR = 3, 0.8


@dataclass(frozen=True)
class Noise:
    """`sd` is that of each log ratio. `scale` is the region's part of it, as learnt before each row.

    `first_fall` marks a report well under the week before, where the last was not: whether or not it stands out
    from the noise, it may be incomplete.
    """

    sd: Floats
    scale: Floats
    jumped: Bools
    dropped: Bools
    first_fall: Bools


def noise_shape(mean_count: Floats, days: Floats) -> Floats:
    """How scatter shrinks with size. Reporting habits, not chance, make most of it, so it shrinks slowly."""
    return np.sqrt(np.sqrt(np.sqrt(2 / ((mean_count + 0.5) * days))))


def estimate_noise(ratios: Ratios, days: Floats, step_days: int) -> Noise:
    """`days` is the span of each report, at least 1."""
    mean_count = (ratios.count + ratios.baseline) / 2
    shape = noise_shape(mean_count, days)
    poisson = np.sqrt(np.where(ratios.single, SINGLE_POISSON, MEDIAN_POISSON) / (mean_count + 0.5))
    expected, neighbours = _recent_median(ratios.log_ratio, 7 // step_days)
    misses = np.abs(ratios.log_ratio - expected) / (shape * np.sqrt(1 + 1 / neighbours))
    long = days >= LONG_REPORT_DAYS
    misses[long] = _bend(ratios.count[long], ratios.week_before[long], ratios.fortnight_before[long], days[long])
    scale = _running_scale(misses, days, poisson / shape)
    sd = np.maximum(scale * shape, poisson)
    fell = ratios.count < DROP_FACTOR * ratios.week_before
    first_fall = fell & (previous_value(np.where(np.isnan(ratios.count), np.nan, fell)) != 1)
    return Noise(sd, scale, *_outliers(ratios, expected, sd), first_fall)


def _recent_median(log_ratio: Floats, rows: int) -> tuple[Floats, Floats]:
    """The median of the last week's reports, or else the last report, and how many reports that was."""
    median = bottleneck.move_median(log_ratio, min(rows, len(log_ratio)), min_count=1, axis=0)
    reports = lagged(trailing_sum(~np.isnan(log_ratio), rows), 1, fill=0)
    return lagged(carried_forward(median), 1), np.maximum(reports, 1)


def _bend(count: Floats, week_before: Floats, fortnight_before: Floats, days: Floats) -> Floats:
    """A miss from three weeks running. Steady growth cancels, so a wave is not mistaken for noise."""
    bend = np.log((count + 0.5) * (fortnight_before + 0.5) / (week_before + 0.5) ** 2)
    shape = noise_shape((count + week_before + fortnight_before) / 3, days)
    return np.abs(bend) * np.sqrt(RATIO_VARIANCE / 6) / shape


def _running_scale(misses: Floats, days: Floats, least: Floats) -> Floats:
    """An exponentially weighted mean of the clipped misses before each row, scaled to an SD."""
    present = ~np.isnan(misses)
    seen = np.cumsum(present, axis=0)
    gains = present * np.maximum(1 / np.maximum(seen, 1), np.minimum(days / MEMORY_DAYS, 1 / MEMORY_REPORTS))
    # The first few are not clipped: there is nothing yet to clip them by.
    least = np.where(seen > REPORTS_TO_LEARN_FROM // 2, least, np.inf)
    misses = np.where(present, misses, 0)
    scales = np.empty_like(misses)
    scale = np.zeros(misses.shape[1])
    for row, (miss, gain, floor) in enumerate(zip(misses, gains, least, strict=True)):
        scales[row] = scale
        scale += gain * (np.minimum(miss, LARGEST_MISS * np.fmax(scale, floor)) / _MEAN_CLIPPED_MISS - scale)
    return np.where(seen - present >= REPORTS_TO_LEARN_FROM, scales, np.nan)


def _outliers(ratios: Ratios, expected: Floats, sd: Floats) -> tuple[Bools, Bools]:
    """Lone jumps and lone drops. A real change persists, so the second in a row is believed."""
    compared = ~np.isnan(ratios.log_ratio)
    surprise = ratios.log_ratio - expected
    fell = ~(ratios.count >= DROP_FACTOR * ratios.week_before)
    high = np.maximum(JUMP_SDS * sd, np.log(JUMP_FACTOR))
    low = np.minimum(-DROP_SDS * sd, np.log(DROP_FACTOR))
    up, down = surprise > high, (surprise < low) & fell
    direction = np.select([~compared, up, (surprise < low / 2) & fell], [np.nan, 1, -1], 0)
    direction_before = previous_value(direction)
    # A return to normal after an outlier is no outlier: judge it by what was expected before that one.
    expected_before = previous_value(np.where(compared, expected, np.nan))
    up &= (direction_before == 0) | ((direction_before < 0) & (ratios.log_ratio - expected_before > high))
    down &= (direction_before == 0) | ((direction_before > 0) & (ratios.log_ratio - expected_before < low))
    return up, down
