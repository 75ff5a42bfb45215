"""The method's input, and how several signals come to share one grid of dates."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import zip_longest

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats, Ints
from mast_core.errors import MastError
from mast_core.realtime.parameters import WEEK


@dataclass(frozen=True, eq=False)
class Series:
    """One signal: a row for every day or every week, a column per region, NaN where missing.

    `breaks` are the first days of new ways of reporting. No comparison reaches across one.
    `excluded` marks the values that were taken out by hand, which no later report makes up for.
    `cleaned=False` takes every figure at face value, to show what the cleaning is worth.
    `are_proportions` sets shares of visits or tests, whose denominator may be tiny, apart from rates.
    Reports after `complete_to`, and those of a week that holds one of the `holidays`, are lower bounds.
    `late_regions` are complete only to an earlier day.
    `denominator` has the counts that proportions are shares of, by date and region, wherever they are known.
    `share_reporting` is that of the reporters behind weekly counts, and `diseases` are their counts of several
    diseases, this one among them. Both may have other weeks and regions than `values`.
    """

    values: pd.DataFrame
    step_days: int
    are_counts: bool = True
    breaks: tuple[date, ...] = ()
    excluded: pd.DataFrame | None = None
    cleaned: bool = True
    are_proportions: bool = False
    denominator: pd.DataFrame | None = None
    holidays: tuple[date, ...] = ()
    complete_to: date | None = None
    late_regions: tuple[tuple[Hashable, date], ...] = ()
    share_reporting: pd.DataFrame | None = None
    diseases: tuple[pd.DataFrame, ...] = ()

    def __post_init__(self) -> None:
        if self.values.empty:
            raise MastError("There are no reports to test.")
        gaps = np.diff(self.values.index.to_numpy("datetime64[D]")).astype(int)
        if self.step_days not in (1, 7) or (gaps != self.step_days).any():
            raise MastError("The dates must be every day, or every seventh day, in order.")

    def aligned(self, frame: pd.DataFrame | None) -> Floats:
        """Its cells at the dates and regions of `values`, and NaN where it has none."""
        return np.full(self.values.shape, np.nan) if frame is None else frame.reindex_like(self.values).to_numpy(float)

    def of_regions(self, regions: pd.Index) -> "Series":
        excluded = None if self.excluded is None else self.excluded.reindex(columns=regions, fill_value=False)
        return replace(self, values=self.values.reindex(columns=regions), excluded=excluded)

    def until(self, day: date) -> "Series":
        end = pd.Timestamp(day)
        excluded = None if self.excluded is None else self.excluded.loc[:end]
        return replace(self, values=self.values.loc[:end], excluded=excluded)

    def sizes(self) -> Floats:
        """The denominator of each of `values`, or NaN."""
        return self.aligned(self.denominator)

    def holiday_rows(self) -> Bools:
        """The rows that end a week with a holiday in it."""
        holidays = np.array(sorted(self.holidays), dtype="datetime64[D]")
        last_days = self.values.index.to_numpy("datetime64[D]")
        return holidays.searchsorted(last_days, "right") > holidays.searchsorted(last_days - WEEK, "right")

    def incomplete_rows(self, everywhere: bool = False) -> Bools:
        """By row and region, the reports that are still coming in. `everywhere` leaves out the `late_regions`."""
        last_days = np.full(self.values.shape[1], np.datetime64(self.complete_to or date.max))
        for region, day in () if everywhere else self.late_regions:
            last_days[self.values.columns == region] = day
        return self.values.index.to_numpy("datetime64[D]")[:, None] > last_days

    def reporting_periods(self) -> Ints:
        """A number for each row, which changes at every break. A week that holds a break has one of its own."""
        breaks = np.array(sorted(self.breaks), dtype="datetime64[D]")
        last_days = self.values.index.to_numpy("datetime64[D]")
        return breaks.searchsorted(last_days, "right") + breaks.searchsorted(last_days - (self.step_days - 1), "right")


def side_by_side(parts: Sequence[Series], copies: int = 1) -> Series:
    """Series on the same dates as one, whose regions are numbered. Each region comes so many times in a row."""
    dates = parts[0].values.index

    def joined(frames: Sequence[pd.DataFrame | None]) -> pd.DataFrame | None:
        if all(frame is None for frame in frames):
            return None
        cells = np.hstack([one.aligned(frame) for one, frame in zip(parts, frames, strict=True)])
        return pd.DataFrame(cells.repeat(copies, axis=1), dates, copy=False)

    days = (dict(one.late_regions).get(region) for one in parts for region in one.values for _ in range(copies))
    excluded = joined([one.excluded for one in parts])
    return replace(
        parts[0],
        values=joined([one.values for one in parts]),
        excluded=None if excluded is None else excluded == 1,
        late_regions=tuple((region, day) for region, day in enumerate(days) if day),
        denominator=joined([one.denominator for one in parts]),
        share_reporting=joined([one.share_reporting for one in parts]),
        diseases=tuple(map(joined, zip_longest(*(one.diseases for one in parts)))),
    )


def shared_dates(signals: Sequence[Series]) -> pd.DatetimeIndex:
    """The first signal's grid, stretched over the dates of them all."""
    lead = signals[0]
    step = pd.Timedelta(days=lead.step_days)
    origin = lead.values.index[0]
    earlier = (origin - min(signal.values.index[0] for signal in signals)) // step
    return pd.date_range(origin - earlier * step, max(signal.values.index[-1] for signal in signals), freq=step)


def no_finer_than(signal: Series, dates: pd.DatetimeIndex, step_days: int) -> Series:
    """Daily figures summed to the weeks of a weekly first signal. A week with a missing day is missing."""
    if signal.step_days >= step_days:
        return signal
    days = pd.date_range(dates[0], max(dates[-1], signal.values.index[-1]))

    def by_week(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.reindex(frame.index.union(days)).rolling(step_days).sum().reindex(dates)

    weeks, sizes = by_week(signal.values), None
    if signal.denominator is not None:
        daily = pd.DataFrame(signal.sizes(), signal.values.index, signal.values.columns)
        sizes = by_week(daily)
        weeks = (by_week((signal.values * daily).mask(daily == 0, 0)) / sizes).fillna(weeks / step_days)
    return replace(signal, values=weeks.round(9), step_days=step_days, denominator=sizes)
