"""Each region's seasons: their figures, the alarm for each one's wave, and what hindsight makes of the alarms."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d

from mast_core.situation import Category
from mast_dashboard.disclosure import Report, calendar_weeks, days_first_called, past_alarms
from mast_dashboard.season.calendar import WEEK, Calendar, calendar_of
from mast_dashboard.season.figures import RANKED, History
from mast_dashboard.track_record.scores import record_of

# An alarm so long after a peak was still raised by that wave.
LATEST_ALARM = 2 * WEEK
# A fall to this share of the highest of so many weeks parts one wave from the next.
TURN, TURN_WEEKS = 0.7, 13
DATE, WHOLE = "datetime64[us]", "Int64"
COLUMNS = {
    **dict.fromkeys(("region", "season"), "str"),
    **dict.fromkeys(("onset", "first_called", "peak_date"), DATE),
    **dict.fromkeys(("peak", "total"), "float"),
    **dict.fromkeys(("rank", "rank_of", "peak_rank", "peak_rank_of"), WHOLE),
    **dict.fromkeys(("status", "peak_status"), "str"),
    **{"first_day": DATE, "last_day": DATE, "weeks": WHOLE, "same_weeks": WHOLE, "change": "float", "size": "str"},
    "rise_began": DATE,
    **dict.fromkeys(("lead_days", "alarms", "false_alarms", "waves", "waves_caught"), WHOLE),
    "warning": "str",
}


def season_table(report: Report, first_week: int) -> pd.DataFrame:
    """With the columns that take more runs of the test: one for each vintage near an onset, and the record."""
    table = season_figures(report, first_week)
    onsets = [(row.region, row.onset.date()) for row in table.dropna(subset="onset").itertuples()]
    called = days_first_called(report, onsets)
    table.loc[table.onset.notna(), "first_called"] = pd.to_datetime([called.get(onset) for onset in onsets])
    table["lead_days"] = (table.peak_date - table.first_called.fillna(table.onset)).dt.days
    return (table if report.hides_counts or table.empty else _scored(table, report)).astype(COLUMNS)


def season_figures(report: Report, first_week: int) -> pd.DataFrame:
    """The same without those."""
    alarms, rows = defaultdict(list), []
    for alarm in past_alarms(report).itertuples():
        alarms[alarm.region].append(alarm)
    for region, history in histories(report, first_week):
        last_peak = pd.Timestamp.min
        for row in history.seasons():
            rows.append(row | {"region": region} | _wave(row, history, alarms[region], last_peak))
            last_peak = history.calendar.dates[row["top"]] if row["peak_status"] in RANKED else last_peak
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    onsets = [(region, alarm.onset) for region, every in alarms.items() for alarm in every]
    return table.assign(alarms=_counted(table, onsets), warning=table.warning.mask(table.warning == ""))


def histories(report: Report, first_week: int) -> Iterator[tuple[str, History]]:
    weeks = calendar_weeks(report)
    calendar = calendar_of(weeks.values.index, first_week)
    first = calendar.dates.searchsorted(weeks.values.index[0])
    values = weeks.values.reindex(calendar.dates).to_numpy(float)
    marks = [frame.reindex(calendar.dates, fill_value=False).to_numpy(bool) for frame in weeks[1:]]
    in_break, span = _in_break(report, calendar), slice(first, first + len(weeks.values))
    calls, has_total = report.calls.set_index("region"), report.signal.unit == "count"
    reaches = calls.nowcast.mask(calls.category == Category.GROWING, np.inf)
    for column, region in enumerate(weeks.values.columns):
        is_whole, is_open, is_backlog = (mark[:, column] for mark in marks)
        figures = values[:, column], is_whole, is_open, is_backlog, in_break
        hidden = bool(report.band) or region in report.withheld
        yield region, History(calendar, *figures, span, reaches[region], has_total, hidden)


def _in_break(report: Report, calendar: Calendar) -> np.ndarray:
    marks = np.zeros(len(calendar.dates), bool)
    for known in report.signal.breaks:
        marks |= (calendar.dates >= pd.Timestamp(known.start)) & (calendar.dates < pd.Timestamp(known.end) + WEEK)
    return marks


def _wave(row: dict[str, Any], history: History, alarms: list[Any], last_peak: pd.Timestamp) -> dict[str, Any]:
    """The first alarm to stand in the last climb to the peak, from half its height; with none, the season's first."""
    foot, latest, dates = row["first_day"], row["last_day"], history.calendar.dates
    if (top := row.get("top")) is None:
        alarms = [alarm for alarm in alarms if alarm.onset >= foot]
    else:
        before = np.nan_to_num(history.values[:top])
        recent = maximum_filter1d(before, TURN_WEEKS, mode="nearest", origin=TURN_WEEKS // 2)
        lower = np.flatnonzero(before < np.maximum(history.values[top] / 2, TURN * recent))
        foot, latest = dates[lower[-1] if len(lower) else 0], dates[top] + LATEST_ALARM
    standing = [alarm for alarm in alarms if alarm.onset <= latest and not alarm.end <= foot]
    alarm = next((alarm for alarm in standing if alarm.onset > last_peak), None)
    doubt = alarm.warning if alarm else "the wave began under an earlier alarm" if standing else ""
    warning = {"warning": "; ".join(filter(None, [doubt, row.get("warning")]))}
    return warning | ({"onset": alarm.onset, "rise_began": alarm.rise_began} if alarm else {})


def _scored(table: pd.DataFrame, report: Report) -> pd.DataFrame:
    # Regions that are not named are scored only if they are states.
    score = record_of(report if report.only else report.of_regions(report.regions)).score
    false, waves = score.onset_table.query("verdict == 'false'"), score.wave_table
    caught = waves[waves.caught]
    return table.assign(
        false_alarms=_counted(table, list(zip(false.region, false.known_on, strict=True))),
        waves=_counted(table, list(zip(waves.region, waves.peak, strict=True))),
        waves_caught=_counted(table, list(zip(caught.region, caught.peak, strict=True))),
    )


def _counted(table: pd.DataFrame, events: list[tuple[str, pd.Timestamp]]) -> list[int]:
    """By row. Each counts in the season of its date, but a wave's onset in that of its peak."""
    keys = list(zip(table.region, table.season, strict=True))
    of_onsets = dict(zip(zip(table.region, table.onset, strict=True), table.season, strict=True))
    spans = list(table[["season", "first_day", "last_day"]].drop_duplicates().itertuples(index=False))
    by_day = {day: name for day in {day for _, day in events} for name, first, last in spans if first <= day <= last}
    counts = Counter((region, of_onsets.get((region, day)) or by_day.get(day)) for region, day in events)
    return [counts[key] for key in keys]
