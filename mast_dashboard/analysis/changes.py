"""What changed, against what was shown before: by the previous release or export, or in a channel's last message."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

import pandas as pd

from mast_core.evaluation.matching import MAX_MOVE_DAYS
from mast_core.situation import Call, Category
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.analyse import rewound_in_parts
from mast_dashboard.analysis.inputs import PART_CELLS
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.status import standing
from mast_dashboard.errors import SettingError

WEEK = timedelta(weeks=1)
# Publication days slip by a day or two.
SLIP = timedelta(days=2)
# Revisions also nudge calls of past seasons, which are no news.
RECENT = timedelta(weeks=8)


class Kind(StrEnum):
    """What became of an alarm, or else that the category changed."""

    NEW = "new"
    BACK_DATED = "back-dated"
    REOPENED = "reopened"
    WITHDRAWN = "withdrawn"
    MOVED = "moved"
    PAST_PEAK = "past-peak"
    ENDED = "ended"
    GROWING = "growing"
    OTHER = "other"


ANNOUNCED = (Kind.NEW, Kind.BACK_DATED, Kind.REOPENED)


class Standing(NamedTuple):
    """What a reader knows of a region: its category, its latest alarm, and whether that still stands."""

    category: Category = Category.CANNOT_TELL
    alarm: date | None = None
    stands: bool = False
    has_baseline: bool = False

    @property
    def documented(self) -> str:
        """As in the `standing` column."""
        return standing(self.category, self.has_baseline)


class Change(NamedTuple):
    """`day` is the alarm's date now, or its end's; for a category, the last date of the data. `was` is its old date."""

    region: str
    kind: Kind
    day: date | None
    was: date | None
    before: Standing
    now: Standing


@dataclass(frozen=True, eq=False)
class Changes:
    """`since` is the day compared with, and `calls_were` the calls then, by region.

    `revised` says that it was compared with that day's own vintage, and `week_apart` that this was one week earlier.
    """

    since: date
    revised: bool
    changes: list[Change]
    week_apart: bool
    calls_were: dict[str, Call]

    @property
    def table(self) -> pd.DataFrame:
        """The documented columns, in which any other change is named for the new standing."""
        rows = [
            (one.region, now if one.kind == Kind.OTHER else one.kind.value, one.day, one.was, was, now)
            for one in self.changes
            for was, now in [(one.before.documented, one.now.documented)]
            if one.kind != Kind.OTHER or was != now
        ]
        table = pd.DataFrame(rows, columns=["region", "change", "date", "was", "standing_was", "standing_now"])
        return table.astype({"date": "datetime64[us]", "was": "datetime64[us]"})

    def regions(self, *kinds: Kind) -> list[str]:
        return list(dict.fromkeys(one.region for one in self.changes if one.kind in kinds))

    @property
    def announced(self) -> list[str]:
        """The regions whose alarm is news, whatever date it bears."""
        return self.regions(*ANNOUNCED)

    @property
    def newly_growing(self) -> list[str]:
        return sorted(
            {one.region for one in self.changes if one.now.category == Category.GROWING != one.before.category}
        )


def standings(result: Result) -> dict[str, Standing]:
    events, calls = event_dates(result), result.calls
    return {
        region: Standing(call.category, dates[::2][-1] if dates else None, len(dates) % 2 == 1, bool(call.usual))
        for region, call in zip(calls.region.tolist(), calls.call, strict=True)
        for dates in [events.get(region, [])]
    }


def changes_since(before: Mapping[str, Standing], shown_to: date, result: Result) -> list[Change]:
    """`shown_to` is the last date of the data that `before` rested on."""
    differences, events = [], event_dates(result)
    for region, now in standings(result).items():
        if (was := before.get(region, Standing())) == now:
            continue
        news = list(_of_alarm(was, now, events.get(region, []), shown_to))
        is_told = any(kind != Kind.MOVED for kind, *_ in news)
        differs = was.category != now.category or was.documented != now.documented
        if differs and (not is_told or now.category == Category.PAST_PEAK):
            named = {Category.GROWING: Kind.GROWING, Category.PAST_PEAK: Kind.PAST_PEAK}
            news.append((named.get(now.category, Kind.OTHER), result.last_date, None))
        differences += [Change(region, *one, was, now) for one in news]
    # As when the only export that had a region is taken back.
    gone = ((name, was) for name, was in before.items() if name not in result.dataset.regions and was.stands)
    differences += [Change(name, Kind.WITHDRAWN, None, was.alarm, was, Standing()) for name, was in gone]
    kinds, categories = list(Kind), list(Category)
    return sorted(
        differences,
        key=lambda one: (kinds.index(one.kind), one.kind == Kind.OTHER and categories.index(one.now.category)),
    )


def event_dates(result: Result) -> dict[str, list[date]]:
    """By region, the dates of its onsets and ends, which alternate."""
    events, dates = result.live.events, defaultdict(list)
    for region, day in zip(events.region.tolist(), events.date.to_numpy("datetime64[D]").tolist(), strict=True):
        dates[region].append(day)
    return dict(dates)


def alarm_now(events: list[date], was: date) -> date | None:
    """Among a region's events, the onset that revisions have made of one: the nearest, or that of its wave."""
    if near := [day for day in events[::2] if abs((day - was).days) <= MAX_MOVE_DAYS]:
        return min(near, key=lambda day: abs(day - was))
    before = [day for day in events if day <= was]
    return before[-1] if len(before) % 2 else None


