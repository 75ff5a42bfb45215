"""Seasons as runs of MMWR weeks."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from epiweeks import Week

WEEK = pd.Timedelta(weeks=1)


class Span(NamedTuple):
    """One season, and its rows in a `Calendar`."""

    name: str
    first_day: pd.Timestamp
    last_day: pd.Timestamp
    rows: slice


class Calendar(NamedTuple):
    """Whole seasons. By row: the week's last day, its MMWR number, and its place in its season."""

    seasons: list[Span]
    dates: pd.DatetimeIndex
    numbers: np.ndarray
    places: np.ndarray


def calendar_of(weeks: pd.DatetimeIndex, first_week: int) -> Calendar:
    """Around weeks that end on any weekday: each counts as the MMWR week that holds most of its days.

    >>> [season.name for season in calendar_of(pd.date_range("2025-09-27", periods=2, freq="7D"), 40).seasons]
    ['2024-25', '2025-26']
    """
    dates = pd.date_range(weeks[0] - 53 * WEEK, weeks[-1] + 53 * WEEK, freq="7D")
    mmwr = [Week.fromdate(day) for day in (dates - pd.Timedelta(days=3)).date]
    years = np.array([week.year - (week.week < first_week) for week in mmwr])
    is_kept = (years >= years[53]) & (years <= years[-54])
    dates, years, numbers = dates[is_kept], years[is_kept], np.array([week.week for week in mmwr])[is_kept]
    seasons = []
    for year, first, count in zip(*np.unique(years, return_index=True, return_counts=True), strict=True):
        name = str(year) if first_week == 1 else f"{year}-{(year + 1) % 100:02}"
        days = dates[first] - pd.Timedelta(days=6), dates[first + count - 1]
        seasons.append(Span(name, *days, slice(first, first + count)))
    return Calendar(seasons, dates, numbers, np.arange(len(years)) - years.searchsorted(years))
