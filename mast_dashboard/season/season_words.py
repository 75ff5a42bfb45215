"""A season's account in words. Each `row` is one of the season table's."""

from typing import Any

import pandas as pd

from mast_dashboard.disclosure import Report
from mast_dashboard.season.figures import RANKED
from mast_dashboard.text import words

MARKS = {
    "unfinished": "unfinished",
    "break": "break in reporting",
    "partial": "data begin mid-season",
    "gaps": "weeks missing",
    "hidden": "hidden by this link",
}
PEAK_MARKS = {
    "so-far": "so far",
    "rising": "no peak yet",
    "uncertain": "missing weeks may be higher",
    "backlog": "may be a backlog",
    "none": "no peak",
    "hidden": "hidden by this link",
}
_OPPOSITES = {"highest": "lowest", "largest": "smallest"}


def name(season: str) -> str:
    return season.replace("-", "–")


def marks(row: Any) -> str:
    return ", ".join(MARKS[mark] for mark in row.status.split() if mark in MARKS)


def ordinal(rank: int) -> str:
    return f"{rank}{'th' if rank % 100 in (11, 12, 13) else {1: 'st', 2: 'nd', 3: 'rd'}.get(rank % 10, 'th')}"


def ranked(rank: Any, among: Any, superlative: str) -> str:
    """As in "2nd highest of 4"; empty where there is nothing to rank it among."""
    if pd.isna(rank) or among < 2:
        return ""
    place = superlative if rank == 1 else _OPPOSITES[superlative] if rank == among else f"{ordinal(rank)} {superlative}"
    return f"{place} of {among}"


def peak_figure(row: Any, report: Report) -> str:
    if report.band and pd.notna(row.peak):
        return f"{words.number(row.peak)}–{words.number(row.peak + report.band_width(row.region))}"
    return words.figure(row.peak, report.signal)


def headline(row: Any, seasons: pd.DataFrame, measure: str) -> str:
    """`seasons` are all those of its region."""
    whose = row.region + ("'" if row.region.endswith("s") else "'s")
    size = "" if pd.isna(row.size) else f", in a {row.size} season than the year before"
    return f"{whose} {name(row.season)} {measure} {_of_the_peak(row, seasons)}{size}"


def _of_the_peak(row: Any, seasons: pd.DataFrame) -> str:
    status, rank = row.peak_status, ranked(row.peak_rank, row.peak_rank_of, "highest")
    if status == "hidden":
        return "are hidden by this link"
    if pd.isna(row.peak):
        return "have no peak yet" if status == "rising" or "unfinished" in row.status else "had no peak"
    if rank and (seasons.peak >= row.peak).sum() == 1 and not seasons.peak_status.eq("rising").any():
        return f"{'had' if status == 'peak' else 'have had'} the highest peak in the series"
    if rank and status == "peak":
        until = "" if row.season == seasons.season.max() else " up to then"
        return f"had the {rank.replace(' of', ' peak of')} seasons{until}"
    verb = {"peak": "peaked", "so-far": "have so far been highest"}.get(status, "were highest")
    when = "in weeks that this link cannot tell apart"
    when = when if pd.isna(row.peak_date) else f"in the week to {words.day(row.peak_date)}"
    return f"{verb} {when}" + ("" if status in RANKED else f" ({PEAK_MARKS[status]})")


def wave_sentences(row: Any, report: Report) -> str:
    if pd.isna(row.onset):
        alarm = "It has had no new alarm." if pd.isna(row.peak) else "No new alarm was raised for that peak."
    else:
        called = f", and could first be called on {words.day(row.first_called)}" if pd.notna(row.first_called) else ""
        alarm = f"The alarm came on figures to {words.day(row.onset)}{called}."
    if pd.isna(row.peak):
        return alarm
    when = f" in the week to {words.day(row.peak_date)}" if pd.notna(row.peak_date) else ""
    noun = "The peak" if row.peak_status == "peak" else "The highest figure"
    return f"{noun} was {peak_figure(row, report)}{when}. {alarm}"


def total_sentences(row: Any) -> str:
    if pd.isna(row.total):
        return ""
    rank = ranked(row.rank, row.rank_of, "largest")
    total = f"The total {'' if row.status == 'complete' else 'reported '}is {words.number(row.total)}" + (
        f", the {rank} complete seasons." if rank else "."
    )
    if pd.isna(row.change):
        return total
    change = words.change(1 + row.change, 1)
    return f"{total} Over the {row.same_weeks} weeks that it and the season before have in full, it is {change}."


def alarms_sentence(seasons: pd.DataFrame) -> str:
    """Over all of one region's seasons."""
    raised = f"Over {words.counted(len(seasons), 'season')}, {words.counted(seasons.alarms.sum(), 'alarm')}"
    raised += f" {'was' if seasons.alarms.sum() == 1 else 'were'} raised here."
    if seasons.waves.isna().any():
        return f"{raised} This link hides small counts, so they are not scored."
    false, waves, caught = (seasons[column].sum() for column in ("false_alarms", "waves", "waves_caught"))
    scored = f"{caught} of {words.counted(waves, 'wave')} had an alarm" if waves else "no wave can be judged"
    return f"{raised} In hindsight, on revised figures, {false or 'none'} came in a quiet spell, and {scored}."


def lead(row: Any) -> str:
    if pd.isna(row.lead_days):
        return ""
    days = words.counted(abs(row.lead_days), "day")
    return f"{days} {'before' if row.lead_days > 0 else 'after'} the peak" if row.lead_days else "at the peak"


def about_the_table(first_week: int) -> str:
    return (
        f"A season begins in MMWR week {first_week}. Each is ranked among those before it, and by its total only if it "
        "is complete."
    )


def about_first_calls(report: Report) -> str:
    if not report.vintages:
        return "These data have no earlier releases, so the day of a first call is not known."
    return "A first call is on the figures as then published. It is blank where no kept release shows the day."
