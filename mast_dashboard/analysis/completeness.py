"""Which figures are lower bounds: the newest, and those of holidays. They can raise a call, and never lower one."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from data_sources import Archive, Signal
from data_sources.dataset import FILE
from data_sources.files.read.incomplete_reports import incomplete_days_of
from mast_core.realtime import Series
from mast_core.realtime.holidays import dipping_holidays
from mast_core.realtime.parameters import WEEK
from mast_core.situation.completeness import incomplete_weeks, to_learn_from
from mast_core.situation.context import reported_to
from mast_dashboard.caching import memoised
from mast_dashboard.query.settings import Settings

USUAL_HOLIDAYS = ("12-25", "01-01")
# The regions that are checked one by one for a sag, largest first, and the days that this takes.
MOST_REGIONS, SAG_ROWS = 100, 42

LateRegions = tuple[tuple[str, date], ...]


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

    `published` are the signal's vintages, up to these figures. A publisher's first figures are nearly whole, and the
    nowcast sees to the rest.
    """
    is_declared = settings.newest == "incomplete"
    if not is_declared and (settings.newest == "complete" or archive.provenance.id != FILE):
        return None, ()

    def as_exported(view: Archive, name: str) -> Signal:
        # A replay's last days have later ones behind them, unless the user says otherwise.
        whole = view.published(name).get(max(published, default=date.min), view.histories[name].versions[0])
        return whole.until(min(settings.end or date.max, signal.values.index[-1].date())) if is_declared else whole

    exported = as_exported(archive, signal.name)
    series = Series(exported.values, exported.step_days, exported.unit == "count")
    last = reported_to(series, np.ones(exported.values.shape[1], bool)).date()
    earlier, are_settled = to_learn_from(list(published))
    weeks = _learnt_weeks(series, exported, [published[day] for day in earlier])
    # Young vintages can show a delay, but not that it is over.
    unknown = 0 if weeks is not None and are_settled else max(WEEK, archive.provenance.incomplete_days)
    is_running = bool(published) and exported.cadence == "weekly" and max(published) <= last
    # What shows in a whole file holds for a disease, a district or an age that is too small to show it.
    wider = (as_exported(archive.base, name) for name in {signal.name, next(iter(archive.base.histories))})
    sag = max(map(incomplete_days_of, (exported, *wider)))
    if not unknown and exported.cadence == "weekly":
        # A week that has always been complete by now has truly fallen.
        sag = min(sag, WEEK)
    days = max(unknown, sag, WEEK * max(weeks or 0, is_running or is_declared))
    sags = _sagging_days(exported)
    late_regions = tuple((name, last - timedelta(late)) for name, late in sags.items() if late > days)
    return last - timedelta(days) if days else None, late_regions


@memoised(64, lambda signal: signal.fingerprint)
def _sagging_days(signal: Signal) -> dict[str, int]:
    """By region. In weekly figures, a region's own sag cannot be told from a steep fall."""
    recent = signal.values.tail(SAG_ROWS)
    largest = recent.sum().nlargest(MOST_REGIONS if signal.cadence == "daily" else 0).index
    return {name: incomplete_days_of(replace(signal, values=recent[[name]])) for name in largest}


@memoised(640, lambda _, signal, earlier: tuple(one.fingerprint for one in (*earlier, signal)))
def _learnt_weeks(series: Series, signal: Signal, earlier: list[Signal]) -> int | None:
    return incomplete_weeks(series, [one.values for one in earlier]) if earlier else None
