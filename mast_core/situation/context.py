"""What a region's call draws on beyond its own reports. It is made from every region, whichever are chosen."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats, Ints
from mast_core.parallel import each_block
from mast_core.realtime import Series
from mast_core.realtime.coverage import coverage_of
from mast_core.realtime.parameters import DEFAULTS as ONSET
from mast_core.realtime.parameters import WEEK
from mast_core.situation import chance
from mast_core.situation.movement import Movement, Peers, movement, peers
from mast_core.situation.nowcast import Nowcast
from mast_core.situation.parameters import DEFAULTS, YEAR, CallParameters
from mast_core.situation.skill import skill
from mast_core.situation.weeks import repaired, reported_weeks
from mast_core.windows import at_rows, last_row

# Enough for the longest lag of any term, from the week before that of a region that is some weeks behind.
WEEKS_KEPT = 16

Arrays = TypeVar("Arrays", Movement, Peers)


class SecondSignal(NamedTuple):
    """`leads` says that it is a prompter view of the same illness, as emergency visits are beside admissions."""

    series: Series
    leads: bool = False


class SecondMovement(NamedTuple):
    movement: Movement
    peers: Peers
    leads: bool


@dataclass(frozen=True, eq=False)
class Context:
    """Arrays hold the last few weeks to `end`, for `regions`.

    `reported_to` is the newest date that most regions have reached; `end` is later if a few report early.
    """

    regions: pd.Index
    end: pd.Timestamp
    reported_to: pd.Timestamp
    peers: Peers
    second: SecondMovement | None
    nowcast: Nowcast | None
    skill: Floats
    parameters: CallParameters

    def at(self, regions: pd.Index, last_reports: pd.DatetimeIndex) -> "Context":
        """For some regions, each as of the week of its own last report."""
        rows = np.arange(WEEKS_KEPT)[:, None] - (self.end - last_reports).days.to_numpy() // WEEK
        columns = self.regions.get_indexer(regions)
        second = self.second and self.second._replace(
            movement=_picked(self.second.movement, rows, columns), peers=_picked(self.second.peers, rows, columns)
        )
        peers = _picked(self.peers, rows, columns)
        return replace(self, regions=regions, peers=peers, second=second, skill=self.skill[columns])

    def shortfall(self, dates: pd.DatetimeIndex) -> Floats:
        """By date and region, the log of what the figure is multiplied by for a call."""
        return _shortfall(self.nowcast, dates, self.regions)


def context_of(
    lead: Series,
    parts: Bools | None = None,
    second: SecondSignal | None = None,
    nowcast: Nowcast | None = None,
    parameters: CallParameters = DEFAULTS,
) -> Context:
    """`parts` marks the regions that are no total of others; by default, all."""
    regions, end = lead.values.columns, lead.values.index[-1]
    parts = np.ones(len(regions), bool) if parts is None else parts
    whole = (
        replace(lead, values=lead.values * coverage_of(lead, ONSET).make_up)
        if lead.share_reporting is not None
        else lead
    )
    totals = reported_weeks(whole, end, max(parameters.season_lags) + WEEKS_KEPT, parameters)
    weeks = pd.date_range(end=end, periods=len(totals), freq="7D")
    corrected = totals * np.exp(beyond_ignored(_shortfall(nowcast, weeks, regions), parameters))
    others, moved = peers(repaired(corrected, parameters), parts, parameters), None
    if second:
        beside = repaired(
            reported_weeks(second.series.of_regions(regions), end, YEAR + WEEKS_KEPT, parameters), parameters
        )
        moved = SecondMovement(
            recent(movement(beside, parameters)), recent(peers(beside, parts, parameters)), second.leads
        )
    complete = np.where((weeks <= pd.Timestamp(lead.complete_to or end))[:, None], totals, np.nan)
    own_skill = _past_skill(complete, others, parts, parameters)
    return Context(regions, end, reported_to(lead, parts), recent(others), moved, nowcast, own_skill, parameters)


def beyond_ignored(shortfall: Floats, parameters: CallParameters) -> Floats:
    return shortfall - np.clip(shortfall, -parameters.ignored_shortfall, parameters.ignored_shortfall)


def _past_skill(totals: Floats, others: Peers, parts: Bools, parameters: CallParameters) -> Floats:
    """The totals are as reported: a repair reads the week after, which was not known then."""
    weeks, regions = min(parameters.skill_weeks, len(totals)), np.arange(totals.shape[1])
    rows = np.arange(len(totals) - weeks, len(totals))[:, None]

    def log_odds(block: slice) -> Floats:
        local = recent(movement(totals[-weeks - YEAR :, block], parameters), weeks)
        return chance.log_odds(local, _picked(others, rows, regions[block]), chance.coefficients(), parameters)

    chances = chance.as_chance(np.hstack(each_block(log_odds, len(regions))), parameters)
    return skill(chances, totals, parts, parameters)


def _shortfall(nowcast: Nowcast | None, dates: pd.DatetimeIndex, regions: pd.Index) -> Floats:
    if nowcast is None:
        return np.zeros((len(dates), 1))
    known = nowcast.shortfall
    rows = len(known) - 1 - (known.index[-1] - dates).days.to_numpy() // WEEK
    rows = np.where(rows < len(known), rows, -1)[:, None]
    return np.nan_to_num(at_rows(known.to_numpy()[:, known.columns.get_indexer(regions)], rows))


def reported_to(lead: Series, parts: Bools) -> pd.Timestamp:
    """At most a week before the last date, and going by the regions that reported in that time."""
    recent = slice(-1 - WEEK // lead.step_days, None)
    has_report = lead.values.iloc[recent].notna().to_numpy()
    if lead.excluded is not None:
        has_report = has_report | lead.excluded.iloc[recent].to_numpy(bool)
    last = np.sort(last_row(has_report[:, parts]))
    last = last[last >= 0]
    return lead.values.index[recent][last[(len(last) - 1) // 2] if len(last) and has_report[-1].any() else -1]


def recent(arrays: Arrays, kept: int = WEEKS_KEPT) -> Arrays:
    """Its last weeks."""
    weeks, regions = arrays.change.shape
    return _picked(arrays, np.arange(weeks - kept, weeks)[:, None], np.arange(regions))


def _picked(arrays: Arrays, rows: Ints, columns: Ints) -> Arrays:
    return type(arrays)(*(at_rows(getattr(arrays, field.name)[:, columns], rows) for field in fields(arrays)))
