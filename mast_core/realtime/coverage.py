"""How much of a change in weekly counts may only be one in who reported. docs/unfinished.md gives the rules."""

from dataclasses import dataclass

import bottleneck
import numpy as np

from mast_core.arrays import Bools, Floats, Ints
from mast_core.realtime.parameters import LAG_DAYS, WEEK, Parameters
from mast_core.realtime.series import Series
from mast_core.windows import at_rows, carried_forward, lagged, last_row_where, or_zero, previous_value, trailing_mean

# A share of none has no log.
_LEAST_SHARE = 0.005


@dataclass(frozen=True)
class Coverage:
    """Weeks-by-regions arrays. `share` is that of the reporters, or NaN; it `is_low` where well under the usual one.

    A report that `is_short` is a lower bound, for a fall in that share or because the diseases `fell_together`.
    One that `is_unusable` stands for too few reporters. `make_up` multiplies a count for those who are absent.
    A log ratio from `least` to `most` may be nothing but a change in reporting.
    """

    share: Floats
    is_low: Bools
    is_short: Bools
    fell_together: Bools
    is_unusable: Bools
    make_up: Floats
    least: Floats
    most: Floats

    @property
    def has_changed(self) -> Bools:
        return self.is_short | (self.least != self.most)

    def unexplained(self, log_ratio: Floats) -> Floats:
        """What lies beyond that range. A ratio inside it says nothing, either way."""
        explained = np.clip(log_ratio, self.least, self.most)
        return np.where((explained == log_ratio) & (explained != 0), np.nan, log_ratio - explained)

    def gain(self, periods: Ints, parameters: Parameters) -> Floats | float:
        """The factor by which more report now than did in the weeks of a small count's baseline."""
        if np.isnan(self.share).all():
            return 1.0
        share, gain = np.maximum(self.share, _LEAST_SHARE), np.empty(self.share.shape)
        for rows in (periods == one for one in np.unique(periods)):
            past = lagged(trailing_mean(share[rows], parameters.baseline_weeks), parameters.baseline_lag_weeks + 1)
            gain[rows] = share[rows] / past
        return np.where(np.log(gain) > parameters.least_coverage_change, gain, 1)


def coverage_of(series: Series, parameters: Parameters) -> Coverage:
    """
    >>> import pandas as pd
    >>> weeks = pd.date_range("2025-01-04", periods=9, freq="7D")
    >>> counts, share = (pd.DataFrame({"Ohio": [full] * 5 + [0.6 * full] * 4}, weeks) for full in (100, 0.9))
    >>> coverage = coverage_of(Series(counts, 7, share_reporting=share), Parameters())
    >>> coverage.is_short.ravel()[4:].tolist(), coverage.make_up.ravel()[4:].round(1).tolist()
    ([False, True, True, True, False], [1.0, 1.7, 1.7, 1.7, 1.7])
    """
    shape = series.values.shape
    if not series.cleaned or (series.share_reporting is None and len(series.diseases) < 2):
        unknown, never, one, zero = (np.broadcast_to(value, shape) for value in (np.nan, False, 1.0, 0.0))
        return Coverage(unknown, never, never, never, never, one, zero, zero)

    share, counts = series.aligned(series.share_reporting), np.maximum(series.values.to_numpy(float), 0)
    log_share, log_count = np.log(np.maximum(share, _LEAST_SHARE)), np.log(counts + parameters.pseudocount)
    # While under half of these weeks are low, the fall is still new.
    lately = _median(log_share, 2 * parameters.short_weeks - 1)
    fall = _effect(log_share - lagged(lately, 1), parameters)
    before = at_rows(counts, last_row_where((fall >= 0) & ~np.isnan(counts))) * np.exp(fall)
    is_explained = (fall < 0) & ~(counts < before - parameters.coverage_sds * np.sqrt(before + counts))
    usual = bottleneck.move_max(lately, min(parameters.usual_coverage_weeks, len(share)), min_count=1, axis=0)
    room = np.maximum(-_effect(log_share - usual, parameters), 0)
    dip, fell_together = _common_dips([series.aligned(frame) for frame in series.diseases], shape, parameters)
    changes = _effect(_over_baseline(log_share), parameters), or_zero(_over_baseline(dip))
    return Coverage(
        share=share,
        is_low=room > 0,
        is_short=is_explained | fell_together,
        fell_together=fell_together,
        is_unusable=np.maximum(share, np.exp(lagged(lately, 1))) < parameters.least_coverage,
        make_up=_make_up(log_count, log_share, room, parameters),
        least=np.minimum(np.minimum(*changes), 0),
        most=np.maximum(np.maximum(*changes), 0),
    )


def _effect(change: Floats, parameters: Parameters) -> Floats:
    """The most that a change in the log share does to the log count."""
    return np.where(np.abs(change) > parameters.least_coverage_change, parameters.coverage_leverage * change, 0)


def _median(values: Floats, rows: int) -> Floats:
    return bottleneck.move_median(values, min(rows, len(values)), min_count=1, axis=0)


def _over_baseline(logs: Floats) -> Floats:
    """Against the same three weeks as the count's ratio."""
    return logs - lagged(_median(logs, 3), LAG_DAYS // WEEK - 1)


def _make_up(log_count: Floats, log_share: Floats, room: Floats, parameters: Parameters) -> Floats:
    """It undoes each week's change as far as the share's explains it, so it never makes a rise of a flat count."""
    effect = parameters.coverage_leverage * or_zero(log_share - previous_value(log_share))
    # A count that is missing makes its change in the week that it returns.
    change = or_zero(np.diff(carried_forward(log_count), axis=0, prepend=np.nan))
    explained = np.clip(change, np.minimum(effect, 0), np.maximum(effect, 0))
    make_up = np.zeros(room.shape)
    for row in np.flatnonzero(room.any(axis=1)):
        make_up[row] = np.clip(make_up[row - 1] - explained[row], 0, room[row])
    return np.exp(make_up)


def _common_dips(diseases: list[Floats], shape: tuple[int, int], parameters: Parameters) -> tuple[Floats, Bools]:
    """The log of each sudden fall in all the diseases, for as long as their sum stays down; and its first weeks."""
    dip, is_sudden = np.zeros(shape), np.zeros(shape, bool)
    if len(diseases) < 2:
        return dip, is_sudden
    now = np.stack(diseases, axis=-1)
    last, earlier = lagged(now, 1), lagged(now, 2)
    # A disease that was falling is expected to go on, and one that had leapt to come back.
    expected = np.fmin(last, earlier) * np.sqrt(np.fmin((last + 1) / (earlier + 1), 1))
    expected[np.isnan(now + last)] = np.nan
    can_tell = expected >= parameters.common_fall_counts
    has_held = now >= np.where(can_tell, parameters.common_fall * expected, expected + parameters.common_fall_counts)
    total, level = np.nansum(now + 0 * expected, axis=-1), np.nansum(expected, axis=-1)
    is_clear = level - total > parameters.common_fall_sds * np.sqrt(np.abs(level + total))
    is_sudden = (can_tell.sum(axis=-1) >= 2) & ~has_held.any(axis=-1) & is_clear
    for row, column in zip(*np.nonzero(is_sudden), strict=True):
        weeks = slice(row, row + parameters.common_dip_weeks)
        is_down = np.logical_and.accumulate(total[weeks, column] < parameters.common_fall * level[row, column])
        fall = np.log((total[row, column] + 1) / (np.nansum(last[row, column]) + 1))
        dip[weeks, column] += is_down * fall
    return dip, is_sudden
