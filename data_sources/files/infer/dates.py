"""How the rows' dates are written, and what the file's other dates are."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import numpy as np

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice
from data_sources.files.errors import AmbiguousFileError
from data_sources.files.infer.calendar import calendar_columns, lies_days_after
from data_sources.files.infer.date_columns import date_columns, days_of, is_own_date, other_dates, propose_date_column
from data_sources.files.infer.date_order import date_order
from data_sources.files.infer.essence import propose_mmwr
from data_sources.files.infer.weeks import propose_weeks
from data_sources.files.parse import dates, weeks
from data_sources.files.read.timeline import read_timeline, stamps_of
from data_sources.files.read_log import Draft, ReadLog
from data_sources.files.table import Table, dates_across

# A case that lacks one of these dates may never have had the event.
_OPTIONAL_EVENT = re.compile(r"death|died|admi|hosp|icu|discharg|vacc|dose|travel|expos|recover|closed", re.I)


@dataclass
class Dating:
    """What the dates show beyond the spec. The lists are of columns.

    `calendar` columns only repeat a row's date. `later` ones follow it, and `reported` ones are named for that.
    `next_best` could stand in for it, the nearest first. `stamps` have one day of publication for every row.
    `last_weeks` are the weeks 53 that told the week system.
    """

    is_template: bool = False
    is_essence: bool = False
    are_starts: bool | None = None
    calendar: list[int] = field(default_factory=list)
    later: list[int] = field(default_factory=list)
    reported: list[int] = field(default_factory=list)
    next_best: list[int] = field(default_factory=list)
    stamps: list[int] = field(default_factory=list)
    last_weeks: list[weeks.Numbered] = field(default_factory=list)


def propose_dates(table: Table, draft: Draft) -> Dating:
    candidates = [] if draft.spec.date_column is None and dates_across(table.names) else date_columns(table)
    propose_date_column(table, candidates, draft)
    stamps, dating = (
        table.once("stamps", partial(stamps_of, table, draft.spec)),
        Dating({"date", "region", "count"} <= set(table.names), table.is_essence),
    )
    name = "" if stamps.across else " ".join(map(table.label, stamps.columns))
    if stamps.are_weeks:
        if dating.is_essence and not draft.spec.year_column:
            propose_mmwr(stamps.cells.labels.to_pylist(), draft)
        dating.last_weeks = propose_weeks(stamps, name, table.title, draft)
    else:
        cells = table.once("dates", partial(dates.DateCells.of, stamps.cells, stamps.locate))
        draft.propose(date_order=draft.spec.date_order or date_order(cells))
    if stamps.across:
        dating.are_starts = _says_start(table.names[stamps.columns[0]], table.title)
        return dating
    days = read_timeline(table, ReadLog(draft.spec)).days
    others = other_dates(table, [column for column in candidates if column not in stamps.columns], draft)
    if not stamps.are_weeks and len(stamps.columns) == 1:
        dating.calendar, dating.are_starts = calendar_columns(table, days, draft)
        if dating.are_starts is None:
            dating.are_starts = _says_start(f"{name} {next(iter(table.sample(stamps.columns[0])), '')}", table.title)
        gaps = {lies_days_after(other_days, days) for other_days in others.values()}
        dating.are_starts = True if 6 in gaps else False if -6 in gaps else dating.are_starts
        dating.next_best = [] if _OPTIONAL_EVENT.search(name) else _next_best(table, days, others)
    _propose_publication(table, days, candidates, others, dating, draft)
    return dating


def propose_week_date(day: int, dating: Dating, draft: Draft) -> None:
    """Weeks begin on a Sunday or a Monday, so any other day is a week's last."""
    name = f"{date.fromordinal(day):%A}"
    if dating.is_essence and dating.are_starts is None and date.fromordinal(day).weekday() == 6:
        dating.are_starts = True
    if draft.spec.week_date is None and dating.are_starts is None and date.fromordinal(day).weekday() in (0, 6):
        if not (dating.is_template and date.fromordinal(day).weekday() == 6):
            cause = f"Weeks are dated on a {name}, which may be their first day or their last."
            raise AmbiguousFileError(cause, "week_date", ("start", "end"))
        said = (
            "The file has the template's columns, whose date is a week's last day. If its Sundays are first days, set "
        )
        draft.warn(said, Advice("week_date", ("start",)), ".")
    draft.propose(week_date="start" if dating.are_starts else "end")


def _propose_publication(
    table: Table, days: np.ndarray, candidates: list[int], others: dict[int, np.ndarray], dating: Dating, draft: Draft
) -> None:
    def follows(other_days: np.ndarray) -> bool:
        both = (other_days > 0) & (days > 0)
        is_later = both.sum() > (days > 0).sum() / 2 and np.mean(other_days[both] >= days[both]) > 0.9
        return bool(is_later) and not lies_days_after(other_days, days)

    dating.later = [column for column, other_days in others.items() if follows(other_days)]
    dating.reported = [column for column in dating.later if vocabulary.is_day_of_report(table.names[column])]
    named = [
        c for c in candidates if vocabulary.is_vintage(table.names[c]) and table.label(c) != draft.spec.date_column
    ]
    for column in (column for column in named if column not in others):
        with suppress(InputError):
            days_of(table, column, draft)
            dating.stamps = [column]
    versions = [*(column for column in named if column in others), *dating.stamps]
    draft.propose(version_column=versions and table.label(versions[0]))


def _next_best(table: Table, days: np.ndarray, others: dict[int, np.ndarray]) -> list[int]:
    def distance(column: int) -> tuple[bool, float]:
        gaps = np.abs(others[column] - days)[(others[column] > 0) & (days > 0)]
        return not is_own_date(table, column), float(np.median(gaps)) if len(gaps) else 0

    usable = (c for c in others if not re.search(r"vacc|dose|travel|expos|closed", table.names[c], re.I))
    return sorted((column for column in usable if distance(column)[1] <= 60), key=distance)


def _says_start(name: str, title: str) -> bool | None:
    if vocabulary.of(name) & (vocabulary.END - {"to"}) or re.search(r"\d ?(-|–|to) \w|\d–\d|\bw/e\b", name, re.I):
        return False
    if vocabulary.of(name) & vocabulary.START or re.search(
        r"\b(week of|w c|wc)\b(?! [a-z]{5,})", vocabulary.phrase(name)
    ):
        return True
    said = re.search(r"\bweeks? (start|begin|commenc|end)", vocabulary.phrase(title))
    return said[1] != "end" if said else None
