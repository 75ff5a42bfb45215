"""What changed since the week before, going by the figures as they were published then."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import pandas as pd

from mast_core.evaluation import match_onsets
from mast_dashboard.analysis.analyse import reanalyse
from mast_dashboard.analysis.result import Result

Row = tuple[str, str, Any, Any]

ANNOUNCED = ("new", "back-dated", "reopened")
KINDS = (*ANNOUNCED, "withdrawn", "moved", "past-peak", "ended")
# Publication days slip by a day or two.
SHORTEST_WEEK = timedelta(days=5)
# Revisions also nudge calls of past seasons, which are no news.
RECENT = pd.Timedelta(weeks=8)


@dataclass(frozen=True, eq=False)
class Changes:
    """`table` has region, change (one of KINDS), date and was. `since` is the day compared with.

    `revised` says that it was compared with that day's own vintage.
    """

    since: date
    revised: bool
    table: pd.DataFrame

    @property
    def announced(self) -> list[str]:
        """The regions whose alarm is news, whatever date it bears."""
        return list(dict.fromkeys(self.table.region[self.table.change.isin(ANNOUNCED)]))


def previous_vintage(result: Result) -> date | None:
    """The latest vintage that is about a week older and ends with an earlier week."""
    vintage, name = result.dataset.vintage, result.signal.name
    if vintage is None or (result.settings.end and result.last_date < result.signal.values.index[-1].date()):
        return None
    older = (day for day in reversed(result.archive.vintages(name)) if day <= vintage - SHORTEST_WEEK)
    newest_week = result.signal.values.index[-1]
    return next((day for day in older if result.archive.as_of(day).signals[name].values.index[-1] < newest_week), None)


def changes(result: Result) -> Changes:
    now, start = result.live.events, result.settings.start
    vintage, briefed_to = previous_vintage(result), result.last_date - timedelta(weeks=1)
    untested = briefed_to < max(start or date.min, result.signal.values.index[0].date())
    if vintage and not untested:
        earlier = reanalyse(result, as_of=vintage)
        table = _compare(earlier.live.events, now, pd.Timestamp(earlier.last_date))
        return Changes(vintage, True, _ordered(table + _newly_past_peak(result, as_of=vintage)))
    # Unrevised data needs no second run: the method is causal, so last week's events are those known by then.
    briefed = pd.Timestamp(briefed_to)
    table = _compare(now[now.known_on <= briefed], now, briefed)
    return Changes(briefed_to, False, _ordered(table + ([] if untested else _newly_past_peak(result, end=briefed_to))))


def _newly_past_peak(result: Result, **last_week: date) -> list[Row]:
    status = result.status
    past_peak = status.region[status.standing == "past-peak"]
    if past_peak.empty:
        return []
    # Every falling region, since that set does not change with R and so stays cached.
    before = reanalyse(result, list(status.region[status.trend == "falling"]), **last_week).status.set_index("region")
    turned = (region for region in past_peak if before.standing.get(region) != "past-peak")
    return [(region, "past-peak", pd.Timestamp(result.last_date), pd.NaT) for region in turned]


def _ordered(rows: list[Row]) -> pd.DataFrame:
    rows = sorted(rows, key=lambda row: (KINDS.index(row[1]), row[0]))
    table = pd.DataFrame(rows, columns=["region", "change", "date", "was"])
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
