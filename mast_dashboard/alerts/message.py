"""News in words, as the reading link would show it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from mast_dashboard.alerts.news import Item, News
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import View
from mast_dashboard.present import words
from mast_dashboard.present.caveats import caveats
from mast_dashboard.present.formats import printable
from mast_dashboard.present.judgement_words import level_rule
from mast_dashboard.present.labels import STANDINGS, shown_as
from mast_dashboard.present.reading_words import for_page
from mast_dashboard.present.summary import Summary

MOST_NAMED = 15
# What each kind of news is called in the title, and at the head of its line.
_KINDS = {
    "new": ("new alarm", "New alarm"),
    "growing": ("now growing", "Now growing, on an earlier alarm"),
    "withdrawn": ("alarm withdrawn", "Alarm withdrawn, as the figures no longer raise it"),
    "past-peak": ("peak passed", "Peak passed"),
    "ended": ("growth ended", "Growth ended"),
    "level-on": ("at the agency's level", "Reached the agency's level"),
    "level-off": ("below the agency's level", "Back below the agency's level"),
}
# Chat services read tags, links and emphasis in any text, so a name's own are swapped for look-alikes.
_MARKUP = str.maketrans("<>[]*`~|", "‹›［］∗ˋ∼∣")


class Message(NamedTuple):
    title: str
    body: str


class Part(NamedTuple):
    """One subject's news, with its result and view as the reading link has them."""

    news: News
    shown: Result
    view: View


def message(name: str, parts: Sequence[Part], link: str) -> Message:
    items = [item for part in parts for item in part.news.items]
    visible = [item for part in parts for item in _visible(part)]
    topics = [
        f"{title} in {words.listing(dict.fromkeys(regions), 2)}"
        for kind, (title, _) in _KINDS.items()
        if (regions := [item.region for item in visible if item.kind == kind])
    ]
    topics = topics or ["news outside the reading link"] * bool(items)
    topics += ["data have stopped arriving"] * any(part.news.has_stopped for part in parts)
    paragraphs = ["\n".join(map(_inert, _lines(part))) for part in parts]
    ending = f"An alarm is a prompt to look, not a diagnosis. See the figures:\n{link}"
    return Message(_inert(f"{name}: {'; '.join(topics)}")[:200], "\n\n".join([*paragraphs, ending]))


def _visible(part: Part) -> list[Item]:
    narrowed_to = part.shown.inputs.restriction.regions
    return [item for item in part.news.items if not narrowed_to or item.region in narrowed_to]


def _lines(part: Part) -> list[str]:
    result, summary, visible = part.shown, Summary(part.shown, part.view, chosen_only=True), _visible(part)
    status, lines = result.status.set_index("region"), [f"{summary.subject}.", f"{summary.headline}."]
    for kind, (_, head) in _KINDS.items():
        if found := [_item(item, status, result) for item in visible if item.kind == kind]:
            more = [f"and {len(found) - MOST_NAMED:,} more"] * (len(found) > MOST_NAMED)
            rule = part.news.followed.level
            head += f" ({level_rule(rule, result)})" if rule and kind.startswith("level") else ""
            lines.append(f"{head}: {'; '.join(found[:MOST_NAMED] + more)}.")
    lines += [summary.if_incomplete] * bool(visible and summary.if_incomplete)
    if hidden := len(part.news.items) - len(visible):
        lines.append(f"There is also news of regions that the link does not show ({hidden:,}). An editor can see it.")
    if part.news.has_stopped:
        last = words.day(result.signal.values.index[-1])
        lines.append(
            f"The data have stopped arriving: the last report is of {last}. No alarm can come until they resume."
        )
    warnings = (one for one in caveats(result, part.view) if one.level == "warning")
    return lines + [f"{one.title} {for_page(one.text)}".strip() for one in warnings]


def _item(item: Item, status: pd.DataFrame, result: Result) -> str:
    day = words.short_day(item.day, result.last_date)
    if item.kind.startswith("level"):
        return f"{item.region} ({f'week to {day}' if item.day else 'on revised figures'})"
    if item.kind != "new":
        return f"{item.region} ({'on' if item.kind == 'ended' else 'alarm of'} {day})"
    row = status.loc[item.region]
    is_unsure = row.standing == "cannot-tell"
    call = "a possible rise, on very few cases or doubtful reports" if is_unsure else STANDINGS[shown_as(row)].label
    doubt = f"; {row.warning}" if isinstance(row.warning, str) and not is_unsure else ""
    return f"{item.region} (raised {day}; {call.lower()}{doubt})"


def _inert(text: str) -> str:
    """Disarms markup, mentions and links in a name."""
    return re.sub(r"(?<=@)|(?<=:)(?=//)|(?<=&)(?=[#\w]+;)", "\u2060", printable(text).translate(_MARKUP))
