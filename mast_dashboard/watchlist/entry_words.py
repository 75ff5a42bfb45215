"""A watchlist in words."""

from collections import Counter
from typing import Any

import pandas as pd

from mast_dashboard.text import words
from mast_dashboard.watchlist.entries import Entry, Watchlist

MOST_NAMED = 6


def headline(watchlist: Watchlist) -> str:
    counts = Counter(entry.standing for entry in watchlist.entries)
    if not (alarms := counts["new"] + counts["continuing"]):
        return "No alarm stands" + (f"; {counts['near']:,} near one" if counts["near"] else "")
    top = watchlist.entries[0]
    new = "" if alarms == 1 else f", {counts['new'] or 'none'} of them new"
    led = "" if alarms == 1 else "led by "
    count = words.counted(alarms, "new alarm" if counts["new"] == alarms == 1 else "alarm")
    return f"{count}{new}: {led}{top.signal} in {words.listing(top.places, 2)}"


def allowance(watchlist: Watchlist, wanted: float | None = None) -> str:
    scan = watchlist.scan
    rate = words.number(scan.false_alarms)
    said = (
        f"Over the {scan.counted:,} series with a case in the last two years, R = {words.risk(scan.risk)} allows up to "
        f"{rate} false {'alarm' if rate == '1' else 'alarms'} a week."
    )
    if wanted and scan.false_alarms > wanted * 1.001:
        return f"{said} R can go no lower, so to have fewer, mute some conditions."
    return said


def place(row: Any) -> str:
    return f"{row.place} ({row.group})" if row.group else row.place


def spread(entry: Entry, near: Any) -> str:
    """Who is affected, and in what order. Empty for a single series."""
    if not entry.alarms:
        others = [one for one in dict.fromkeys(map(place, entry.members)) if one != place(entry.lead)]
        return f"Also near: {words.listing(others, MOST_NAMED)}." if others else ""
    firsts = {name: next(one for one in entry.local if one.region == name) for name in entry.regions}
    first, *later = firsts.values()
    groups = [one.group for one in entry.local if one.region == first.region and one.group]
    began = first.place + (f", among {groups[0]}" if groups else "")
    sentences = []
    if later or (groups and groups[0] != entry.lead.group):
        then = [f"{one.place} ({words.short_day(one.since, near)})" for one in later]
        reached = f", then {words.listing(then, MOST_NAMED)}" if then else ""
        sentences.append(f"First in {began} ({words.short_day(first.since, near)}){reached}.")
    if len(entry.groups) > 1:
        sentences.append(f"Groups affected: {words.listing(entry.groups, MOST_NAMED)}.")
    above = list({one.region: one for one in entry.alarms if one.region not in firsts}.values())
    if wider := list(dict.fromkeys(one.place for one in above if not one.is_total or len(above) == 1)):
        sentences.append(f"It shows in {words.listing(wider, 4)} too.")
    return " ".join(sentences)


def in_all(entry: Entry, near: Any) -> str:
    """As in "14 since Oct 4, where 0.9 were expected". Empty where there is no such count to show."""
    row = entry.lead
    if not row.stands or pd.isna(row.observed):
        return ""
    count = f"{words.number(row.observed)} since {words.short_day(row.rise_began, near)}"
    if row.test == "any-case":
        return f"{count}, and any case is news"
    return count if pd.isna(row.expected_in_all) else f"{count}, where {words.small_mean(row.expected_in_all)} expected"
