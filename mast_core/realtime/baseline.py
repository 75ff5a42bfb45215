"""Where counts are too few for a ratio, and how far each week then stands above what is usual.

A ratio says nothing of 0, 0, 0, 5. docs/small-counts.md has each step's reason.
"""

from dataclasses import dataclass

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.evidence import Evidence
from mast_core.realtime.negative_binomial import normal_score, upper_limit
from mast_core.realtime.parameters import MONTH, WEEK, Parameters
from mast_core.realtime.series import Series
from mast_core.realtime.thresholds import week_numbers
from mast_core.realtime.usual import learn_baseline, wave_score
from mast_core.windows import carried_forward, lagged, running_total, trailing_mean, trailing_sum


@dataclass(frozen=True)
class Baseline:
    """Dates-by-regions arrays. A day's `score` is that of its MMWR week so far, and is NaN where it is not tested.
    It `is_lone` with under two cases.

    `expected` is a week's, and `dispersion` its variance over that. `is_seasonal` says that the time of year moved it.
    Where counts `are_few`, it is this test that a reader is shown. Where there are `too_few`, a ratio raises no alarm;
    and where there are `too_many`, the baseline tests nothing. It `is_chance` if a level past explains them.
    """

    score: np.ndarray
    is_lone: Bools
    expected: np.ndarray
    dispersion: np.ndarray
    is_seasonal: Bools
    are_few: Bools
    too_few: Bools
    too_many: Bools
    is_chance: Bools


def weeks_of(lead: Series) -> Ints:
    return np.arange(len(lead.values)) if lead.step_days == WEEK else week_numbers(lead.values.index)


def baseline_of(lead: Series, evidence: Evidence, parameters: Parameters) -> Baseline:
    shape = evidence.span.shape
    if not lead.are_counts:
        unknown, never = np.broadcast_to(np.float32(np.nan), shape), np.broadcast_to(False, shape)
        return Baseline(unknown, never, unknown, unknown, never, never, never, never, never)
    week, per_week, has_report = weeks_of(lead), WEEK // lead.step_days, evidence.span > 0
    starts = np.flatnonzero(np.diff(week, prepend=-1))
    # A report that covers more than a week counts as one week's share of it.
    counts = np.where(has_report, evidence.spread * np.minimum(evidence.span, per_week), 0)
    totals, covered = (np.add.reduceat(one, starts) for one in (counts, evidence.span.astype(np.int16)))
    weekly, periods = np.where(2 * covered > per_week, totals, np.nan), lead.reporting_periods()[starts]
    expected, dispersion, is_seasonal = (
        np.vstack(parts)[week]
        for parts in zip(
            *(learn_baseline(weekly[periods == one], parameters) for one in np.unique(periods)), strict=True
        )
    )
    expected = expected * evidence.coverage.gain(periods[week], parameters)

    lag, rows = parameters.baseline_lag_weeks + 1, MONTH // lead.step_days
    level = lagged(trailing_mean(weekly, parameters.baseline_weeks), lag)[week]
    is_small, month = level < parameters.small_level, trailing_sum(counts, rows)
    # Chance alone takes a small region's four weeks past any fixed number.
    is_level = is_small & ~(lagged(wave_score(weekly, parameters), lag)[week] > parameters.wave_z)
    is_chance = is_level & (month <= upper_limit(level * MONTH / WEEK, dispersion, parameters.beyond_level_z))
    are_few = month < parameters.fewest_counts
    has_fallen = are_few & (month < upper_limit(lagged(month, rows, fill=0), 1, -parameters.fallen_z))
    is_reporting = trailing_sum(has_report, rows) > 0
    too_few = (is_chance | has_fallen) & is_reporting
    too_many = ~is_small & (lagged(trailing_sum(totals, MONTH // WEEK), 1, fill=0)[week] >= parameters.fewest_counts)

    so_far, reports = (_week_so_far(one, starts, week) for one in (counts, has_report))
    can_test = ~too_many & ~np.isnan(expected)
    score = _scores(so_far, expected, dispersion, can_test & (reports > 0))
    expected, dispersion = expected.astype(np.float32), dispersion.astype(np.float32)
    # A place that has never had a case may not be reporting at all, so it is not called sound.
    are_few = can_test & is_reporting & (are_few | too_few) & np.logical_or.accumulate(counts > 0)
    return Baseline(score, so_far < 2, expected, dispersion, is_seasonal, are_few, too_few, too_many, is_chance)


def _scores(counts: Floats, expected: Floats, dispersion: Floats, is_tested: Bools) -> np.ndarray:
    """A score is costly, and on most days that of small counts is the same as the day before."""
    is_new = is_tested.copy()
    is_new[1:] &= np.any([one[1:] != one[:-1] for one in (counts, expected, dispersion, is_tested)], axis=0)
    scores: np.ndarray = np.full(counts.shape, np.nan, np.float32)
    scores[is_new] = normal_score(counts[is_new], expected[is_new], dispersion[is_new])
    return np.where(is_tested, carried_forward(scores), np.nan)


def _week_so_far(values: Floats | Bools, starts: Ints, week: Ints) -> Floats:
    if len(starts) == len(week):
        return values.astype(float)
    running = running_total(values.astype(float, copy=False))
    return np.round(running - (running[starts] - values[starts])[week], 6)
