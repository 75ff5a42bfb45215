"""Year-and-week labels → the last day of each week."""

import re
from datetime import date
from functools import cache
from itertools import pairwise

from epiweeks import Week

from data_sources.files.parse.dates import without_remark

# A year, and a week's number in it.
Numbered = tuple[int, int]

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


def year_and_week(text: str, bare: bool = True) -> Numbered | None:
    """`bare` admits forms without a word for week, such as 202405, which could as well be a month."""
    if len(text) < 6:
        return None
    text = without_remark(text)
    for pattern in _WORDED + _BARE if bare else _WORDED:
        if match := pattern.fullmatch(text):
            return int(match["year"]), int(match["week"])
    return None


def week_end(week: Numbered | None, system: str, from_zero: bool = False) -> int:
    """0 if there is no such week. A year that begins on January 1 has its first days as week 1, or as week 0."""
    if week is None:
        return 0
    year, number = week
    if system.startswith("jan1"):
        first, last_weekday = date(year, 1, 1).toordinal(), 6 if system == "jan1-sunday" else 0
        end = first + (last_weekday - first) % 7
        end += 7 * (number - (not from_zero or end == first + 6))
        return end if first <= end <= date(year, 12, 31).toordinal() + 6 else 0
    try:
        return Week(year, number, system="iso" if system == "iso" else "cdc").enddate().toordinal()
    except ValueError:
        return 0


def refiled(runs: list[Numbered]) -> list[Numbered]:
    """The weeks of successive rows, with a New Year week that bears the other year's number put in its own.

    It is known by its place among the rows, or by standing alone in its year where the other has room for it.
    """
    held, corrected = set(runs), list(runs)
    near = cache(lambda week: sum(_apart(one, week) <= 6 for one in held))
    for at, (year, number) in ((at, week) for at, week in enumerate(runs) if week[1] in (1, 52, 53)):
        moved = year + (1 if number == 1 else -1), number
        sides = [side for side in (runs[max(at - 3, 0) : at][::-1], runs[at + 1 : at + 4]) if _are_successive(side)]
        beside = [*runs[max(at - 1, 0) : at], *runs[at + 1 : at + 2]]
        is_placed = any(_apart(side[0], moved) <= 2 for side in sides) and all(
            _apart(one, runs[at]) > 2 for one in beside
        )
        if is_placed or (near(runs[at]) == 1 and near(moved) >= 4):
            corrected[at] = moved
    return corrected


def _apart(one: Numbered, other: Numbered) -> int:
    return abs(52 * (one[0] - other[0]) + one[1] - other[1])


def _are_successive(weeks: list[Numbered]) -> bool:
    return len(weeks) == 3 and len(set(weeks)) == 3 and all(_apart(*pair) <= 1 for pair in pairwise(weeks))


def season_start(text: str) -> int | None:
    """The first year of a season such as 2024-25."""
    match = _SEASON.fullmatch(text)
    return int(match[1]) if match and (int(match[1]) + 1) % 100 == int(match[2]) % 100 else None
