"""What a channel has not been told yet, going by what it was last told."""

import hashlib
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal, NamedTuple

import pandas as pd

from mast_dashboard.analysis.agency_level import AgencyLevel
from mast_dashboard.analysis.changes import RECENT
from mast_dashboard.analysis.result import Result
from mast_dashboard.present.caveats import is_old
from mast_dashboard.workspaces.judgement import alarm_now
from mast_dashboard.workspaces.records import Call, Export, Subject, Told

Kind = Literal["new", "growing", "withdrawn", "past-peak", "ended", "level-on", "level-off"]

# A weekly export is overdue three days after it was expected.
OVERDUE = timedelta(days=10)
# One that is added later than this after its own day is of the past, and no sign that data are arriving.
BACK_FILLED = timedelta(weeks=2)


class Item(NamedTuple):
    kind: Kind
    region: str
    day: date | None


@dataclass(frozen=True, eq=False)
class Followed:
    """A result that a workspace follows, the regions of it that matter, and the newest export behind it."""

    result: Result
    regions: list[str]
    level: AgencyLevel | None = None
    export: Export | None = None

    @property
    def figures(self) -> str:
        """It changes with each vintage that brings other figures."""
        return hashlib.sha256(repr([one.fingerprint for one in self.result.inputs.signals]).encode()).hexdigest()

    @property
    def has_stopped(self) -> bool:
        is_stale = is_old(self.result.signal, self.result.settings)
        if self.export is None:
            return is_stale
        day, added = self.export.day, self.export.added_at.date()
        return date.today() - (added if added - day <= BACK_FILLED else day) > OVERDUE


@dataclass(frozen=True, eq=False)
class News:
    """`told` is what the channel will know once it has this. `has_stopped` is set only the first time."""

    followed: Followed
    items: list[Item]
    has_stopped: bool
    told: Told

    def __bool__(self) -> bool:
        return bool(self.items or self.has_stopped)


def news_of(followed: Followed, known: tuple[Told, ...]) -> News:
    """A channel that knows nothing yet is told of every alarm that stands."""
    subject, has_stopped = Subject.of_result(followed.result), followed.has_stopped
    told = next((one for one in known if one.subject == subject), Told(subject=subject, figures=""))
    items, calls = ([], told.calls) if told.figures == followed.figures else _compared(followed, told.calls)
    now = Told(subject=subject, figures=followed.figures, calls=calls, has_stopped=has_stopped)
    return News(followed, items, has_stopped and not told.has_stopped, now)


def _compared(followed: Followed, told: dict[str, Call]) -> tuple[list[Item], dict[str, Call]]:
    result, items, calls = followed.result, [], {}
    events = dict(list(result.live.events.groupby("region")))
    periods = followed.level.periods(result).drop_duplicates("region", keep="last") if followed.level else None
    levels = {} if periods is None else {row.region: row for row in periods.itertuples()}
    for row in result.status[result.status.region.isin(followed.regions)].itertuples():
        was = told.get(row.region, Call())
        found, call = _of_alarm(row, was, events.get(row.region, result.live.events.iloc[:0]), result.last_date)
        period = levels.get(row.region)
        is_at_level = period is not None and pd.isna(period.off)
        if followed.level and is_at_level != was.is_at_level:
            day = None if period is None else (period.on if is_at_level else period.off).date()
            found.append(Item("level-on" if is_at_level else "level-off", row.region, day))
        items += found
        if (call := call.changed(is_at_level=is_at_level)) != Call():
            calls[row.region] = call
    # As when the only export that had a region is taken back.
    gone = (name for name, call in told.items() if name not in result.dataset.regions and call.alarm)
    return items + [Item("withdrawn", name, told[name].alarm) for name in gone], calls


def _of_alarm(row: Any, was: Call, events: pd.DataFrame, last_date: date) -> tuple[list[Item], Call]:
    standing = None if pd.isna(row.since) else row.since.date()
    same, items = was.alarm and alarm_now(events, was.alarm), []
    if was.alarm and not same:
        # Revisions also nudge the calls of past seasons, which are no news.
        if was.stage != "past-peak" or was.alarm >= last_date - RECENT.to_pytimedelta():
            items.append(Item("withdrawn", row.region, was.alarm))
        was = Call()
    stage: Any = row.standing if row.standing in ("growing", "past-peak") else "raised"
    if standing and standing != same:
        return [*items, Item("new", row.region, standing)], Call(alarm=standing, stage=stage)
    if not same:
        return items, Call()
    if not standing:
        ended = [Item("ended", row.region, row.last_end.date())] if was.stage != "past-peak" else []
        return ended, Call(alarm=same, stage="past-peak")
    if stage in ("raised", was.stage):
        return [], Call(alarm=same, stage=was.stage)
    return [Item(stage, row.region, same)], Call(alarm=same, stage=stage)
