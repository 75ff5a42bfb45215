"""What a channel has not been told of a workspace's watchlist, and that in words."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from mast_dashboard.disclosure import Subject
from mast_dashboard.text import words
from mast_dashboard.watchlist import entry_words
from mast_dashboard.watchlist.entries import Entry, Watchlist
from mast_dashboard.workspaces.records import LastSent, SubjectSent

SUBJECT = Subject("watchlist", "", "")
MOST_NAMED = 15


@dataclass(frozen=True, eq=False)
class ListNews:
    """`new` and `spreading` are entries, by their series' keys. `over` are the conditions and places with none left."""

    new: list[set[str]]
    spreading: list[set[str]]
    over: list[tuple[str, str]]
    once_sent: SubjectSent

    def __bool__(self) -> bool:
        return bool(self.new or self.spreading or self.over)


def list_news(watchlist: Watchlist, known: tuple[SubjectSent, ...]) -> ListNews:
    """An entry is told once, and again only when it reaches another place, or has another case that is news."""
    told = next((one.calls for one in known if one.subject == SUBJECT), {})
    told_series = list(map(json.loads, told))
    now, new, spreading = dict[str, LastSent](), [], []
    for entry in (one for one in watchlist.entries if one.alarms):
        sent = {_key(row): LastSent(alarm=row.since.date(), stage="raised", cases=row.cases) for row in entry.alarms}
        places = {region for signal, _, region, _ in told_series if signal == entry.signal}
        # A total says nothing of where: it may have been told for another outbreak.
        if not places & {row.region for row in entry.alarms if row.region in entry.regions or not row.is_wide}:
            new.append(set(sent))
        elif set(entry.regions) - places or any(
            one.cases > told.get(key, LastSent()).cases for key, one in sent.items()
        ):
            spreading.append(set(sent))
        now |= sent
    standing = {(one[0], one[2]) for one in map(json.loads, now)}
    were = dict.fromkeys((signal, region) for signal, level, region, _ in told_series if not level)
    over = [one for one in were if one not in standing and one[0] not in watchlist.muted]
    return ListNews(new, spreading, over, SubjectSent(subject=SUBJECT, figures="", calls=now))


def list_lines(news: ListNews, shown: Watchlist, shows: Callable[[str], bool]) -> tuple[list[str], list[str]]:
    """The title's topics and the message's lines, as the team's link has the list. `shows` says which regions."""
    topics, lines, last, hidden = [], [], shown.scan.last_date, 0
    for brief, label, keys in (
        ("new", "New", news.new),
        ("spreading", "Spreading, or with more cases", news.spreading),
    ):
        wanted = set().union(*keys)
        entries = [one for one in shown.entries if any(_key(row) in wanted for row in one.alarms)]
        seen = {_key(row) for one in entries for row in one.alarms}
        hidden += sum(not one & seen for one in keys)
        if entries:
            topics.append(f"{brief}: {words.listing((f'{one.signal} in {one.lead.place}' for one in entries), 2)}")
            more = [f"And {len(entries) - MOST_NAMED:,} more."] if len(entries) > MOST_NAMED else []
            lines += [f"{label}:", *(_line(one, last) for one in entries[:MOST_NAMED]), *more]
    if over := [f"{signal} in {region}" for signal, region in news.over if shows(region)]:
        topics += [] if topics else [f"no longer listed: {words.listing(over, 2)}"]
        lines.append(f"No longer listed, as the alarm has ended or was withdrawn: {words.listing(over, MOST_NAMED)}.")
    if hidden := hidden + len(news.over) - len(over):
        topics += [] if topics else ["news outside the team's link"]
        lines.append(f"There is also news that the link does not show ({hidden:,}). An editor can see it.")
    head = f"The watchlist, on data to {words.day(last)}. {entry_words.headline(shown)}."
    return topics, [head, *lines, entry_words.allowance(shown)]


def _key(row: Any) -> str:
    return json.dumps([row.signal, row.level, row.region, row.group])


def _line(entry: Entry, last: date) -> str:
    lead = entry.lead
    what = "a case or more" if lead.test == "any-case" else "an alarm"
    said = entry_words.in_all(entry, last) or f"{what} since {words.short_day(entry.since, last)}"
    return f"{entry.signal} in {entry_words.place(lead)}: {said}. {entry_words.spread(entry, last)}".strip()
