"""What happened, as seen afterwards: each region's level, its waves, and its quiet and growing days."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from mast_core.arrays import Bools, Floats, Ints
from mast_core.errors import MastError
from mast_core.parallel import each_block

WARM_UP_DAYS = 84
LOG_TURN = np.log(1.3)
LOG_WAVE = np.log(2.0)
LOG_SLIGHT = np.log(1.1)
# Added to weekly totals before the log, so that a few counts cannot make a wave.
SMALL_TOTAL = 10


@dataclass(frozen=True, eq=False)
class TrueWaves:
    """Finished waves, in order of region and time. Regions and days are positions in a `Hindsight`."""

    region: Ints
    trough: Ints
    peak: Ints


@dataclass(frozen=True, eq=False)
class Hindsight:
    """The truth that alarms are scored against. Arrays are `days` by `regions`, daily even for weekly counts.

    level    ln(10 + the middle one of three successive weekly totals), averaged over three weeks with weights
             1, 2, 1, dated at the Wednesday and joined by straight lines
    start    per region, the first scored day: 12 weeks after its first positive count
    waves    climbs that at least doubled the level and have since turned down; a turn takes a move of 30%
    quiet    days for which, over the 14 days before and the 7 after, the level kept within 10% of its lowest
             value of the preceding three weeks
    growth   days with a weekly gain of 10% or more throughout the 14 days on either side
    in_wave  days from a wave's trough to its peak, both included
    judged   days whose verdict is settled; the others are in the warm-up, in a climb that began before it ended,
             or too near the end of the data
    """

    days: pd.DatetimeIndex
    regions: pd.Index
    level: Floats
    start: Ints
    waves: TrueWaves
    quiet: Bools
    growth: Bools
    in_wave: Bools
    judged: Bools
    quiet_before: Ints
    """Row d counts the quiet days before day d, so there is one more row than there are days."""

    @property
    def levels(self) -> pd.DataFrame:
        return pd.DataFrame(self.level, index=self.days, columns=self.regions)

    @property
    def quiet_days(self) -> Ints:
        """Per region."""
        return self.quiet_before[-1]


def hindsight(counts: pd.DataFrame, step_days: int, first_day: pd.Timestamp | None = None) -> Hindsight:
    """Work out the truth from new counts as published, on a regular daily or weekly grid with NaN for missing.

    Nothing before `first_day` is scored.
    """
    check_grid(counts, step_days)
    days = pd.date_range(counts.index[0], counts.index[-1]) if len(counts) else pd.DatetimeIndex([])
    day = np.arange(len(days))[:, None]
    level = _level(_weekly_totals(counts, step_days), days)
    start = _first_true(counts.to_numpy(dtype=float) > 0) * step_days + WARM_UP_DAYS
    if first_day is not None:
        start = np.maximum(start, days.searchsorted(first_day))
    scored = day >= start

    quiet, growth, is_known = np.empty((3, *level.shape), bool)

    def judge(block: slice) -> None:
        block_level = np.ascontiguousarray(level[:, block])
        steepest = _around(block_level - _around(block_level, 21, 0, np.min), 14, 7, np.max)
        quiet[:, block], is_known[:, block] = (steepest < LOG_SLIGHT) & scored[:, block], ~np.isnan(steepest)
        weekly_gain = block_level - _around(block_level, 7, -7, np.min)
        growth[:, block] = (_around(weekly_gain, 7, 14, np.min) >= LOG_SLIGHT) & scored[:, block]

    each_block(judge, counts.shape[1])
    waves, in_wave, unsettled = _waves(level, start)
    judged = quiet | in_wave | (scored & is_known & ~unsettled)
    # Alarms are looked up region by region.
    quiet, growth, in_wave, judged = map(np.asfortranarray, (quiet, growth, in_wave, judged))
    quiet_before = np.zeros((len(days) + 1, counts.shape[1]), dtype=np.int32, order="F")
    np.cumsum(quiet, axis=0, out=quiet_before[1:])
    level = level.astype(np.float32)
    return Hindsight(days, counts.columns, level, start, waves, quiet, growth, in_wave, judged, quiet_before)


def check_grid(counts: pd.DataFrame, step_days: int) -> None:
    """Refuse a frame that is not dates by regions on a daily or weekly grid."""
    if step_days not in (1, 7):
        raise MastError(f"Counts must be daily or weekly to be scored, not every {step_days} days.")
    if not counts.columns.is_unique:
        raise MastError(f"The region {counts.columns[counts.columns.duplicated()][0]} appears twice.")
    if len(counts) and not isinstance(counts.index, pd.DatetimeIndex):
        raise MastError("Counts must be indexed by date.")
    if len(counts) > 1 and (np.diff(counts.index.to_numpy()) != np.timedelta64(step_days, "D")).any():
        raise MastError(f"Dates must rise by {step_days} day(s) a row. Write a missing report as NaN.")


def _first_true(flags: Bools) -> Ints:
    """The first true row of each column, or the number of rows where there is none."""
    return np.vstack([flags, np.ones((1, flags.shape[1]), dtype=bool)]).argmax(axis=0)


def _around(values: Floats, before: int, after: int, reduce: Callable[..., Floats]) -> Floats:
    """Reduce rows t − before … t + after. NaN where any of them is NaN or absent."""
    if not values.size:
        return values
    padded = np.pad(values, ((before, max(after, 0)), (0, 0)), constant_values=np.nan)
    return reduce(sliding_window_view(padded, before + after + 1, axis=0), axis=-1)[: len(values)]


def _weekly_totals(counts: pd.DataFrame, step_days: int) -> pd.DataFrame:
    if step_days == 7 or counts.empty:
        return counts
    # The outer weeks may be partial.
    return counts.resample("W-SAT").sum(min_count=1).iloc[1:-1]


def _level(weekly: pd.DataFrame, days: pd.DatetimeIndex) -> Floats:
    level = np.full((len(days), weekly.shape[1]), np.nan)
    if weekly.empty:
        return level
    log = np.log(_around(weekly.to_numpy(dtype=float).clip(min=0), 1, 1, np.median) + SMALL_TOTAL)
    smooth = (log[:-2] + 2 * log[1:-1] + log[2:]) / 4
    midweek = (weekly.index[1:-1] - days[0]).days.to_numpy() - 3
    for region, values in enumerate(smooth.T):
        known = ~np.isnan(values)
        if known.any():
            level[:, region] = np.interp(np.arange(len(days)), midweek[known], values[known], np.nan, np.nan)
    return level


def _climbs(level: Floats) -> tuple[Ints, Ints]:
    """Every finished climb as a row of (region, trough, peak), and each region's last trough, which has none."""
    regions = level.shape[1]
    trough, peak = np.zeros(regions, dtype=int), np.zeros(regions, dtype=int)
    # The extreme since the last turn, with a sign that makes it a maximum whichever way the level is heading.
    heading, extreme = np.full(regions, -1.0), np.full(regions, -np.inf)
    climbs = []
    for day, values in enumerate(level):
        signed, rising = heading * values, heading > 0
        retreat = extreme - signed
        peak[rising & (retreat < 0)] = day
        trough[~rising & (retreat <= 0)] = day
        np.fmax(extreme, signed, out=extreme)
        for region in np.flatnonzero(retreat >= LOG_TURN):
            if rising[region]:
                climbs.append((region, trough[region], peak[region]))
                trough[region] = day
            peak[region] = day
            heading[region], extreme[region] = -heading[region], -signed[region]
    return np.array(sorted(climbs), dtype=int).reshape(-1, 3), trough


def _waves(level: Floats, start: Ints) -> tuple[TrueWaves, Bools, Bools]:
    """The scored waves, their days, and the days that may belong to a wave whose whole climb is not on record."""
    climbs, last_trough = _climbs(level)
    region, trough, peak = climbs.T
    doubled = level[peak, region] - level[trough, region] >= LOG_WAVE
    cut_off = trough == _first_true(~np.isnan(level))[region]
    scored = doubled & ~cut_off & (trough >= start[region])
    unsettled = _days_of(climbs[(doubled | cut_off) & ~scored], level.shape)
    unsettled |= np.arange(len(level))[:, None] >= last_trough
    return TrueWaves(*climbs[scored].T), _days_of(climbs[scored], level.shape), unsettled


def _days_of(climbs: Ints, shape: tuple[int, ...]) -> Bools:
    inside = np.zeros(shape, dtype=bool)
    for region, trough, peak in climbs:
        inside[trough : peak + 1, region] = True
    return inside
