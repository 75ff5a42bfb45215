"""Which columns hold dates, and which of them dates the rows."""

import re
from itertools import permutations

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice, Message
from data_sources.files.decode.cells import Grid
from data_sources.files.errors import AmbiguousFileError
from data_sources.files.header import find_table
from data_sources.files.infer.calendar import lies_days_after
from data_sources.files.infer.date_order import date_order
from data_sources.files.parse import dates, weeks
from data_sources.files.read.seasons import SEASON, season_columns
from data_sources.files.read.timeline import date_cells, holds_weeks
from data_sources.files.read_log import Draft
from data_sources.files.spec import NO_COLUMN
from data_sources.files.table import Table, dates_across

_YEAR, _WEEK_NUMBER = r"(19|20)\d\d(\.0+)?", r"(?i)(w|wk|week)? ?[0-5]?\d(\.0+)?"
_MONTH = r"(?i)(19|20)\d\d[-/m](0?[1-9]|1[0-2])|(0?[1-9]|1[0-2])[-/](19|20)\d\d|[a-z]{3,9}[-. ]+(19|20)?\d\d"
# "Current week" heads a count, and no week's number.
_OF_COUNTS = vocabulary.OUTCOME | {"current", "this", "previous", "prior", "last", "max"}
_MOST_OTHER_DATES = 8
# Under these names, 2024 is a count or the first year of a season.
_NO_YEAR = vocabulary.QUANTITY | vocabulary.BIRTH | {"season", "saison"}


def dated_cells(grid: Grid) -> int:
    """The size of the grid's table, or 0 if it has no dates."""
    table = find_table(grid)
    has_dates = dates_across(table.names) or date_columns(table) or _week_columns(table) or _day_parts(table)
    return len(table.rows) * len(table.names) if has_dates or _week_of_seasons(table) else 0


def propose_seasons(table: Table, draft: Draft) -> None:
    if (week_column := _week_of_seasons(table)) and draft.spec.layout in (None, "seasons"):
        draft.propose(layout="seasons", date_column=table.label(week_column[0]), year_column=SEASON)


def _week_of_seasons(table: Table) -> list[int]:
    if len(seasons := season_columns(table)) < 2 or date_columns(table):
        return []
    others = [column for column in range(min(len(table.names), 20)) if column not in seasons]
    return _named(table, vocabulary.WEEK, _WEEK_NUMBER) or [
        column for column in others if _could_be_weeks(table, column)
    ]


def propose_date_column(table: Table, candidates: list[int], draft: Draft) -> None:
    wanted = draft.spec.date_column
    if wanted == NO_COLUMN or draft.spec.year_column or (wanted is None and dates_across(table.names)):
        return draft.propose(date_column=NO_COLUMN if wanted is None and dates_across(table.names) else None)
    chosen = None if wanted is None else table.find(wanted)
    numbered, parts = _week_columns(table, chosen), _day_parts(table)
    varying = [column for column in candidates if is_own_date(table, column)]
    if chosen is not None and chosen not in numbered + parts:
        columns = [chosen]
    elif chosen is None and (varying or (candidates and not numbered and not parts and not _is_monthly(table))):
        columns = [_choose(table, varying or candidates, draft)]
    else:
        columns = parts if parts and chosen in (None, *parts) else numbered
    if not columns:
        raise _no_dates(table)
    *before, last = map(table.label, columns)
    return draft.amend(date_column=last, **dict(zip(("year_column", "month_column"), before, strict=False)))


def _is_monthly(table: Table) -> bool:
    columns = range(min(len(table.names), 20))
    is_apart = _years(table) and _named(table, frozenset({"month", "monat", "mes", "mois", "quarter"}), r"\w+")
    return bool(is_apart) or any(
        _share(table, column, _MONTH) > 0.9 and not _holds_seasons(table, column) for column in columns
    )


def _no_dates(table: Table) -> InputError:
    if _years(table) and (likely := [c for c in range(min(len(table.names), 20)) if _could_be_weeks(table, c)]):
        cause = "No column holds dates, but one may number the weeks."
        return AmbiguousFileError(cause, "date_column", map(table.label, likely))
    if _is_monthly(table):
        return InputError("The data are monthly, or coarser. The test needs daily or weekly values.")
    return InputError(
        Message(
            "No column holds dates with a year, such as 2025-01-31, or a year or season and a week. Set ",
            Advice("date_column"),
            ", and check that the file has a header and is separated by commas, semicolons or tabs.",
        )
    )


def _could_be_weeks(table: Table, column: int) -> bool:
    return _share(table, column, _WEEK_NUMBER) > 0.9 and len(set(table.sample(column))) > 12


def _share(table: Table, column: int, pattern: re.Pattern[str] | str) -> float:
    sample = table.sample(column)
    return sum(re.fullmatch(pattern, text) is not None for text in sample) / max(len(sample), 1)


def date_columns(table: Table) -> list[int]:
    named = [vocabulary.of(name) for name in table.names]
    columns = [column for column in range(len(named)) if not named[column] & vocabulary.BIRTH]

    def is_dated(column: int) -> bool:
        if named[column] & vocabulary.CODE and not named[column] & vocabulary.TIME:
            return False
        if (
            table.kind(column) != "number"
            or not (named[column] & vocabulary.TIME or vocabulary.is_vintage(table.names[column]))
            or named[column] & vocabulary.QUANTITY - {"number"}
        ):
            return table.kind(column) == "date"
        return max(_share(table, column, dates.SERIAL), _share(table, column, dates.EPOCH)) > 0.5

    dated = list(filter(is_dated, columns))
    return dated or [
        column for column in columns[:3] if not named[column] & vocabulary.PLACE and _is_serial(table, column)
    ]


