"""The team's notes and the agency's level, in words."""

from datetime import date
from typing import NamedTuple

import pandas as pd

from mast_dashboard.disclosure import AgencyLevel, Annotations, Note, PlacedNote, Report
from mast_dashboard.text import words

VERDICTS = {"confirmed": "Confirmed", "reporting-artefact": "Reporting artefact", "watching": "Watching"}
LEVEL = "Agency's level"
# A season runs from July to June, so that a winter is in one.
FIRST_MONTH = 7
_WHY_UNJUDGED = {False: "there is no population", True: "there is no population, or it would give a hidden count away"}
MOST_PERIODS, NOT_YET = 3, "not yet"


class NoteLine(NamedTuple):
    region: str
    verdict: str
    about: str
    reason: str
    signature: str


class Period(NamedTuple):
    season: str
    on: str
    off: str


def signature(note: Note) -> str:
    return f"{note.author}{'' if note.is_signed_in else ' (name as typed)'}, {words.day(note.written_at.astimezone())}"


def note_line(placed: PlacedNote) -> NoteLine:
    note, about = placed.note, ""
    if note.alarm and not placed.alarm:
        about = f"the alarm of {words.day(note.alarm)}, which is no longer raised"
    elif note.alarm:
        about = f"the alarm of {words.day(placed.alarm)}" + (
            f" (then dated {words.day(note.alarm)})" if placed.alarm != note.alarm else ""
        )
    return NoteLine(note.region, VERDICTS[note.verdict], about, note.reason, signature(note))


def recent_notes(annotations: Annotations, report: Report, regions: list[str]) -> list[NoteLine]:
    """Those that bear on this week: on a standing alarm, on the region itself, or on an alarm of the last quarter."""
    since, wanted = (pd.Timestamp(report.last_date) - pd.Timedelta(weeks=13)).date(), set(regions)
    return [
        note_line(one)
        for one in annotations.notes_on(report)
        if one.note.region in wanted
        and ((one.is_current and one.note.alarm) or (one.note.alarm or one.note.written_at.date()) >= since)
    ]


def current_verdicts(annotations: Annotations, report: Report) -> dict[str, str]:
    """By region, the newest verdict that still holds."""
    current = (one.note for one in reversed(annotations.notes_on(report)) if one.is_current)
    return {note.region: VERDICTS[note.verdict] for note in current}


def level_rule(rule: AgencyLevel, report: Report) -> str:
    amount = f"{rule.on:,g} per 100,000" if rule.per_100k else f"{rule.on:,g}"
    if words.is_fraction(report.signal):
        amount = f"{100 * rule.on:,g}%"
    return f"on at {amount} a week, off after {words.counted(rule.weeks_below, 'week')} below"


def level_sentence(rule: AgencyLevel | None, report: Report, regions: list[str]) -> str:
    if rule is None:
        return ""
    levels, periods = rule.in_reported_units(report)[regions], rule.periods(report)
    now = periods[periods.off.isna() & periods.region.isin(regions)].sort_values("on")
    head = f"The agency's level ({level_rule(rule, report)})"
    if len(regions) == 1:
        if levels.isna().all():
            return f"{head} cannot be judged here: {_WHY_UNJUDGED[report.hides_counts]}."
        return f"{head} is on, since the week to {words.day(now.on.iloc[0])}." if len(now) else f"{head} is off."
    named = [f"{row.region} (since {words.short_day(row.on, report.last_date)})" for row in now.itertuples()]
    unknown = (
        f" {words.counted(int(levels.isna().sum()), 'region')} cannot be judged: {_WHY_UNJUDGED[report.hides_counts]}."
        if levels.isna().any()
        else ""
    )
    return f"{head} is on in {words.listing(named, 12) or 'no region'}.{unknown}"


def level_periods(rule: AgencyLevel, report: Report, region: str) -> list[Period]:
    """Newest first."""
    periods, first = rule.periods(report), report.signal.values.index[0]
    return [
        Period(
            _season(row.on),
            words.day(row.on) + (" or before" if (row.on - first).days < 7 else ""),
            NOT_YET if pd.isna(row.off) else words.day(row.off),
        )
        for row in periods[periods.region == region].iloc[::-1].itertuples()
    ]


def level_history(rule: AgencyLevel | None, report: Report, region: str) -> str:
    """How it stands, and its latest periods, for where there is no room for a table."""
    past = [one for one in level_periods(rule, report, region) if one.off != NOT_YET] if rule else []
    spans = [f"from {one.on} to {one.off}" for one in past[:MOST_PERIODS]]
    return level_sentence(rule, report, [region]) + (f" Before, it was on {words.listing(spans)}." if spans else "")


def _season(day: date) -> str:
    year = day.year - (day.month < FIRST_MONTH)
    return f"{year}–{(year + 1) % 100:02}"
