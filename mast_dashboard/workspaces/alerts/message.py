"""News in words, as the team's link shows it."""

import html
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
_DROPPED = Group("No longer followed", "", "earlier alarm no longer followed", "These alarms are not withdrawn.")
_MISSING = Group("No longer in the data", "", "figures missing", "No alarm can come for these until they are back.")
# Chat services read tags, links and emphasis in any text, so a name's own are swapped for look-alikes.
_MARKUP = str.maketrans("<>[]*`~|", "‹›［］∗ˋ∼∣")
_MARKDOWN = str.maketrans("_\\{", "＿＼｛")


class Alert(NamedTuple):
    """`link` may be empty."""

    title: str
    text: str
    link: str

    @property
    def body(self) -> str:
        return f"{self.text}\n\nOpen MAST:\n{self.link}" if self.link else self.text

    def written_as(self, body_format: str) -> tuple[str, str]:
        """The title and the body, in text, html or markdown.

        Apprise's own conversion leaves no link to click: its HTML never wraps, and Teams shows its backslashes.
        """
        if body_format == "text":
            return self.title, self.body
        if body_format == "html":
            anchor = f'\n\n<a href="{html.escape(self.link)}">Open MAST</a>' if self.link else ""
            return self.title, (html.escape(self.text, quote=False) + anchor).replace("\n", "<br/>")
        # A joiner keeps a name at the start of a line from making a heading or a list.
        title, *lines = (
            re.sub(r"^\s*(?=[-+#=]|\d+[.)]\s)", "\u2060", line.translate(_MARKDOWN))
            for line in [self.title, *filter(None, self.text.split("\n"))]
        )
        return title, "\n\n".join([*lines, f"[Open MAST]({self.link})"] if self.link else lines)


class SubjectNews(NamedTuple):
    """One subject's news, with its report and view as the team's link has them."""

    news: News
    shown: Report
    view: View


def message(
    name: str, parts: Sequence[SubjectNews], link: str, listed: tuple[list[str], list[str]] = ([], [])
) -> Alert:
    """`listed` has the topics and the lines of a watchlist's news."""
    regions: dict[str, dict[str, None]] = {}
    for group, names in (pair for part in parts for pair in _groups(part).items()):
        regions.setdefault(group.brief, {}).update(dict.fromkeys(names))
    topics = [*listed[0], *(f"{brief} in {words.listing(names, 2)}" for brief, names in regions.items())]
    if not topics and any(map(_count, parts)):
        topics = ["news outside the team's link"]
    topics += ["data have stopped arriving"] if any(part.news.has_stopped for part in parts) else []
    paragraphs = ["\n".join(map(_inert, lines)) for lines in (listed[1], *map(_lines, parts)) if lines]
    ending = "An alarm is a prompt to look, not a diagnosis. The figures are in the workspace."
    return Alert(_inert(f"{name}: {'; '.join(topics)}")[:200], "\n\n".join([*paragraphs, ending]), link)


def _count(part: SubjectNews) -> int:
    news = part.news
    return len(news.changes) + len(news.crossings) + len(news.dropped) + len(news.missing)


def _groups(part: SubjectNews) -> dict[Group, dict[str, str]]:
    """By kind of news, each region that the link shows, with its particulars."""
    report, rule = part.shown, part.news.followed.level
    calls = dict(zip(report.calls.region, report.calls.call, strict=True))
    judged = set(rule.judged(report).met) if rule else set()
    groups: dict[Group, dict[str, str]] = {}
    for change in part.news.changes:
        if report.policy.shows(change.region):
            # Only a page knows which weeks its reader has seen.
            kind = Kind.NEW if change.kind == Kind.BACK_DATED else change.kind
            group = change_group(kind, report.settings.is_stall_test)
            # These meanings put the change down to the figures.
            if part.news.edited and kind in (Kind.WITHDRAWN, Kind.REOPENED):
                group = group._replace(meaning="")
            particulars = groups.setdefault(group, {})
            particulars[change.region] = _particulars(change, calls.get(change.region), report)
    for region, is_on, day in sorted(part.news.crossings, key=lambda one: not one.is_on):
        if rule and region in judged:
            group = _CROSSINGS[is_on]._replace(label=f"{_CROSSINGS[is_on].label} ({level_rule(rule, report)})")
            undated = "as now judged" if part.news.edited else "on revised figures"
            when = f"week to {words.short_day(day, report.last_date)}" if day else undated
            groups.setdefault(group, {})[region] = when
    for region in filter(report.policy.shows, part.news.dropped):
        groups.setdefault(_DROPPED, {})[region] = f"alarm of {words.day(part.news.dropped[region])}"
    for region in filter(report.policy.shows, part.news.missing):
        groups.setdefault(_MISSING, {})[region] = "a saved region"
    return groups


def _lines(part: SubjectNews) -> list[str]:
    report, summary, groups = part.shown, Summary(part.shown, part.view, chosen_only=True), _groups(part)
    # With no saved region left, the headline would be about all the others.
    lines = [f"{summary.subject}.", *([f"{summary.headline}."] if part.news.followed.regions else [])]
    if part.news.edited and _count(part):
        edit = f"a change to the workspace's {words.listing(part.news.edited, 4)}"
        lines.append(
            f"This may follow from new figures, or from {edit}."
            if part.news.has_new_figures
            else f"This follows from {edit}."
        )
    for group, regions in groups.items():
        named = [f"{region} ({particulars})" for region, particulars in regions.items()]
        more = [f"and {len(named) - MOST_NAMED:,} more"] if len(named) > MOST_NAMED else []
        lines.append(f"{group.label}: {'; '.join(named[:MOST_NAMED] + more)}. {group.meaning}".strip())
    if hidden := _count(part) - sum(map(len, groups.values())):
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
    return "; ".join(filter(None, [said, warning(call.flags) if call.is_judged else UNSURE.label.lower()]))


def _inert(text: str) -> str:
    """Disarms markup, mentions and links in a name."""
    return re.sub(r"(?<=@)|(?<=:)(?=//)|(?<=&)(?=[#\w]+;)", "\u2060", printable(text).translate(_MARKUP))
