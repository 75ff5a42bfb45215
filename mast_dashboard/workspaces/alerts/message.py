"""News in words, as the team's link shows it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mast_core.situation import Call
from mast_dashboard.disclosure import ANNOUNCED, Change, Kind, Report, warning
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import level_rule
from mast_dashboard.text.caveats import caveats
from mast_dashboard.text.change_words import what_happened
from mast_dashboard.text.formats import printable
from mast_dashboard.text.labels import UNSURE, Group, change_group
from mast_dashboard.text.reading_words import for_page
from mast_dashboard.text.summary import Summary
from mast_dashboard.workspaces.alerts.news import News

MOST_NAMED = 15
_CROSSINGS = {
    True: Group("Reached the agency's level", "", "at the agency's level"),
    False: Group("Back below the agency's level", "", "below the agency's level"),
}
# Chat services read tags, links and emphasis in any text, so a name's own are swapped for look-alikes.
_MARKUP = str.maketrans("<>[]*`~|", "‹›［］∗ˋ∼∣")


class Alert(NamedTuple):
    title: str
    body: str


class SubjectNews(NamedTuple):
    """One subject's news, with its report and view as the team's link has them."""

    news: News
    shown: Report
    view: View


def message(name: str, parts: Sequence[SubjectNews], link: str) -> Alert:
    regions: dict[str, dict[str, None]] = {}
    for group, names in (pair for part in parts for pair in _groups(part).items()):
        regions.setdefault(group.brief, {}).update(dict.fromkeys(names))
    topics = [f"{brief} in {words.listing(names, 2)}" for brief, names in regions.items()]
    if not topics and any(part.news.changes or part.news.crossings for part in parts):
        topics = ["news outside the team's link"]
    topics += ["data have stopped arriving"] if any(part.news.has_stopped for part in parts) else []
    paragraphs = ["\n".join(map(_inert, _lines(part))) for part in parts]
    ending = f"An alarm is a prompt to look, not a diagnosis. See the figures:\n{link}"
    return Alert(_inert(f"{name}: {'; '.join(topics)}")[:200], "\n\n".join([*paragraphs, ending]))


def _groups(part: SubjectNews) -> dict[Group, dict[str, str]]:
    """By kind of news, each region that the link shows, with its particulars."""
    report, rule = part.shown, part.news.followed.level
    calls = dict(zip(report.calls.region, report.calls.call, strict=True))
    judged = set(rule.in_reported_units(report).dropna().index) if rule else set()
    groups: dict[Group, dict[str, str]] = {}
    for change in part.news.changes:
        if report.policy.shows(change.region):
            # Only a page knows which weeks its reader has seen.
            kind = Kind.NEW if change.kind == Kind.BACK_DATED else change.kind
            particulars = groups.setdefault(change_group(kind, report.settings.is_stall_test), {})
            particulars[change.region] = _particulars(change, calls.get(change.region), report)
    for region, is_on, day in sorted(part.news.crossings, key=lambda one: not one.is_on):
        if rule and region in judged:
            group = _CROSSINGS[is_on]._replace(label=f"{_CROSSINGS[is_on].label} ({level_rule(rule, report)})")
            when = f"week to {words.short_day(day, report.last_date)}" if day else "on revised figures"
            groups.setdefault(group, {})[region] = when
    return groups


def _lines(part: SubjectNews) -> list[str]:
    report, summary, groups = part.shown, Summary(part.shown, part.view, chosen_only=True), _groups(part)
    lines = [f"{summary.subject}.", f"{summary.headline}."]
    for group, regions in groups.items():
        named = [f"{region} ({particulars})" for region, particulars in regions.items()]
        more = [f"and {len(named) - MOST_NAMED:,} more"] if len(named) > MOST_NAMED else []
        lines.append(f"{group.label}: {'; '.join(named[:MOST_NAMED] + more)}. {group.meaning}".strip())
    if hidden := len(part.news.changes) + len(part.news.crossings) - sum(map(len, groups.values())):
        lines.append(f"There is also news that the link does not show ({hidden:,}). An editor can see it.")
    if part.news.has_stopped:
        last = words.day(report.signal.values.index[-1])
        lines.append(
            f"The data have stopped arriving: the last report is of {last}. No alarm can come until they resume."
        )
    warnings = (one for one in caveats(report, part.view) if one.level == "warning")
    return lines + [f"{one.title} {for_page(one.text)}".strip() for one in warnings]


def _particulars(change: Change, call: Call | None, report: Report) -> str:
    said = what_happened(change, call, report.last_date)
    if call is None or change.kind not in ANNOUNCED:
        return said
    return "; ".join(filter(None, [said, warning(call.flags) if call.direction else UNSURE.label.lower()]))


def _inert(text: str) -> str:
    """Disarms markup, mentions and links in a name."""
    return re.sub(r"(?<=@)|(?<=:)(?=//)|(?<=&)(?=[#\w]+;)", "\u2060", printable(text).translate(_MARKUP))