def _of_alarm(
    was: Standing, now: Standing, events: list[date], shown_to: date
) -> Iterator[tuple[Kind, date | None, date | None]]:
    same, recent = was.alarm and alarm_now(events, was.alarm), shown_to - RECENT
    if was.alarm and not same and (was.stands or was.alarm >= recent):
        yield Kind.WITHDRAWN, None, was.alarm
    if now.alarm is None:
        return
    if now.alarm == same:
        if same != was.alarm and (was.stands or now.stands or now.alarm >= recent):
            yield Kind.MOVED, same, was.alarm
        if was.stands != now.stands:
            yield (Kind.REOPENED, same, None) if now.stands else (Kind.ENDED, events[-1], None)
    elif now.stands or now.alarm > max(recent, was.alarm or recent):
        yield Kind.BACK_DATED if now.alarm <= shown_to else Kind.NEW, now.alarm, None


def previous_vintage(result: Result) -> date | None:
    """The one before these figures. None if that release may be missing: an older one would pass for it."""
    if result.settings.end and result.last_date < result.signal.values.index[-1].date():
        return None
    published = result.inputs.published
    if len(published) < 2:
        return None
    *_, previous, newest = published
    # A day in a gap sees later figures, cut short.
    is_in_gap = published[newest].values.index[-1] < result.signal.values.index[-1]
    return None if is_in_gap or newest in result.archive.histories[result.signal.name].after_gaps else previous


def changes(result: Result) -> Changes:
    """Since the previous vintage, or where there is none, since a week before."""
    vintage = previous_vintage(result)
    # A few regions that report early do not move everyone's last week.
    context = stages.context(result.inputs)
    shown_to = result.last_date - (context.end - context.reported_to) - WEEK
    # If this week's newest reports are lower bounds, so were last week's.
    is_open = result.inputs.is_incomplete(pd.Timestamp(result.last_date)) and not result.settings.incomplete_days
    newest = "incomplete" if is_open else result.settings.newest
    before: dict[str, Standing] = {}
    calls: dict[str, Call] = {}
    try:
        then: dict[str, Any] = {"as_of": vintage} if vintage else {"end": shown_to, "newest": newest}
        for earlier in rewound_in_parts(result, PART_CELLS, **then):
            before |= standings(earlier)
            calls |= dict(zip(earlier.calls.region, earlier.calls.call, strict=True))
    except SettingError:
        # Nothing was being tested then.
        return Changes(shown_to, False, changes_since({}, shown_to, result), True, {})
    if not vintage:
        return Changes(shown_to, False, changes_since(before, shown_to, result), True, calls)
    published_apart = max(result.inputs.published) - vintage
    data_apart = result.signal.values.index[-1] - earlier.signal.values.index[-1]
    week_apart = all(abs(apart - WEEK) <= SLIP for apart in (published_apart, data_apart))
    return Changes(vintage, True, changes_since(before, earlier.last_date, result), week_apart, calls)
