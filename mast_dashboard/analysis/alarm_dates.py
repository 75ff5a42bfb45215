"""The dates that an alarm's own does not give: when it could first be called, and when its wave peaked."""

from contextlib import suppress
from datetime import date, timedelta

import pandas as pd

from mast_core.evaluation.matching import MAX_MOVE_DAYS
from mast_core.windows import trailing_mean
from mast_dashboard.analysis.analyse import rewound
from mast_dashboard.analysis.changes import alarm_now, event_dates
from mast_dashboard.analysis.result import Result
from mast_dashboard.errors import SettingError


def first_called(result: Result) -> date | None:
    """For a result of one region: the first vintage that showed its standing alarm. None if none is so early."""
    row, vintages = result.calls.iloc[0], list(result.inputs.published)
    if pd.isna(row.since):
        return None
    since, events = row.since.date(), event_dates(result)[row.region]
    for day in (day for day in vintages if day > since - timedelta(MAX_MOVE_DAYS)):
        with suppress(SettingError):
            then = event_dates(rewound(result, as_of=day)).get(row.region, [])
            if len(then) % 2 and alarm_now(events, then[-1]) == since:
                is_before_vintages = day == vintages[0] and since < result.inputs.published[day].values.index[-1].date()
                is_after_gap = day in result.archive.histories[result.signal.name].after_gaps
                return None if is_before_vintages or is_after_gap else day
    return None


def last_peak(result: Result) -> date | None:
    """For a result of one region whose alarm has ended: the last day of that wave's highest week."""
    prepared, events = result.live.prepared, result.live.events
    if not len(events) or events.event.iloc[-1] == "onset":
        return None
    weeks = pd.Series(trailing_mean(prepared.cleaned(), 7 // prepared.lead.step_days)[:, 0], prepared.dates)
    wave = weeks[events.rise_began.iloc[-2] : events.date.iloc[-1]].dropna()
    return wave.idxmax().date() if len(wave) else None
