"""Which figures are lower bounds: the newest, and those of holidays. They can raise a call, and never lower one."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from data_sources import Archive, Signal
from data_sources.dataset import FILE
from data_sources.files.values.incomplete_reports import incomplete_days_of
from mast_core.realtime import Series
from mast_core.realtime.holidays import dipping_holidays
from mast_core.realtime.parameters import WEEK
from mast_core.situation.completeness import incomplete_weeks, to_learn_from
from mast_core.situation.context import reported_to
from mast_dashboard.analysis.cache import Cache
from mast_dashboard.analysis.settings import Settings

USUAL_HOLIDAYS = ("12-25", "01-01")
# The regions that are checked one by one for a sag, largest first, and the days that this takes.
MOST_REGIONS, SAG_ROWS = 100, 42

LateRegions = tuple[tuple[str, date], ...]

_learnt: Cache[int | None] = Cache(entries=640)
_sags: Cache[dict[str, int]] = Cache(entries=64)


def holidays_of(signal: Signal, settings: Settings) -> tuple[date, ...]:
    """The user's; or else the usual ones, unless the source or its own past shows that it has no dips."""
    if not (settings.holidays or signal.dips_on_holidays):
        return ()
    years = range(signal.values.index[0].year - 1, signal.values.index[-1].year + 2)
    chosen = settings.holidays or USUAL_HOLIDAYS
    texts = sorted({day if day.count("-") == 2 else f"{year}-{day}" for day in chosen for year in years})
    # "none" is no date, and nor is February 29 in most years.
    days = tuple(pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce").dropna().date)
    return days if settings.holidays else dipping_holidays(Series(signal.values, signal.step_days, holidays=days))


def complete_to(
    archive: Archive, signal: Signal, published: Mapping[date, Signal], settings: Settings
) -> tuple[date | None, LateRegions]:
    """The last day of complete reports, or None if all are; and the regions for which it is earlier.

    `published` are the signal's vintages, up to these figures.

    A publisher's first figures are nearly whole, and the nowcast sees to the rest.
    """
    is_declared = settings.newest == "incomplete"
    if not is_declared and (settings.newest == "complete" or archive.provenance.id != FILE):
        return None, ()
    if is_declared:
        signal = signal.until(settings.end) if settings.end else signal
    elif not published:
        # A replay's last days have later ones behind them.
        signal = archive.histories[signal.name].versions[0]
    series = Series(signal.values, signal.step_days, signal.unit == "count")
    last = reported_to(series, np.ones(signal.values.shape[1], bool)).date()
    weeks = _learnt_weeks(series, signal, published)
    if weeks is None:
        days = max(WEEK, archive.provenance.incomplete_days, incomplete_days_of(signal))
        sags = _sags.get(signal.fingerprint, 0, lambda: _sagging_days(signal))
        return last - timedelta(days), tuple((name, last - timedelta(own)) for name, own in sags.items() if own > days)
    is_running = signal.cadence == "weekly" and max(published) <= last
    days = WEEK * max(weeks, is_running or is_declared)
    return last - timedelta(days) if days else None, ()


def _sagging_days(signal: Signal) -> dict[str, int]:
    """By region. In weekly figures, a region's own sag cannot be told from a steep fall."""
    recent = signal.values.tail(SAG_ROWS)
    largest = recent.sum().nlargest(MOST_REGIONS if signal.cadence == "daily" else 0).index
    return {name: incomplete_days_of(replace(signal, values=recent[[name]])) for name in largest}


def _learnt_weeks(series: Series, signal: Signal, published: Mapping[date, Signal]) -> int | None:
    if not (earlier := [published[day] for day in to_learn_from(list(published))[0]]):
        return None
    key = tuple(one.fingerprint for one in (*earlier, signal))
    return _learnt.get(key, 0, lambda: incomplete_weeks(series, [one.values for one in earlier]))
