"""How weeks are numbered, and where a season begins."""

import re

import numpy as np

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.errors import AmbiguousFileError
from data_sources.files.parse.weeks import Numbered, week_end
from data_sources.files.read.cross_table import CrossTable
from data_sources.files.read.timeline import Stamps, numbered, season_weeks
from data_sources.files.read_log import Draft

_SEASON_STARTS, _USUAL_START = range(20, 49), 40
_STANDARD, _FROM_JANUARY = ("mmwr", "iso"), ("jan1-sunday", "jan1-monday")


def propose_weeks(stamps: Stamps, name: str, title: str, draft: Draft) -> list[Numbered]:
    """Gives the weeks numbered 53 if they alone told the system, since they may be parts of weeks."""
    if seasonal := season_weeks(stamps):
        draft.propose(season_start=_season_start(list(seasonal.values())))
    if draft.spec.week_system:
        return []
    weeks = list(filter(None, numbered(stamps, draft.spec.season_start)[1]))
    texts = stamps.cells.labels.to_pylist()
    for said in (vocabulary.phrase(f"{name} {texts[-1]}"), vocabulary.phrase(title)):
        named = [system for system in _STANDARD if re.search(rf"\b{system}", said.replace("isol", ""))]
        if len(named) == 1:
            draft.propose(week_system=named[0])
            return []
    draft.propose(week_system=_system(weeks, vocabulary.phrase(f"{name} {texts[-1]}"), texts))
    return [week for week in weeks if week[1] == 53 and (week[0] + 1, 1) in weeks]


def _system(weeks: list[Numbered], name: str, texts: list[str]) -> str:
    ends = {system: np.array([week_end(week, system) for week in weeks], int) for system in _STANDARD}
    if not any(days.all() for days in ends.values()) and all(
        week_end(week, _FROM_JANUARY[0]) or not week[1] for week in weeks
    ):
        cause = (
            "The weeks are numbered from January 1, as a spreadsheet does it. They may begin on Sunday or on Monday."
        )
        raise AmbiguousFileError(cause, "week_system", _FROM_JANUARY)
    # The systems put week 53 in different years, so the wrong one leaves a week without a date, or a hole.
    fit = {system: (np.count_nonzero(days), -_holes(days)) for system, days in ends.items()}
    is_epi = re.search(r"\b(epi|cdc)", name) is not None
    if fit["mmwr"] > fit["iso"] or (is_epi and fit["mmwr"] == fit["iso"]):
        return "mmwr"
    is_iso_notation = any(re.fullmatch(r"\d{4}-W\d\d", text) for text in texts)
    if not is_epi and (fit["iso"] > fit["mmwr"] or is_iso_notation):
        return "iso"
    cause = "The file does not say whether its weeks are MMWR weeks (Sunday to Saturday) or ISO (Monday to Sunday)."
    raise AmbiguousFileError(cause, "week_system", _STANDARD)


def _holes(days: np.ndarray) -> int:
    return int(np.count_nonzero(np.diff(np.unique(days[days > 0])) > 7))


def check_whole_weeks(cross: CrossTable, last_weeks: list[Numbered], system: str) -> None:
    """A week 53 and a week 1 that together hold about one week's cases may be its two parts."""
    totals = dict(zip(cross.days.tolist(), np.nansum(cross.values, axis=1), strict=True))
    for week in last_weeks:
        before, old, new, after = (totals.get(week_end(week, system) + 7 * step, np.nan) for step in range(-1, 3))
        usual = np.nanmean([before, after]) if np.isfinite([before, after]).any() else 0
        if old + new < 1.4 * usual and 2 * usual - old - new > 4 * np.sqrt(usual):
            cause = f"Week 53 of {week[0]} and the next are so low that they may be one week, cut at the New Year."
            raise AmbiguousFileError(cause, "week_system", (*_FROM_JANUARY, system))


def _season_start(seasons: list[Numbered]) -> int:
    """The week that leaves the fewest holes, then puts the rows in order, then is nearest the usual."""
    firsts, weeks = np.array(seasons).T

    def misfit(start: int) -> tuple[int, ...]:
        places = 52 * (firsts + (weeks < start)) + np.minimum(weeks, 52)
        # Rows that are sorted by week number wrap wherever the season starts, and so tell nothing.
        is_in_order = (np.diff(places) >= 0).all() or (np.diff(places) <= 0).all()
        return int((np.diff(np.unique(places)) > 1).sum()), not is_in_order, abs(start - _USUAL_START)

    return min(_SEASON_STARTS, key=misfit)
