"""The dates that an alarm's own does not give: when it could first be called, and when its wave peaked."""

import weakref
from collections.abc import Collection
from contextlib import suppress
from datetime import date, timedelta

import pandas as pd

from mast_core.evaluation.matching import MAX_MOVE_DAYS
from mast_core.windows import trailing_mean
from mast_dashboard.analysis.analyse import rewound
from mast_dashboard.analysis.changes import alarm_now, event_dates
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import memoised
from mast_dashboard.errors import SettingError


def first_called(result: Result) -> date | None:
    """For a result of one region: the first vintage that showed its standing alarm. None if none is so early."""
    row = result.calls.iloc[0]
    onsets = [] if pd.isna(row.since) else [(row.region, row.since.date())]
    return next(iter(first_calls(result, onsets).values()), None)


def first_calls(result: Result, onsets: Collection[tuple[str, date]]) -> dict[tuple[str, date], date]:
    """By region and onset, the first vintage in which that alarm stood. One that may have been sooner is left out."""
    published, events, move = result.inputs.published, event_dates(result), timedelta(MAX_MOVE_DAYS)
    ends = {(region, day): next((end for end in events[region] if end > day), date.max) for region, day in onsets}
    called = {}
    for place, day in enumerate(published):
        due = [(region, onset) for (region, onset), end in ends.items() if onset - move < day and day - move <= end]
        standing = _standing_on(result, day) if due else {}
        for region, onset in due:
            if region in standing and alarm_now(events[region], standing[region]) == onset:
                del ends[region, onset]
                is_before_vintages = place == 0 and onset < published[day].values.index[-1].date()
                if not (is_before_vintages or day in result.archive.histories[result.signal.name].after_gaps):
                    called[region, onset] = day
    return called


@memoised(1024, lambda result, day: (weakref.ref(result.archive), result.settings, result.inputs.only, day))
def _standing_on(result: Result, day: date) -> dict[str, date]:
    """By region, the onset of the alarm that stood in a vintage."""
    with suppress(SettingError):
        return {name: dates[-1] for name, dates in event_dates(rewound(result, as_of=day)).items() if len(dates) % 2}
    return {}


def last_peak(result: Result) -> date | None:
    """For a result of one region whose alarm has ended: the last day of that wave's highest week."""
    prepared, events = result.live.prepared, result.live.events
    if not len(events) or events.event.iloc[-1] == "onset":
        return None
    weeks = pd.Series(trailing_mean(prepared.cleaned(), 7 // prepared.lead.step_days)[:, 0], prepared.dates)
    wave = weeks[events.rise_began.iloc[-2] : events.date.iloc[-1]].dropna()
    return wave.idxmax().date() if len(wave) else None
