"""What changed since the week before, going by the figures as they were published then."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

from mast_core.evaluation import match_onsets
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.analyse import rewound
from mast_dashboard.analysis.errors import SettingError
from mast_dashboard.analysis.result import Result

Row = tuple[str, str, Any, Any]

ANNOUNCED = ("new", "back-dated", "reopened")
ALARM_CHANGES = (*ANNOUNCED, "withdrawn", "moved", "past-peak", "ended")
# Any other change is named for the new standing.
KINDS = (*ALARM_CHANGES, "growing", "watch", "rising", "level", "declining", "cannot-tell")
WEEK = timedelta(weeks=1)
# Publication days slip by a day or two.
SLIP = timedelta(days=2)
# Revisions also nudge calls of past seasons, which are no news.
RECENT = pd.Timedelta(weeks=8)


@dataclass(frozen=True, eq=False)
class Changes:
    """`table` has region, change (one of KINDS), date, was, standing_was and standing_now.

    `since` is the day compared with. `revised` says that it was compared with that day's own vintage, and `week_apart`
    that this was one week earlier.
    """

    since: date
    revised: bool
    table: pd.DataFrame
    week_apart: bool
    status_was: pd.DataFrame

    @property
    def announced(self) -> list[str]:
        """The regions whose alarm is news, whatever date it bears."""
        return list(dict.fromkeys(self.table.region[self.table.change.isin(ANNOUNCED)]))

    @property
    def newly_growing(self) -> list[str]:
        turned = (self.table.standing_now == "growing") & (self.table.standing_was != "growing")
        return sorted(set(self.table.region[turned]))


_known: WeakKeyDictionary[Result, Changes] = WeakKeyDictionary()


def previous_vintage(result: Result) -> date | None:
    """The latest vintage that ends a week or more before these figures do."""
    newest = result.signal.values.index[-1]
    if result.settings.end and result.last_date < newest.date():
        return None
    published = reversed(list(result.inputs.published.items()))
    return next((day for day, signal in published if signal.values.index[-1] <= newest - WEEK), None)


def changes(result: Result) -> Changes:
    if result not in _known:
        _known[result] = _changes(result)
    return _known[result]


def _changes(result: Result) -> Changes:
    vintage = previous_vintage(result)
    # A few regions that report early do not move everyone's last week.
    context = stages.context(result.inputs)
    briefed_to = result.last_date - (context.end - context.reported_to) - WEEK
    try:
        earlier = rewound(result, as_of=vintage) if vintage else rewound(result, end=briefed_to)
    except SettingError:
        # Nothing was being tested then.
        earlier = None
    if earlier and vintage:
        briefed_to = earlier.last_date
    before = earlier.live.events if earlier else result.live.events.iloc[:0]
    rows = _compare(before, result.live.events, pd.Timestamp(briefed_to))
    was = earlier.status if earlier else result.status.iloc[:0]
    table = _with_standings(rows, result, was)
    if not (earlier and vintage):
        return Changes(briefed_to, False, table, True, was)
    published_apart = max(result.inputs.published) - vintage
    one_week = result.signal.values.index[-1] - earlier.signal.values.index[-1] == WEEK
    return Changes(vintage, True, table, one_week and abs(published_apart - WEEK) <= SLIP, was)


def _with_standings(rows: list[Row], result: Result, status_was: pd.DataFrame) -> pd.DataFrame:
    """A region whose standing differs gets a row, unless a change in its alarm already tells of that."""
    now = result.status.set_index("region").standing
    was = status_was.set_index("region").standing.reindex(now.index).fillna("cannot-tell")
    told = {region for region, change, *_ in rows if change != "moved"}
    turned = (pair for pair in now[now != was].items() if pair[0] not in told or pair[1] == "past-peak")
    rows = rows + [(region, standing, pd.Timestamp(result.last_date), pd.NaT) for region, standing in turned]
    rows = sorted(rows, key=lambda row: (KINDS.index(row[1]), row[0]))
    table = pd.DataFrame(rows, columns=["region", "change", "date", "was"])
    table = table.assign(standing_was=table.region.map(was), standing_now=table.region.map(now))
    return table.astype({"date": "datetime64[us]", "was": "datetime64[us]"})


def _compare(before: pd.DataFrame, now: pd.DataFrame, briefed_to: pd.Timestamp) -> list[Row]:
    last_before, last_now = (
        events.drop_duplicates("region", keep="last").set_index("region") for events in (before, now)
    )
    open_before, open_now = (last.known_on[last.event == "onset"] for last in (last_before, last_now))
    rows = []
    for region, change, was, day in match_onsets(before, now).query("change != 'kept'").itertuples(index=False):
        recent = briefed_to - RECENT
        if was >= recent or day >= recent or was == open_before.get(region) or day == open_now.get(region):
            rows.append((region, "back-dated" if change == "new" and day <= briefed_to else change, day, was))
    announced = {region for region, change, *_ in rows if change in ("new", "back-dated")}
    withdrawn = {region for region, change, *_ in rows if change == "withdrawn"}
    for region in open_now.index.difference(open_before.index).difference(announced):
        rows.append((region, "reopened", open_now[region], pd.NaT))
    for region in open_before.index.difference(open_now.index).difference(withdrawn).intersection(last_now.index):
        rows.append((region, "ended", last_now.known_on[region], pd.NaT))
    return rows
