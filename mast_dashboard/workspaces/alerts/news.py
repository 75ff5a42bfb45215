"""What a channel has not been told yet, going by what it was last told."""

import hashlib
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from mast_core.situation import Category
from mast_dashboard.disclosure import ANNOUNCED, RECENT, AgencyLevel, Change, Kind, Report, Standing
from mast_dashboard.query.request import Query
from mast_dashboard.text.caveats import is_old
from mast_dashboard.workspaces.records import Export, LastSent, Stage, SubjectSent

_STAGES: dict[Stage, Category] = {"growing": Category.GROWING, "past-peak": Category.PAST_PEAK}

# A weekly export is overdue three days after it was expected.
OVERDUE = timedelta(days=10)
# One that is added later than this after its own day is of the past, and no sign that data are arriving.
BACK_FILLED = timedelta(weeks=2)


class Crossing(NamedTuple):
    """Of the agency's level. It has no `day` if revised figures never reached that."""

    region: str
    is_on: bool
    day: date | None


@dataclass(frozen=True, eq=False)
class Followed:
    """A report that a workspace follows, the regions of it that matter, and the newest export behind it.

    `saved` is the workspace's view, and `missing` are the regions of that which the data lack.
    Where a watchlist tells of the alarms, this tells only of the agency's level and of data that stop.
    """

    report: Report
    regions: list[str]
    level: AgencyLevel | None = None
    export: Export | None = None
    saved: Query = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    tells_alarms: bool = True

    @property
    def figures(self) -> str:
        """It changes with each vintage that brings other figures."""
        others = self.level.other_figures(self.report) if self.level else ()
        return _hashed([*(one.fingerprint for one in self.report.signals), *others])

    @property
    def choices(self) -> dict[str, str]:
        """By the name that a message gives it, a hash of each part of the workspace that can move a call."""
        places, shown = ("region", "state"), ("counts", "history")
        parts = {
            "exclusions": sorted(map(str, self.report.settings.exclude)),
            "settings": sorted((name, *values) for name, values in self.saved.items() if name not in places + shown),
            "regions": [sorted(self.saved.get(name, ())) for name in places],
            "agency's level": self.level and self.level.model_dump_json(),
        }
        return {name: _hashed(part)[:16] for name, part in parts.items()}

    @property
    def has_stopped(self) -> bool:
        is_stale = is_old(self.report.signal, self.report.settings)
        if self.export is None:
            return is_stale
        day, added = self.export.day, self.export.added_at.date()
        return date.today() - (added if added - day <= BACK_FILLED else day) > OVERDUE


@dataclass(frozen=True, eq=False)
class News:
    """`once_sent` is what the channel will know once it has this. `has_stopped` and `missing` are set only once.

    `dropped` has the date of each standing alarm that the workspace no longer follows, by region.
    `edited` names the choices that have changed since the last check.
    """

    followed: Followed
    changes: list[Change]
    crossings: list[Crossing]
    dropped: dict[str, date]
    missing: list[str]
    has_stopped: bool
    edited: list[str]
    has_new_figures: bool
    once_sent: SubjectSent

    def __bool__(self) -> bool:
        return bool(self.changes or self.crossings or self.dropped or self.missing or self.has_stopped)


def news_of(followed: Followed, known: tuple[SubjectSent, ...]) -> News:
    """A channel that knows nothing yet is told of every alarm that stands."""
    report, figures, choices = followed.report, followed.figures, followed.choices
    nothing = SubjectSent(subject=report.subject, figures="", choices=choices)
    before = next((one for one in known if one.subject.source == report.subject.source), nothing)
    last_sent = before if before.subject == report.subject else nothing
    is_checked = (last_sent.figures, last_sent.choices) == (figures, choices)
    changes, crossings, calls = ([], [], last_sent.calls) if is_checked else _compared(followed, last_sent.calls)
    edited = [name for name, value in choices.items() if before.choices.get(name, value) != value]
    if not before.choices and before.figures == figures:
        # An earlier release kept no record of the choices.
        edited = ["settings or method"]
    unfollowed = report.dataset.regions.keys() - followed.regions if last_sent is before else before.calls.keys()
    dropped = {
        region: sent.alarm
        for region, sent in before.calls.items()
        if followed.tells_alarms and region in unfollowed and sent.alarm and sent.stage in ("raised", "growing")
    }
    now = nothing.changed(figures=figures, calls=calls, has_stopped=followed.has_stopped, missing=followed.missing)
    return News(
        followed,
        changes,
        crossings,
        dropped,
        missing=[name for name in followed.missing if name not in before.missing],
        has_stopped=now.has_stopped and not before.has_stopped,
        edited=edited,
        has_new_figures=last_sent is before and before.figures != figures,
        once_sent=now,
    )


def _hashed(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _compared(
    followed: Followed, last_sent: dict[str, LastSent]
) -> tuple[list[Change], list[Crossing], dict[str, LastSent]]:
    report, regions = followed.report, set(followed.regions)
    before = {
        region: Standing(_STAGES.get(sent.stage, Category.LEVEL), sent.alarm, sent.stage not in ("none", "ended"))
        for region, sent in last_sent.items()
    }
    urgent = [
        one
        for one in report.changes_since(before)
        if (one.region in regions or one.region not in report.dataset.regions) and _is_urgent(one, report.last_date)
    ]
    periods = followed.level.periods(report).drop_duplicates("region", keep="last") if followed.level else None
    levels = {} if periods is None else {row.region: row for row in periods.itertuples()}
    judged = followed.level.judged(report).met if followed.level else None
    crossings, sent_now, renewed = [], {}, {one.region for one in urgent if one.kind in ANNOUNCED}
    for region, now in report.standings.items():
        if region not in regions:
            continue
        was, period = last_sent.get(region, LastSent()), levels.get(region)
        is_at_level = period is not None and pd.isna(period.off)
        if judged is not None and region not in judged:
            # Figures that cannot be had lift nothing.
            is_at_level = was.is_at_level
        if followed.level and is_at_level != was.is_at_level:
            day = None if period is None else (period.on if is_at_level else period.off).date()
            crossings.append(Crossing(region, is_at_level, day))
        sent = _last_sent(LastSent() if region in renewed else was, now).changed(is_at_level=is_at_level)
        if sent != LastSent():
            sent_now[region] = sent
    return urgent if followed.tells_alarms else [], crossings, sent_now


def _is_urgent(change: Change, last_date: date) -> bool:
    """A page lists every change. A message is for those that someone may have to act on."""
    if change.kind in ANNOUNCED:
        return change.now.stands
    if change.kind == Kind.WITHDRAWN:
        is_active = change.before.stands and change.before.category != Category.PAST_PEAK
        return is_active or (change.was or date.min) >= last_date - RECENT
    if change.kind == Kind.ENDED:
        return change.before.category != Category.PAST_PEAK
    return change.kind in (Kind.GROWING, Kind.PAST_PEAK) and change.before.stands


def _last_sent(was: LastSent, now: Standing) -> LastSent:
    """A week of levelling off is not told, so that growth after it is not told again."""
    if not now.stands:
        return LastSent(alarm=now.alarm, stage="ended") if was.alarm and now.alarm else LastSent()
    stage = next((stage for stage, category in _STAGES.items() if category == now.category), None)
    return LastSent(alarm=now.alarm, stage=stage or (was.stage if was.stage in _STAGES else "raised"))
