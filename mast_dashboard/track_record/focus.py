"""What the date in `focus` is to a region: a false alarm, a missed wave, an alarm, or just a date."""

from datetime import date
from typing import NamedTuple

import pandas as pd

from mast_dashboard.analysis.result import Result
from mast_dashboard.text import words
from mast_dashboard.track_record.scores import false_alarms, missed_waves

UNDER_ALARM = "An earlier alarm still stood when it began, so no new one was raised."


class Focus(NamedTuple):
    first: pd.Timestamp
    last: pd.Timestamp
    name: str
    text: str


def focus_of(result: Result, day: date | None) -> Focus | None:
    """For a result of one region."""
    if day is None or not result.signal.values.index[0].date() <= day <= result.last_date:
        return None
    when, shown = pd.Timestamp(day), words.day(day)
    if (false_alarms(result).known_on == when).any():
        return Focus(when, when, "False alarm", f"{shown}. In hindsight, the level was not rising then.")
    missed = missed_waves(result)
    for wave in missed[missed.trough == when].itertuples():
        why = UNDER_ALARM if wave.under_alarm else "No alarm came in that time."
        return Focus(
            when, wave.peak, "Missed wave", f"{words.span(when, wave.peak)}, when the level at least doubled. {why}"
        )
    if ((result.alarms.date == when) & (result.alarms.event == "onset")).any():
        return Focus(when, when, "Alarm", f"{shown}.")
    return Focus(when, when, "Date in view", f"{shown}. With the present settings, no alarm is raised on it.")
