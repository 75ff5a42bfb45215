"""Year-and-week labels → the last day of each week."""

import re
from collections.abc import Callable
from typing import get_args

import numpy as np
from epiweeks import Week

from data_sources.errors import InputError
from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.advice import Advice, Message
from data_sources.files.decode.cells import Cells
from data_sources.files.errors import AmbiguousFileError, quote
from data_sources.files.options import WeekSystem
from data_sources.files.read_log import ReadLog

_YEAR, _WEEK, _WORD = r"(?P<year>(?:19|20)\d\d)", r"(?P<week>\d\d?)", r"(?:(?:mmwr |iso |epi ?)?(?:week|wk|ew|kw|w))"
_WORDED = [
    re.compile(rf"{_YEAR}[-/_, ]*{_WORD}[-_. ]*{_WEEK}", re.I),
    re.compile(rf"{_WORD}[-_. ]*{_WEEK}(?:[-/_, ]+| of ){_YEAR}", re.I),
]
_BARE = [
    re.compile(rf"{_YEAR}[-/_ ]{_WEEK}"),
    re.compile(rf"{_YEAR}\.?(?P<week>\d\d)(?:\.0)?"),
    re.compile(rf"{_WEEK}[-/_. ]{_YEAR}"),
]
_SEASON = re.compile(r"(?:season )?((?:19|20)\d\d) ?[-–/_] ?((?:19|20)?\d\d)(?: season)?", re.I)
_SEASON_STARTS, _USUAL_START = range(20, 49), 40


def year_and_week(text: str, bare: bool = True) -> tuple[int, int] | None:
    """`bare` admits forms without a word for week, such as 202405, which could as well be a month."""
    for pattern in _WORDED + _BARE if bare else _WORDED:
        if match := pattern.fullmatch(text):
            return int(match["year"]), int(match["week"])
    return None


def read_weeks(cells: Cells, name: str, locate: Callable[[int], str], log: ReadLog) -> np.ndarray:
    texts = cells.labels.to_pylist()
    weeks = [year_and_week(text) for text in texts]
    ends = {system: np.array([_end(week, system) for week in weeks], np.int32) for system in get_args(WeekSystem)}
    system = log.options.week_system or _system(ends, f"{name} {texts[-1]}", texts, log)
    if (unfit := np.array([week is not None for week in weeks]) & (ends[system] == 0)).any():
        position = int(unfit[cells.codes].argmax())
        cause = (
            f"{locate(position)} holds {quote(cells.text(position))}, and that year has no such {system.upper()} week."
        )
        raise InputError(Message(cause, " Correct it, or set ", Advice("week_system"), "."))
    log.settle("week_system", system)
    log.say(f"Weeks are {system.upper()} weeks, dated by their {'Sunday' if system == 'iso' else 'Saturday'}.")
    return ends[system][cells.codes]


def season_start(text: str) -> int | None:
    """The first year of a season such as 2024-25."""
    match = _SEASON.fullmatch(text)
    return int(match[1]) if match and (int(match[1]) + 1) % 100 == int(match[2]) % 100 else None


def in_calendar_years(seasons: list[tuple[int, int]]) -> tuple[list[int], int]:
    """The year of each season's week, and the week that begins a season.

    That is the week which leaves the fewest holes, then puts the rows in order, then the one nearest the usual.
    """
    firsts, weeks = np.array(seasons).T

    def misfit(start: int) -> tuple[int, ...]:
        places = 52 * (firsts + (weeks < start)) + np.minimum(weeks, 52)
        # Rows that are sorted by week number wrap wherever the season starts, and so tell nothing.
        is_in_order = (np.diff(places) >= 0).all() or (np.diff(places) <= 0).all()
        return int((np.diff(np.unique(places)) > 1).sum()), not is_in_order, abs(start - _USUAL_START)

    start = min(_SEASON_STARTS, key=misfit)
    return (firsts + (weeks < start)).tolist(), start


def _end(week: tuple[int, int] | None, system: str) -> int:
    try:
        return Week(*week, system="iso" if system == "iso" else "cdc").enddate().toordinal() if week else 0
    except ValueError:
        return 0


def _system(ends: dict[str, np.ndarray], name: str, texts: list[str], log: ReadLog) -> str:
    for said in (vocabulary.phrase(name), vocabulary.phrase(log.title)):
        named = [system for system in ends if re.search(rf"\b{system}", said.replace("isol", ""))]
        if len(named) == 1:
            return named[0]
    # The systems put week 53 in different years, so the wrong one leaves a week without a date, or a hole.
    fit = {system: (np.count_nonzero(days), -_holes(days)) for system, days in ends.items()}
    if fit["mmwr"] != fit["iso"]:
        return max(fit, key=fit.__getitem__)
    if re.search(r"\b(epi|cdc)", vocabulary.phrase(name)):
        return "mmwr"
    if any(re.fullmatch(r"\d{4}-W\d\d", text) for text in texts):
        log.warn(
            "Weeks such as 2025-W07 were taken as ISO weeks. If they are MMWR weeks, set ",
            Advice("week_system", ("mmwr",)),
            ".",
        )
        return "iso"
    cause = "The file does not say whether its weeks are MMWR weeks (Sunday to Saturday) or ISO (Monday to Sunday)."
    raise AmbiguousFileError(cause, "week_system", ends)


def _holes(days: np.ndarray) -> int:
    return int(np.count_nonzero(np.diff(np.unique(days[days > 0])) > 7))
