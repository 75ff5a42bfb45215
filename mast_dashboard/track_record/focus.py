"""What the date in `focus` is to a region: a false alarm, a missed wave, an alarm, or just a date."""

from datetime import date

import pandas as pd

from mast_dashboard.charts.timespan import Focus
from mast_dashboard.disclosure import Report
from mast_dashboard.text import words
from mast_dashboard.track_record.scores import false_alarms, missed_waves

UNDER_ALARM = "An earlier alarm still stood when it began, so no new one was raised."


def focus_of(report: Report, day: date | None) -> Focus | None:
    """For a report on one region."""
    if day is None or not report.signal.values.index[0].date() <= day <= report.last_date:
        return None
    when, shown = pd.Timestamp(day), words.day(day)
    if not report.hides_counts and (false_alarms(report).known_on == when).any():
        return Focus(when, when, "False alarm", f"{shown}. In hindsight, the level was not rising then.")
    for wave in () if report.hides_counts else missed_waves(report).query("trough == @when").itertuples():
        why = UNDER_ALARM if wave.under_alarm else "No alarm came in that time."
        return Focus(
            when, wave.peak, "Missed wave", f"{words.span(when, wave.peak)}, when the level at least doubled. {why}"
        )
    if ((report.alarms.date == when) & (report.alarms.event == "onset")).any():
        return Focus(when, when, "Alarm", f"{shown}.")
    return Focus(when, when, "Date in view", f"{shown}. With the present settings, no alarm is raised on it.")
