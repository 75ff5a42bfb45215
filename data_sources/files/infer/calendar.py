"""Columns that only repeat a row's date as a week, a month or a year, and what a week's number says of that date."""

from collections import defaultdict
from datetime import date

import numpy as np
from epiweeks import Week

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.parse import weeks
from data_sources.files.read_log import ReadLog
from data_sources.files.table import Table

_ROWS, _COLUMNS = 200, 30
_MONDAY, _SATURDAY, _SUNDAY = 0, 5, 6
# Fewer different values than this could match a calendar's by chance.
_FEWEST_WEEKS = 6


def lies_days_after(later: np.ndarray, earlier: np.ndarray) -> int:
    """By how many days, if that is the same in every dated row; else 0."""
    gaps = (later - earlier)[(later > 0) & (earlier > 0)]
    return int(gaps[0]) if len(gaps) and gaps.min() == gaps.max() else 0


def calendar_columns(table: Table, days: np.ndarray, log: ReadLog) -> tuple[list[int], bool | None]:
    """Those columns, and whether the dates are their weeks' first days; None if no week's number settles that."""
    dated = np.flatnonzero(days)
    positions = dated[np.unique(np.linspace(0, len(dated) - 1, min(_ROWS, len(dated))).astype(int))]
    dates = [date.fromordinal(day) for day in days[positions].tolist()]
    if len(set(dates)) < _FEWEST_WEEKS or not all(1 < day.year < 9999 for day in dates):
        return [], None
    calendars = {
        "iso": [day.isocalendar().week for day in dates],
        "mmwr": [Week.fromdate(day).week for day in dates],
        "month": [day.month for day in dates],
        "year": [day.year for day in dates],
    }
    numeric = [column for column in range(min(len(table.names), _COLUMNS)) if table.kind(column) != "text"]
    counted = [column for column in numeric if table.kind(column) == "number"]
    fits = defaultdict(set)
    for column in numeric:
        named = vocabulary.of(table.names[column])
        if named & vocabulary.OUTCOME or (counted == [column] and not named & vocabulary.TIME):
            continue
        if any(vocabulary.same(table.label(column), name) for name in log.spec.signal):
            continue
        numbers = np.array([_number(text) for text in table.at(positions, column)])
        for name, values in calendars.items():
            if np.mean(numbers == values) >= 0.95 and (name == "year" or len(set(values)) >= _FEWEST_WEEKS):
                fits[column].add(name)
    said = vocabulary.phrase(" ".join([log.spec.week_system or "", *(table.names[column] for column in fits)]))
    systems = {name for fitting in fits.values() for name in fitting} & {"iso", "mmwr"}
    return list(fits), _are_starts({day.weekday() for day in dates}, {one for one in systems if one in said} or systems)


def _number(text: str) -> int:
    if labelled := weeks.year_and_week(text):
        return labelled[1]
    return int(whole) if (whole := text.removesuffix(".0")).isdecimal() and len(whole) < 5 else -1


def _are_starts(weekdays: set[int], systems: set[str]) -> bool | None:
    """A Sunday begins an MMWR week and ends an ISO one, and in some years the two have the same number."""
    if weekdays == {_SUNDAY} and len(systems) == 1:
        return systems == {"mmwr"}
    if (weekdays == {_MONDAY} and "iso" in systems) or (weekdays == {_SATURDAY} and "mmwr" in systems):
        return weekdays == {_MONDAY}
    return None