def _is_serial(table: Table, column: int) -> bool:
    """Serial numbers under a name that says nothing give themselves away by their even steps."""
    if _share(table, column, dates.SERIAL) < 0.9:
        return False
    matches = map(dates.SERIAL.fullmatch, table.column(column).labels[:50_000].to_pylist())
    steps = np.diff(np.unique([int(match[1]) for match in matches if match]))
    return len(steps) >= 5 and bool(max(np.mean(steps == 1), np.mean(steps == 7)) >= 0.8)


def is_own_date(table: Table, column: int) -> bool:
    """Whether the column dates what was counted, rather than the export."""
    name = table.names[column]
    return (
        len(set(table.sample(column))) > 1
        and not vocabulary.is_vintage(name)
        and not vocabulary.of(name) & vocabulary.STAMP
    )


def _named(table: Table, wanted: frozenset[str], pattern: str) -> list[int]:
    names = enumerate(table.names)
    return [c for c, name in names if vocabulary.of(name) & wanted and _share(table, c, pattern) > 0.5]


def _years(table: Table) -> list[int]:
    """Calendar years by name, else seasons, else calendar years under any name."""
    first = range(min(len(table.names), 20))
    return (
        _named(table, vocabulary.YEAR, _YEAR)
        or [column for column in first if _holds_seasons(table, column)]
        or [c for c in first if _share(table, c, _YEAR) > 0.9 and not vocabulary.of(table.names[c]) & _NO_YEAR]
    )


def _holds_seasons(table: Table, column: int) -> bool:
    sample = table.sample(column)
    return sum(weeks.season_start(text) is not None for text in sample) > 0.9 * len(sample)


def _week_columns(table: Table, chosen: int | None = None) -> list[int]:
    """One column of years with weeks, or a column of each."""
    own = ("time resolution", "date") if table.is_essence else ()
    columns = [
        column
        for column, name in enumerate(table.names)
        if vocabulary.of(name) & vocabulary.WEEK
        or column == chosen
        or (vocabulary.phrase(name) in own and holds_weeks(table, column))
    ]
    for column in sorted(columns, key=lambda column: column != chosen):
        if holds_weeks(table, column):
            return [column]
        counts = vocabulary.of(table.names[column]) & _OF_COUNTS and column != chosen
        if not counts and _share(table, column, _WEEK_NUMBER) > 0.5 and (years := _years(table)):
            terms = vocabulary.of(table.names[column])
            return [max(years, key=lambda year: len(terms & vocabulary.of(table.names[year]))), column]
    return []


def _day_parts(table: Table) -> list[int]:
    months, days = _named(table, frozenset({"month"}), r"\w+"), _named(table, frozenset({"day"}), r"\d\d?")
    return [_years(table)[0], months[0], days[0]] if months and days and _years(table) else []


def days_of(table: Table, column: int, draft: Draft) -> np.ndarray:
    cells = date_cells(table, column)
    days = cells.days(order := draft.spec.date_order or date_order(cells))
    draft.propose(date_order=order)
    return days


def other_dates(table: Table, columns: list[int], draft: Draft) -> dict[int, np.ndarray]:
    """Of the first few that vary and can be read. One that is named as a vintage must be."""
    days_by_column = {}
    for column in sorted(columns, key=lambda c: not vocabulary.is_day_of_report(table.names[c]))[:_MOST_OTHER_DATES]:
        try:
            if len(set(table.sample(column))) > 1:
                days_by_column[column] = days_of(table, column, draft)
        except InputError:
            if vocabulary.is_vintage(table.names[column]):
                raise
    return days_by_column


def _choose(table: Table, candidates: list[int], draft: Draft) -> int:
    filled = {column: table.filled(column).mean() for column in candidates}
    candidates = [column for column in candidates if filled[column] >= max(filled.values()) / 2]
    if len(candidates) == 1:
        return candidates[0]
    if plain := [column for column in candidates if vocabulary.phrase(table.names[column]) == "date"]:
        return plain[0]
    # Days say more than the weeks that they fall in.
    candidates = [
        column for column in candidates if not vocabulary.of(table.names[column]) & vocabulary.WEEK
    ] or candidates
    spelled = [column for column in candidates if any(map(dates.is_date, table.sample(column)))]
    candidates = spelled or candidates
    ends = [column for column in candidates if vocabulary.of(table.names[column]) & vocabulary.END]
    starts = [column for column in candidates if vocabulary.of(table.names[column]) & vocabulary.START]
    if len(candidates) == 1 or (len(ends) == 1 and len(starts) == len(candidates) - 1):
        return (ends or candidates)[0]
    first, *others = (table.sample(column) for column in candidates)
    if all(other == first for other in others):
        return candidates[0]
    if len(candidates) == 2 and len(days := other_dates(table, candidates, Draft(draft.spec))) == 2:
        for last, first_days in permutations(candidates):
            if lies_days_after(days[last], days[first_days]) == 6:
                return last
    candidates.sort(key=lambda column: vocabulary.is_day_of_report(table.names[column]))
    raise AmbiguousFileError("Several columns hold dates.", "date_column", map(table.label, candidates))
