"""Which column dates the rows, and the day of each."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files import limits
from data_sources.files.decode.cells import Cells
from data_sources.files.errors import AmbiguousFileError, listing, quote
from data_sources.files.layout.header import Table, dates_across
from data_sources.files.options import ReadOptions
from data_sources.files.parse import dates, weeks
from data_sources.files.read_log import ReadLog


@dataclass(frozen=True)
class Timeline:
    """A day for each row, 0 where it has none; or, if dates run `across`, for each of `columns`.

    `vintages` are the days on which the rows were published, in a file that keeps past versions.
    """

    days: np.ndarray
    columns: list[int]
    across: bool = False
    numbered_weeks: bool = False
    week_starts: bool = False
    vintages: np.ndarray | None = None

    def keep(self, wanted: np.ndarray) -> "Timeline":
        return replace(self, days=self.days[wanted], vintages=None if self.vintages is None else self.vintages[wanted])


def has_dates(table: Table) -> bool:
    return bool(dates_across(table.names) or _date_columns(table) or _week_columns(table) or _day_parts(table))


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
        return _down(table, _choose(table, varying or candidates), candidates, log)
    if parts and chosen in (None, *parts):
        log.say(f"Dates come from the columns {listing(map(table.label, parts))}.")
        return Timeline(dates.read_days(_joined(table, parts), partial(table.locate, column=parts[-1]), log), parts)
    if numbered:
        return _numbered(table, numbered, log)
    raise InputError(
        "No column holds dates with a year, such as 2025-01-31, or a calendar year and a week. Set --date-column, "
        "and check that the file has a header and is separated by commas, semicolons or tabs."
    )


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
    return _named(table, vocabulary.YEAR, r"(19|20)\d\d(\.0+)?")


def _week_columns(table: Table, chosen: int | None = None) -> list[int]:
    """One column of years with weeks, or a column of each."""
    columns = [c for c, name in enumerate(table.names) if vocabulary.of(name) & vocabulary.WEEK or c == chosen]
    for column in sorted(columns, key=lambda column: column != chosen):
        sample = table.sample(column)
        if sum(weeks.year_and_week(text) is not None for text in sample) > len(sample) / 2:
            return [column]
        counts = vocabulary.of(table.names[column]) & vocabulary.OUTCOME
        if (
            not counts
            and _share(table, column, r"(?i)(w|wk|week)? ?[0-5]?\d(\.0+)?") > 0.5
            and (years := _years(table))
        ):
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
    days = weeks.read_weeks(cells, " ".join(names), partial(table.locate, column=columns[-1]), log)
    return Timeline(days, columns, numbered_weeks=True)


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
        return _numbered(table, [column], log)
    log.settle("date_column", table.label(column))
    log.say(f"Dates come from the column {quote(table.label(column))}.")
    versions = [other for other in candidates if other != column and vocabulary.is_vintage(table.names[other])]
    aside = ReadLog(ReadOptions(date_order=log.options.date_order))
    vintages = _days(table, versions[0], aside) if versions and len(set(table.sample(versions[0]))) > 1 else None
    starts = _says_start(f"{table.label(column)} {sample[0] if sample else ''}", log.title)
    return Timeline(_days(table, column, log), [column], week_starts=starts, vintages=vintages)


def _says_start(name: str, title: str) -> bool:
    if vocabulary.of(name) & (vocabulary.END - {"to"}) or re.search(r"\d (-|–|to) \w", name):
        return False
    if vocabulary.of(name) & vocabulary.START or re.search(
        r"\b(week of|w c|wc)\b(?! [a-z]{5,})", vocabulary.phrase(name)
    ):
        return True
    return re.search(r"\bweeks? (start|begin|commenc)", vocabulary.phrase(title)) is not None


def _choose(table: Table, candidates: list[int]) -> int:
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
