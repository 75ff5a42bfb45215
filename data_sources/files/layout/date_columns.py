"""Which column dates the rows, and the day of each."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd
import pyarrow as pa

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.advice import Advice, Message
from data_sources.files.decode.cells import Cells, Grid
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.layout.calendar import calendar_columns, lies_days_after
from data_sources.files.layout.header import Table, dates_across, find_table
from data_sources.files.options import ReadOptions
from data_sources.files.parse import dates, weeks
from data_sources.files.read_log import ReadLog

_YEAR, _WEEK_NUMBER = r"(19|20)\d\d(\.0+)?", r"(?i)(w|wk|week)? ?[0-5]?\d(\.0+)?"
_MOST_OTHER_DATES = 3
# Under these names, 2024 is a count or the first year of a season.
_NO_YEAR = vocabulary.QUANTITY | vocabulary.BIRTH | {"season", "saison"}


@dataclass(frozen=True)
class Timeline:
    """A day for each row, 0 where it has none; or, if dates run `across`, for each of `columns`.

    `vintages` are the days on which the rows were published, in a file that keeps past versions. `later` are the
    days of another column that may be such, if the values bear it out, and `reported` those of a column that is named
    for the day of report. `stamp` is the one day of publication that every row bears, or 0.
    `columns` ends with the one that dates a row.
    """

    days: np.ndarray
    columns: list[int]
    across: bool = False
    numbered_weeks: bool = False
    week_starts: bool = False
    vintages: np.ndarray | None = None
    later: np.ndarray | None = None
    reported: np.ndarray | None = None
    stamp: int = 0

    def keep(self, wanted: np.ndarray) -> "Timeline":
        by_row = {name: days for name, days in vars(self).items() if isinstance(days, np.ndarray)}
        return replace(self, **{name: days[wanted] for name, days in by_row.items()})


def dated_cells(grid: Grid) -> int:
    """The size of the grid's table, or 0 if it has no dates."""
    table = find_table(grid)
    has_dates = dates_across(table.names) or _date_columns(table) or _week_columns(table) or _day_parts(table)
    return len(table.rows) * len(table.names) if has_dates else 0


