"""Each region's call and figures: the core's, with what the source knows about the region and its newest report."""

import numpy as np
import pandas as pd

from data_sources import Signal
from mast_core.outlook import would_alarm
from mast_core.realtime import QualityFlag, Run
from mast_core.situation import HELD_BACK, Call, Flag, Nowcast, Obstacle, assess, flagged
from mast_core.windows import at_rows, last_row
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.query.settings import Settings

_USUAL = ("expected", "usual_low", "usual_high")
_AS_ASSESSED = (
    *("last_report", "latest", "week_before", "set_aside", "year_ago"),
    *("since", "rise_began", "last_end", "statistic", "threshold", "threshold_factor", "nearness"),
    *("test", *_USUAL, "is_seasonal", "share_reporting"),
)


def calls_table(inputs: Inputs, settings: Settings, run: Run) -> pd.DataFrame:
    """A row per region. `category` is that of its `call`."""
    assessed = assess(run, stages.described(inputs, run.prepared), settings.is_stall_test)
    lead, places = inputs.signals[0], [inputs.dataset.regions[name] for name in assessed.index]
    withheld, partly = _suppression(inputs)
    if withheld.any():
        # An older week's figures and call must not pass for this one's.
        assessed.loc[withheld, ["latest", "week_before", "year_ago", "chance", "nearness", *_USUAL]] = np.nan
        assessed.loc[withheld, "doubles"] = False
        assessed.loc[withheld, "call"] = [
            Call(call.alarm, None, None, Obstacle.STALE, call.flags & ~HELD_BACK) for call in assessed.call[withheld]
        ]
    flags = {Flag.SUPPRESSED: withheld, Flag.PARTLY_SUPPRESSED: partly}
    calls = flagged(list(assessed.call), flags | _onset_flags(assessed.index, assessed.since, run, lead))
    expected = _nowcasts(stages.context(inputs).nowcast, assessed)
    revised = np.zeros(len(assessed), bool)
    if expected.nowcast.notna().any():
        factor = (expected.nowcast / assessed.latest.where(assessed.latest > 0)).to_numpy()
        revised = would_alarm(run, factor, settings.make_detector(), stages.borrowed(inputs, settings))
    rates = assessed[["rate", "rate_low", "rate_high"]].where(assessed.doubles)
    population = np.array([place.population or np.nan for place in places])
    is_newest = assessed.last_report == lead.values.index[-1]
    is_open = inputs.is_incomplete(assessed.last_report)
    table = dict(
        region=assessed.index,
        **{name: assessed[name] for name in _AS_ASSESSED},
        call=calls,
        category=[call.category for call in calls],
        kind=[place.kind for place in places],
        chance_of_rise=assessed.chance.round(3),
        growth_rate=np.expm1(assessed.rate),
        growth_low=np.expm1(assessed.rate_low),
        growth_high=np.expm1(assessed.rate_high),
        doubling_days=_doubling(rates.rate),
        doubling_low=_doubling(rates.rate_high),
        doubling_high=_doubling(rates.rate_low),
        per_100k=assessed.latest / population * 100_000 if lead.unit == "count" else np.nan,
        provisional=(is_open | (lead.provisional & is_newest)) & (settings.newest != "complete"),
        grows_if_revised=revised & assessed.rises_if_alarmed & ~withheld,
        **expected,
    )
    return pd.DataFrame(table).reset_index(drop=True)


def event_flags(run: Run, lead: Signal, settings: Settings) -> list[Flag]:
    """For each of the run's events, why an onset may not be a wave's."""
    events = run.events
    marks = _onset_flags(pd.Index(events.region), events.date, run, lead) | {
        Flag.STALL: settings.is_stall_test & (events.test == "growth")
    }
    values = sum(flag.value * ((events.event == "onset") & marked) for flag, marked in marks.items())
    return list(map(Flag, np.asarray(values).tolist()))


def _onset_flags(regions: pd.Index, days: pd.Series, run: Run, lead: Signal) -> dict[Flag, np.ndarray]:
    in_break = np.zeros(len(days), bool)
    for known in lead.breaks:
        in_break |= days.between(pd.Timestamp(known.start), pd.Timestamp(known.end)).to_numpy()
    return {Flag.POSSIBLE_BACKLOG: _possible_backlogs(regions, days, run), Flag.IN_BREAK: in_break}


def _possible_backlogs(regions: pd.Index, days: pd.Series, run: Run) -> np.ndarray:
    """Of onsets in daily counts, those within a week of a jump: a backlog that lasts some days passes for growth."""
    prepared = run.prepared
    if prepared.lead.step_days > 1 or not prepared.lead.are_counts:
        return np.zeros(len(days), bool)
    rows = prepared.dates.get_indexer(days) - np.arange(8)[:, None]
    notes = prepared.evidence.note[np.maximum(rows, 0), prepared.regions.get_indexer(regions)]
    return ((notes == QualityFlag.JUMP) & (rows >= 0)).any(axis=0)


def _nowcasts(nowcast: Nowcast | None, assessed: pd.DataFrame) -> pd.DataFrame:
    """Of each region's latest week."""
    if nowcast is None:
        return pd.DataFrame(np.nan, assessed.index, ["nowcast", "nowcast_low", "nowcast_high", "completeness"])
    frames = {"nowcast": nowcast.estimate, "nowcast_low": nowcast.low, "nowcast_high": nowcast.high}
    rows, columns = nowcast.low.index.get_indexer(assessed.last_report), nowcast.low.columns.get_indexer(assessed.index)
    table = pd.DataFrame({name: frame.to_numpy()[rows, columns] for name, frame in frames.items()}, assessed.index)
    # A report that is mostly missing is revised far more than usual.
    is_short = assessed.is_drop & (assessed.week_before > table.nowcast_high)
    table["nowcast_high"] = table.nowcast_high.mask(is_short, assessed.week_before)
    is_current = np.array([call.obstacle != Obstacle.STALE for call in assessed.call])
    return table.where(pd.Series(is_current & (rows >= 0), assessed.index)).assign(completeness=nowcast.completeness)


def _suppression(inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
    """By region: whether all of its latest week is suppressed, and whether only a part of it is."""
    lead, nothing = inputs.signals[0].until(inputs.until), np.zeros(len(inputs.regions), bool)
    if lead.suppressed is None:
        return nothing, nothing
    known = lead.values.reindex(columns=inputs.regions).notna().to_numpy()
    hidden = lead.suppressed.reindex(index=lead.values.index, columns=inputs.regions, fill_value=False).to_numpy()
    week = last_row(known | hidden) - np.arange(7 // lead.step_days)[:, None]
    any_known, any_hidden = ((at_rows(cells, week) == 1).any(axis=0) for cells in (known, hidden))
    return any_hidden & ~any_known, any_hidden & any_known


def _doubling(rate: pd.Series) -> pd.Series:
    return np.log(2) / rate.where(rate > 1e-9)
