"""The team's notes and the agency's level, in words."""

from datetime import date
from textwrap import shorten
from typing import NamedTuple

import pandas as pd

from data_sources.dataset import FILE
from mast_dashboard.disclosure import COMBINED, AgencyLevel, Annotations, Condition, Note, PlacedNote, Report
from mast_dashboard.text import words
from mast_dashboard.text.rule_text import rule_text

VERDICTS = {"confirmed": "Confirmed", "reporting-artefact": "Reporting artefact", "watching": "Watching"}
LEVEL = "Agency's level"
# A season runs from July to June, so that a winter is in one.
FIRST_MONTH = 7
_WHY_UNJUDGED = {
    False: "there is no population, or a figure is lacking",
    True: "there is no population, a figure is lacking, or it would give a hidden count away",
}
MOST_PERIODS, LONGEST_QUOTE, NOT_YET = 3, 220, "not yet"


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


def judgements(annotations: Annotations, report: Report) -> list[str]:
    """The agency's level, and the newest note: a bulletin has no room for more."""
    regions = report.regions
    notes = [
        f"{f'{one.region}: ' if len(regions) > 1 else ''}{one.verdict}: "
        f"{shorten(one.reason, LONGEST_QUOTE, placeholder='…')} ({one.signature})"
        for one in recent_notes(annotations, report, regions)[:1]
    ]
    return list(filter(None, [level_sentence(annotations.level_for(report), report, regions), *notes]))


def current_verdicts(annotations: Annotations, report: Report) -> dict[str, str]:
    """By region, the newest verdict that still holds."""
    current = (one.note for one in reversed(annotations.notes_on(report)) if one.is_current)
    return {note.region: VERDICTS[note.verdict] for note in current}


def measure_name(name: str, report: Report) -> str:
    """Of a condition's signal."""
    signal = report.dataset.signals.get(name or report.signal.name)
    if signal is None and name == COMBINED:
        return "COVID-19, flu and RSV " + ("together" if report.subject.source == FILE else "admissions")
    return (signal.measure or signal.label) if signal else name


def _condition(one: Condition, report: Report, is_named: bool) -> str:
    name = measure_name(one.signal, report)
    if one.on is None:
        whose = "COVID-19, flu or RSV" if one.signal == COMBINED else name
        return f"while an alarm stands in {whose}" if is_named else "while an alarm stands"
    signal = report.dataset.signals.get(one.signal or report.signal.name)
    amount = f"{100 * one.on:,g}%" if signal and words.is_fraction(signal) else f"{one.on:,.10g}"
    is_daily_rate = signal and (signal.cadence, signal.unit) == ("daily", "rate")
    period = "a day, over a week" if is_daily_rate else "a week"
    return f"at {amount}{' per 100,000' if one.per_100k else ''} {period}" + (f" in {name}" if is_named else "")


def level_rule(rule: AgencyLevel, report: Report, is_named: bool = False) -> str:
    """With `is_named`, it says what it goes by even where that is the signal in view."""
    is_named |= any(one.signal for one in rule.conditions)
    conditions = f" {rule.join} ".join(_condition(one, report, is_named) for one in rule.conditions)
    return (
        f"on {conditions}, off after {words.counted(rule.weeks_below, 'week')} {'without' if rule.second else 'below'}"
    )


def level_sentence(rule: AgencyLevel | None, report: Report, regions: list[str]) -> str:
    if rule is None:
        return ""
    (met, problem), since = rule.judged(report), rule.since(report)
    head, why = f"The agency's level ({level_rule(rule, report)})", _WHY_UNJUDGED[report.hides_counts]
    if problem:
        return f"{head} cannot be judged. {problem}"
    if not (judged := [name for name in regions if name in met]):
        return f"{head} cannot be judged here: {why}."
    told = met[judged].last_valid_index()
    is_behind = told is not None and (report.last_date - told.date()).days > 7
    behind = f" The figures of no week after {words.day(told)} can tell." if is_behind else ""
    if len(regions) == 1:
        state = f"on, since the week to {words.day(since[judged[0]])}" if judged[0] in since else "off"
        return f"{head} is {state}.{behind}"
    wanted, left = set(regions), len(regions) - len(judged)
    named = [
        f"{name} (since {words.short_day(day, report.last_date)})" for name, day in since.items() if name in wanted
    ]
    unknown = f" {words.counted(left, 'region')} cannot be judged: {why}." if left else ""
    return f"{head} is on in {words.listing(named, 12) or 'no region'}.{unknown}{behind}"


def with_level_on(headline: str, annotations: Annotations, *reports: Report | None, regions: list[str]) -> str:
    """A headline, which says so where the agency's level is in force in any of the reports."""
    rules = ((annotations.level_for(report), report) for report in reports if report)
    on = {name for rule, report in rules if rule for name in rule.since(report)}.intersection(regions)
    if not on:
        return headline
    where = "" if len(regions) == 1 else f" in {min(on) if len(on) == 1 else words.counted(len(on), 'region')}"
    return f"{headline}. The agency's level is on{where}"


def level_columns(annotations: Annotations, report: Report, regions: pd.Series) -> dict[str, pd.Series]:
    """What a workspace with a level adds to `status`. They are empty for a region that cannot be judged."""
    if (saved := annotations.saved_for(report)) is None:
        return {}
    rule = annotations.level_for(report) or saved
    since = rule.since(report)
    states = {name: "on" if name in since else "off" for name in rule.judged(report).met}
    return {
        "agency_level": regions.map(states).astype("str"),
        "agency_level_since": pd.to_datetime(regions.map(since.get)),
        "agency_rule": pd.Series(rule_text(saved, report), regions.index, "str"),
    }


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