def read_timeline(table: Table, log: ReadLog) -> Timeline:
    wanted = log.options.date_column
    if wanted is None and (across := dates_across(table.names)):
        return _across(table, across, log)
    chosen = None if wanted is None else table.find(wanted)
    candidates, numbered, parts = _date_columns(table), _week_columns(table, chosen), _day_parts(table)
    varying = [column for column in candidates if _is_own_date(table, column)]
    if chosen is not None and chosen not in numbered + parts:
        return _down(table, chosen, candidates, log)
    if chosen is None and (varying or (candidates and not numbered and not parts)):
        return _down(table, _choose(table, varying or candidates, log), candidates, log)
    if parts and chosen in (None, *parts):
        log.say(f"Dates come from the columns {listing(map(table.label, parts))}.")
        return Timeline(dates.read_days(_joined(table, parts), partial(table.locate, column=parts[-1]), log), parts)
    if numbered:
        return _published(_numbered(table, numbered, log), table, candidates, log)
    if _years(table) and (likely := [c for c in range(min(len(table.names), 20)) if _could_be_weeks(table, c)]):
        raise AmbiguousFileError(
            "No column holds dates, but one may number the weeks.", "date_column", map(table.label, likely)
        )
    raise InputError(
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


def _date_columns(table: Table) -> list[int]:
    named = [vocabulary.of(name) for name in table.names]
    columns = [column for column in range(len(named)) if not named[column] & vocabulary.BIRTH]

    def is_dated(column: int) -> bool:
        if named[column] & vocabulary.CODE and not named[column] & vocabulary.TIME:
            return False
        if (
            table.kind(column) != "number"
            or not named[column] & vocabulary.TIME
            or named[column] & vocabulary.QUANTITY - {"number"}
        ):
            return table.kind(column) == "date"
        return max(_share(table, column, dates.SERIAL), _share(table, column, dates.EPOCH)) > 0.5

    found = list(filter(is_dated, columns))
    return found or [
        column for column in columns[:3] if not named[column] & vocabulary.PLACE and _is_serial(table, column)
    ]


def _is_serial(table: Table, column: int) -> bool:
    """Serial numbers under a name that says nothing give themselves away by their even steps."""
    if _share(table, column, dates.SERIAL) < 0.9:
        return False
    found = map(dates.SERIAL.fullmatch, table.column(column).labels[:50_000].to_pylist())
    steps = np.diff(np.unique([int(match[1]) for match in found if match]))
    return len(steps) >= 5 and bool(max(np.mean(steps == 1), np.mean(steps == 7)) >= 0.8)


def _is_own_date(table: Table, column: int) -> bool:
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
    columns = [c for c, name in enumerate(table.names) if vocabulary.of(name) & vocabulary.WEEK or c == chosen]
    for column in sorted(columns, key=lambda column: column != chosen):
        sample = table.sample(column)
        if sum(weeks.year_and_week(text) is not None for text in sample) > len(sample) / 2:
            return [column]
        counts = vocabulary.of(table.names[column]) & vocabulary.OUTCOME
        if not counts and _share(table, column, _WEEK_NUMBER) > 0.5 and (years := _years(table)):
            own = vocabulary.of(table.names[column])
            return [max(years, key=lambda year: len(own & vocabulary.of(table.names[year]))), column]
    return []


def _day_parts(table: Table) -> list[int]:
    months, days = _named(table, frozenset({"month"}), r"\w+"), _named(table, frozenset({"day"}), r"\d\d?")
    return [_years(table)[0], months[0], days[0]] if months and days and _years(table) else []


def _joined(table: Table, columns: list[int]) -> Cells:
    parts = [table.column(column).filled_down() for column in columns]
    codes = np.zeros(len(table.rows), np.int64)
    for part in parts:
        codes = pd.factorize(codes * len(part.labels) + part.codes)[0]
    limits.check(int(codes.max()), limits.MAX_SPAN_DAYS, "different dates")
    texts = [[part.text(row).removesuffix(".0") for part in parts] for row in np.unique(codes, return_index=True)[1]]
    return Cells(codes, pa.array([" ".join(row).strip() for row in texts], pa.string()))


def _numbered(table: Table, columns: list[int], log: ReadLog) -> Timeline:
    names = [table.label(column) for column in columns]
    log.settle("date_column", names[-1])
    log.say(f"Weeks come from {listing(names)}.")
    cells = _joined(table, columns) if len(columns) > 1 else table.column(columns[0])
    limits.check(len(cells.labels), limits.MAX_SPAN_DAYS, "different weeks")
    if len(columns) > 1 and _holds_seasons(table, columns[0]):
        cells = _without_seasons(cells, log)
    days = weeks.read_weeks(cells, " ".join(names), partial(table.locate, column=columns[-1]), log)
    return Timeline(days, columns, numbered_weeks=True)


def _without_seasons(cells: Cells, log: ReadLog) -> Cells:
    """From "2024-25 3" to "2025 3"."""
    texts = cells.labels.to_pylist()
    parts = {place: re.fullmatch(r"(.+?) (?:w|wk|week)? ?(\d\d?)", text, re.I) for place, text in enumerate(texts)}
    found = {
        place: (first, int(match[2]))
        for place, match in parts.items()
        if match and (first := weeks.season_start(match[1]))
    }
    if found:
        years, start = weeks.in_calendar_years(list(found.values()))
        log.say(f"Weeks from {start} on lie in their season's first year, and the others in its second.")
        for (place, (_, week)), year in zip(found.items(), years, strict=True):
            texts[place] = f"{year} {week}"
    return Cells(cells.codes, pa.array(texts, pa.string()))


def _days(table: Table, column: int, log: ReadLog) -> np.ndarray:
    cells = table.column(column)
    named = [vocabulary.of(name) for name in table.names]
    # In a line list, a blank date is unknown and not the one above.
    counted = any(found & vocabulary.COUNT and table.kind(c) == "number" for c, found in enumerate(named))
    if counted and any(found & vocabulary.PLACE for found in named):
        cells = cells.filled_down()
    return dates.read_days(cells, partial(table.locate, column=column), log)


def _down(table: Table, column: int, candidates: list[int], log: ReadLog) -> Timeline:
    sample = table.sample(column)
    if sum(weeks.year_and_week(text, bare=False) is not None for text in sample) > len(sample) / 2:
        return _published(_numbered(table, [column], log), table, candidates, log)
    log.settle("date_column", table.label(column))
    log.say(f"Dates come from the column {quote(table.label(column))}.")
    days = _days(table, column, log)
    others = _other_dates(table, [other for other in candidates if other != column], log)
    calendar, says_start = calendar_columns(table, days, log)
    if says_start is None:
        says_start = _says_start(f"{table.label(column)} {sample[0] if sample else ''}", log.title)
    starts = says_start or any(lies_days_after(own, days) == 6 for own in others.values())
    return _published(Timeline(days, [*calendar, column], week_starts=starts), table, candidates, log, others)


def _published(
    timeline: Timeline, table: Table, candidates: list[int], log: ReadLog, others: dict[int, np.ndarray] | None = None
) -> Timeline:
    """With the days of publication, if the file has them. `others` are its other columns of dates, once read."""
    days, candidates = timeline.days, [column for column in candidates if column not in timeline.columns]
    others = _other_dates(table, candidates, log) if others is None else others
    named = [column for column in candidates if vocabulary.is_vintage(table.names[column])]
    later = [c for c, own in others.items() if np.mean(own >= days) > 0.98 and not lies_days_after(own, days)]
    reported = [column for column in later if vocabulary.is_day_of_report(table.names[column])]
    stamp = 0
    for column in (column for column in named if column not in others):
        with suppress(InputError):
            stamp = int(_days(table, column, ReadLog(ReadOptions(date_order=log.settled().date_order))).max())
    first, second, third = (next((others[c] for c in own if c in others), None) for own in (named, later, reported))
    return replace(timeline, vintages=first, later=second, reported=third, stamp=stamp)


def _other_dates(table: Table, columns: list[int], log: ReadLog) -> dict[int, np.ndarray]:
    """Of the first few that vary and can be read. One that is named as a vintage must be."""
    found = {}
    for column in sorted(columns, key=lambda column: not vocabulary.is_vintage(table.names[column]))[
        :_MOST_OTHER_DATES
    ]:
        try:
            if len(set(table.sample(column))) > 1:
                found[column] = _days(table, column, ReadLog(ReadOptions(date_order=log.options.date_order)))
        except InputError:
            if vocabulary.is_vintage(table.names[column]):
                raise
    return found


def _says_start(name: str, title: str) -> bool:
    if vocabulary.of(name) & (vocabulary.END - {"to"}) or re.search(r"\d (-|–|to) \w", name):
        return False
    if vocabulary.of(name) & vocabulary.START or re.search(
        r"\b(week of|w c|wc)\b(?! [a-z]{5,})", vocabulary.phrase(name)
    ):
        return True
    return re.search(r"\bweeks? (start|begin|commenc)", vocabulary.phrase(title)) is not None


def _choose(table: Table, candidates: list[int], log: ReadLog) -> int:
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
    if len(candidates) == 2 and len(days := _other_dates(table, candidates, log)) == 2:
        for last, first_days in permutations(candidates):
            if lies_days_after(days[last], days[first_days]) == 6:
                return last
    raise AmbiguousFileError("Several columns hold dates.", "date_column", map(table.label, candidates))


def _across(table: Table, columns: list[int], log: ReadLog) -> Timeline:
    for column in sorted(set(range(columns[0], len(table.names))) - set(columns)):
        if re.match(r"\d+[-/.]\w+[-/.]?\d*$", table.names[column]):
            raise InputError(f"Column {column + 1:,} is headed {quote(table.names[column])}, which is not a date.")
    names = [table.names[column] for column in columns]
    cells = Cells(np.arange(len(names)), pa.array(names, pa.string()))
    log.say("Dates run across the header.")

    def locate(position: int) -> str:
        return f"The header of column {columns[position] + 1:,}"

    if weeks.year_and_week(names[0]):
        days = weeks.read_weeks(cells, "", locate, log)
    else:
        days = dates.read_days(cells, locate, log)
    if not days.all():
        raise InputError(f"{locate(int(days.argmin()))} is not written like the other dates.")
    return Timeline(days, columns, True, bool(weeks.year_and_week(names[0])), _says_start(names[0], log.title))
