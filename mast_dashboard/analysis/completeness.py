"""Up to which day the figures are complete. Later ones are lower bounds: they can raise a call, and never lower one."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from data_sources import Archive, Signal
from data_sources.dataset import FILE
from data_sources.files.values.incomplete_reports import incomplete_days_of
from mast_core.realtime import Series
from mast_core.realtime.parameters import WEEK
from mast_core.situation.completeness import incomplete_weeks, to_learn_from
from mast_core.situation.context import reported_to
from mast_dashboard.analysis.cache import Cache
from mast_dashboard.analysis.settings import Settings

_learnt: Cache[int | None] = Cache(entries=640)


def complete_to(archive: Archive, signal: Signal, published: Mapping[date, Signal], settings: Settings) -> date | None:
    """None if all are. `published` are the signal's vintages, up to these figures.

    A publisher's first figures are nearly whole, and the nowcast sees to the rest.
    """
    is_declared = settings.newest == "incomplete"
    if not is_declared and (settings.newest == "complete" or archive.provenance.id != FILE):
        return None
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
    else:
        is_running = signal.cadence == "weekly" and max(published) <= last
        days = WEEK * max(weeks, is_running or is_declared)
    return last - timedelta(days) if days else None


def _learnt_weeks(series: Series, signal: Signal, published: Mapping[date, Signal]) -> int | None:
    if not (earlier := [published[day] for day in to_learn_from(list(published))[0]]):
        return None
    key = tuple(one.fingerprint for one in (*earlier, signal))
    return _learnt.get(key, 0, lambda: incomplete_weeks(series, [one.values for one in earlier]))
