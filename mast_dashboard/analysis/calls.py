"""Each region's call and figures: the core's, with what the source knows about the region and its newest report."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from data_sources import Signal
from mast_core.outlook import would_alarm
from mast_core.realtime import QualityFlag, Run
from mast_core.situation import HELD_BACK, Call, Flag, Nowcast, Obstacle, assess, flagged
from mast_core.situation.describe import columns_as_arrays
from mast_core.windows import at_rows, divided, last_row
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
    lead, places = inputs.signals[0], [inputs.dataset.regions[name] for name in inputs.regions]
    withheld, partly = _suppression(inputs)
    if withheld.any():
        # An older week's figures and call must not pass for this one's.
        assessed.loc[withheld, ["latest", "week_before", "year_ago", "chance", "nearness", *_USUAL]] = np.nan
        assessed.loc[withheld, "doubles"] = False
        assessed.loc[withheld, "call"] = [
            Call(call.alarm, None, None, Obstacle.STALE, call.flags & ~HELD_BACK) for call in assessed.call[withheld]
        ]
    regions, figures = assessed.index, columns_as_arrays(assessed)
    flags = {Flag.SUPPRESSED: withheld, Flag.PARTLY_SUPPRESSED: partly}
    calls = flagged(list(figures.call), flags | _onset_flags(regions, figures.since, run, lead))
    expected = _nowcasts(stages.context(inputs).nowcast, regions, figures)
    revised = np.zeros(len(regions), bool)
    if not np.isnan(expected["nowcast"]).all():
        factor = divided(expected["nowcast"], figures.latest)
        revised = would_alarm(run, factor, settings.make_detector(), stages.borrowed(inputs, settings))
    population = np.array([place.population or np.nan for place in places])
    is_newest = figures.last_report == lead.values.index[-1].to_datetime64()
    is_open = inputs.is_incomplete(assessed.last_report.array)

    def doubling(rate: np.ndarray) -> np.ndarray:
        return np.log(2) / np.where(figures.doubles & (rate > 1e-9), rate, np.nan)

    table = dict(
        region=regions,
        **{name: getattr(figures, name) for name in _AS_ASSESSED} | {"test": assessed.test.array},
        call=calls,
        category=[call.category for call in calls],
        kind=[place.kind for place in places],
        chance_of_rise=figures.chance.round(3),
        growth_rate=np.expm1(figures.rate),
        growth_low=np.expm1(figures.rate_low),
        growth_high=np.expm1(figures.rate_high),
        doubling_days=doubling(figures.rate),
        doubling_low=doubling(figures.rate_high),
        doubling_high=doubling(figures.rate_low),
        per_100k=figures.latest / population * 100_000 if lead.unit == "count" else np.nan,
        provisional=(is_open | (lead.provisional & is_newest)) & (settings.newest != "complete"),
        grows_if_revised=revised & figures.rises_if_alarmed & ~withheld,
        **expected,
    )
    return pd.DataFrame(table)


def event_flags(run: Run, lead: Signal, settings: Settings) -> list[Flag]:
    """For each of the run's events, why an onset may not be a wave's."""
    events = run.events
    marks = _onset_flags(pd.Index(events.region), events.date.to_numpy(), run, lead) | {
        Flag.STALL: settings.is_stall_test & (events.test == "growth")
    }
    values = sum(flag.value * ((events.event == "onset") & marked) for flag, marked in marks.items())
    return list(map(Flag, np.asarray(values).tolist()))


def _onset_flags(regions: pd.Index, days: np.ndarray, run: Run, lead: Signal) -> dict[Flag, np.ndarray]:
    in_break = np.zeros(len(days), bool)
    for known in lead.breaks:
        in_break |= (days >= np.datetime64(known.start)) & (days <= np.datetime64(known.end))
    return {Flag.POSSIBLE_BACKLOG: _possible_backlogs(regions, days, run), Flag.IN_BREAK: in_break}


def _possible_backlogs(regions: pd.Index, days: np.ndarray, run: Run) -> np.ndarray:
    """Of onsets in daily counts, those within a week of a jump: a backlog that lasts some days passes for growth."""
    prepared = run.prepared
    if prepared.lead.step_days > 1 or not prepared.lead.are_counts:
        return np.zeros(len(days), bool)
    rows = prepared.dates.get_indexer(days) - np.arange(8)[:, None]
    notes = prepared.evidence.note[np.maximum(rows, 0), prepared.regions.get_indexer(regions)]
    return ((notes == QualityFlag.JUMP) & (rows >= 0)).any(axis=0)


def _nowcasts(nowcast: Nowcast | None, regions: pd.Index, figures: SimpleNamespace) -> dict[str, np.ndarray]:
    """Of each region's latest week."""
    names = ("nowcast", "nowcast_low", "nowcast_high", "completeness")
    if nowcast is None:
        return dict.fromkeys(names, np.full(len(regions), np.nan))
    rows, columns = nowcast.low.index.get_indexer(figures.last_report), nowcast.low.columns.get_indexer(regions)
    is_current = np.array([call.obstacle != Obstacle.STALE for call in figures.call]) & (rows >= 0)
    estimate, low, high = (
        np.where(is_current, frame.to_numpy()[rows, columns], np.nan)
        for frame in (nowcast.estimate, nowcast.low, nowcast.high)
    )
    # A report that is mostly missing is revised far more than usual.
    high = np.where(figures.is_drop & (figures.week_before > high), figures.week_before, high)
    return dict(zip(names, (estimate, low, high, nowcast.completeness.to_numpy()[columns]), strict=True))


def _suppression(inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
    """By region: whether all of its latest week is suppressed, and whether only a part of it is."""
    lead, nothing = inputs.signals[0], np.zeros(len(inputs.regions), bool)
    if lead.suppressed is None or (lead := lead.until(inputs.until)).suppressed is None:
        return nothing, nothing
    known = lead.values.reindex(columns=inputs.regions).notna().to_numpy()
    hidden = lead.suppressed.reindex(index=lead.values.index, columns=inputs.regions, fill_value=False).to_numpy()
    week = last_row(known | hidden) - np.arange(7 // lead.step_days)[:, None]
    any_known, any_hidden = ((at_rows(cells, week) == 1).any(axis=0) for cells in (known, hidden))
    return any_hidden & ~any_known, any_hidden & any_known
