"""Whether a report that follows missing rows covers them.

A gap is no backlog. But when rows start to come every few days, weekly or fortnightly, each holds the days between, and
would otherwise read as a twofold or sevenfold rise.
"""

import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.parameters import LAG_DAYS, WEEK, Parameters
from mast_core.windows import run_length


def extend_over_gaps(span: Ints, values: Floats, absent: Bools, step_days: int, parameters: Parameters) -> None:
    """Lengthen `span` in place where a report's size, or the region's rhythm, says that it covers the gap before it."""
    reach = np.ones_like(span)
    reach[1:] += run_length(absent)[:-1]
    doubtful = (span == 1) & (reach > 1) & (reach * step_days <= parameters.longest_report_days)
    columns = np.flatnonzero(doubtful.any(axis=0))
    if len(columns):
        span[:, columns] = _settled(
            span[:, columns], values[:, columns], reach[:, columns], doubtful[:, columns], step_days, parameters
        )


def _settled(span: Ints, values: Floats, reach: Ints, doubtful: Bools, step_days: int, parameters: Parameters) -> Ints:
    week, half = WEEK // step_days, parameters.pseudocount
    # A row for each date, and NaN before the first: the recent mean of the reports, per row covered.
    levels = np.full((len(span) + 1, span.shape[1]), np.nan)
    covers = np.zeros(span.shape, bool)
    last_covered, ever_consecutive = np.zeros((2, span.shape[1]), bool)
    for row in range(len(span)):
        level, reported = levels[row - 1], span[row] > 0
        begun = ~np.isnan(level)
        if doubtful[row].any():
            earlier = levels[np.maximum(row - reach[row] - LAG_DAYS // step_days, -1), np.arange(len(level))]
            growth = np.clip(np.nan_to_num((level + half) / (earlier + half), nan=1), *parameters.catch_up_growth)
            expected = level * growth ** (reach[row] * step_days / LAG_DAYS)
            by_size = values[row] > np.maximum(expected, 1) * np.sqrt(reach[row])
            # The same gap a week ago, such as a weekend, is read as it was then.
            habitual = doubtful[row - week] & (reach[row] < week) if row >= week else False
            in_rhythm = last_covered | ~ever_consecutive
            covers[row] = doubtful[row] & begun & (in_rhythm | np.where(habitual, covers[max(row - week, 0)], by_size))
            span[row] = np.where(covers[row], reach[row], span[row])
        ever_consecutive |= reported & begun & (reach[row] == 1)
        last_covered = np.where(reported, covers[row], last_covered)
        per_row, gain = values[row] / np.maximum(span[row], 1), np.minimum(span[row] / week, 1)
        levels[row] = np.where(reported, np.where(begun, level + gain * (per_row - level), per_row), level)
    return span
