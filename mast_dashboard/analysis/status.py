"""The status table: the core's verdicts, with what the source knows about each region and its newest report."""

import numpy as np
import pandas as pd

from data_sources import Signal
from mast_core.outlook import would_alarm
from mast_core.realtime import Note, Run
from mast_core.situation import FEWEST_COUNTS, Nowcast, assess
from mast_core.windows import at_rows, last_row_where
from mast_dashboard.analysis import stages
from mast_dashboard.analysis.inputs import Inputs
from mast_dashboard.analysis.settings import Settings

# What the `warning` column can hold.
INCOMPLETE = "looks incomplete"
JUMP = "unusual jump: verify"
CORRECTION = "negative correction"
RETURN = "first report after a long silence"
UNCOMPARED = "not testable yet: check by eye"
EXCLUDED = "newest report excluded: the call is that of the report before"
RAISED = "threshold raised after unconfirmed waves"
IN_BREAK = "alarm raised during a break in reporting"
BACKLOG = "alarm raised on an abrupt jump: possible backlog"
SUPPRESSED = "latest week suppressed"
LOWER_BOUND = "latest week is a lower bound"
STILL_FILLING = "last days still being reported"
HIDDEN = "latest figure hidden"
_BY_NOTE = {Note.JUMP: JUMP, Note.NEGATIVE: CORRECTION, Note.AFTER_SILENCE: RETURN}


def status_table(inputs: Inputs, settings: Settings, run: Run) -> pd.DataFrame:
    found = assess(run, stages.described(inputs, run.prepared))
    lead, places = inputs.signals[0], [inputs.dataset.regions[name] for name in found.index]
    withheld, bound = _suppression(inputs)
    found = found.assign(withheld=withheld, bound=bound, backlog=possible_backlogs(found.index, found.since, run))
    if withheld.any():
        # An older week's figures and call must not pass for this one's.
        found.loc[withheld, ["latest", "week_before", "year_ago", "chance", "nearness"]] = np.nan
        found.loc[withheld, ["status", "standing", "trend", "activity_level"]] = ["stale", "cannot-tell", "", ""]
        found.loc[withheld, ["doubles", "looks_incomplete"]] = False
    expected = _nowcasts(stages.context(inputs).nowcast, found)
    revised = np.zeros(len(found), bool)
    if expected.nowcast.notna().any():
        factor = (expected.nowcast / found.latest.where(found.latest > 0)).to_numpy()
        revised = would_alarm(run, factor, settings.make_detector(), stages.borrowed(inputs, settings))
    rates = found[["rate", "rate_low", "rate_high"]].where(found.doubles)
    population = np.array([place.population or np.nan for place in places])
    table = {
        "status": found.status,
        "trend": _or_missing(found.trend),
        "activity": _or_missing(found.activity_level.replace("very-low", "low")),
        "since": found.since,
        "last_report": found.last_report,
        "standing": found.standing,
        "rise_began": found.rise_began,
        "last_end": found.last_end,
        "growth_rate": np.expm1(found.rate),
        "growth_low": np.expm1(found.rate_low),
        "growth_high": np.expm1(found.rate_high),
        "doubling_days": _doubling(rates.rate),
        "doubling_low": _doubling(rates.rate_high),
        "doubling_high": _doubling(rates.rate_low),
        "statistic": found.statistic,
        "threshold": found.threshold,
        "nearness": found.nearness,
        "latest": found.latest,
        "set_aside": found.set_aside,
        "per_100k": found.latest / population * 100_000 if lead.unit == "count" else np.nan,
        "year_ago": found.year_ago,
        "provisional": lead.provisional & (found.last_report == lead.values.index[-1]),
        "completeness": expected.completeness,
        "if_revised": found.standing_if_alarmed.where(revised & (found.standing_if_alarmed == "growing")),
        "warning": _warnings(found, lead, tested_incomplete_days(inputs) > 0),
        "kind": [place.kind for place in places],
        "chance_of_rise": found.chance.round(3),
        "nowcast": expected.nowcast,
        "nowcast_low": expected.low,
        "nowcast_high": expected.high,
        "activity_level": _or_missing(found.activity_level),
        "week_before": found.week_before,
        "threshold_factor": found.threshold_factor,
    }
    return pd.DataFrame(table).rename_axis("region").reset_index()


def without_small_counts(status: pd.DataFrame, least: float) -> pd.DataFrame:
    """Masks counts under `least`, and the rates and nowcasts made from them."""
    is_small = status.latest < least
    hidden = dict.fromkeys(("latest", "per_100k"), is_small) | {
        **{name: status[name] < least for name in ("week_before", "year_ago")},
        **dict.fromkeys(("nowcast", "nowcast_low", "nowcast_high"), is_small | (status.nowcast_low < least)),
        "set_aside": is_small | status.set_aside.between(0, least, inclusive="neither"),
    }
    warning = status.warning.mask(is_small, (status.warning.astype("str") + f"; {HIDDEN}").fillna(HIDDEN))
    return status.assign(warning=warning, **{name: status[name].mask(own) for name, own in hidden.items()})


def _nowcasts(nowcast: Nowcast | None, found: pd.DataFrame) -> pd.DataFrame:
    """Of each region's latest week."""
    if nowcast is None:
        return pd.DataFrame(np.nan, found.index, ["nowcast", "low", "high", "completeness"])
    frames = {"nowcast": nowcast.estimate, "low": nowcast.low, "high": nowcast.high}
    rows, columns = nowcast.low.index.get_indexer(found.last_report), nowcast.low.columns.get_indexer(found.index)
    table = pd.DataFrame({name: frame.to_numpy()[rows, columns] for name, frame in frames.items()}, found.index)
    # A report that is mostly missing is revised far more than usual.
    table["high"] = table.high.mask(found.looks_incomplete & (found.week_before > table.high), found.week_before)
    return table.where((found.doubt != "stale") & (rows >= 0)).assign(completeness=nowcast.completeness)


def _suppression(inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
    """By region: whether all of its latest week is suppressed, and whether only a part of it is."""
    lead, nothing = inputs.signals[0].until(inputs.until), np.zeros(len(inputs.regions), bool)
    if lead.suppressed is None:
        return nothing, nothing
    known = lead.values.reindex(columns=inputs.regions).notna().to_numpy()
    hidden = lead.suppressed.reindex(index=lead.values.index, columns=inputs.regions, fill_value=False).to_numpy()
    week = last_row_where(known | hidden)[-1] - np.arange(7 // lead.step_days)[:, None]
    any_known, any_hidden = ((at_rows(cells, week) == 1).any(axis=0) for cells in (known, hidden))
    return any_hidden & ~any_known, any_hidden & any_known


def tested_incomplete_days(inputs: Inputs) -> int:
    """How many of the days that a file's reading found incomplete are still in the test."""
    left_out = (inputs.last_of_file - inputs.until).days
    return max(inputs.dataset.provenance.incomplete_days - max(left_out, 0), 0)


def possible_backlogs(regions: pd.Index, days: pd.Series, run: Run) -> np.ndarray:
    """Of onsets in daily counts, those within a week of a jump: a backlog that lasts some days passes for growth."""
    prepared = run.prepared
    if prepared.lead.step_days > 1 or not prepared.lead.are_counts:
        return np.zeros(len(days), bool)
    rows = prepared.dates.get_indexer(days) - np.arange(8)[:, None]
    notes = prepared.evidence.note[np.maximum(rows, 0), prepared.regions.get_indexer(regions)]
    return ((notes == Note.JUMP) & (rows >= 0)).any(axis=0)


def _warnings(found: pd.DataFrame, lead: Signal, is_filling: bool) -> list[str | None]:
    uncompared = (found.status == "too-short") & (found.latest >= FEWEST_COUNTS) & (lead.unit == "count")
    kinds = (
        np.select([found.withheld, found.bound], [SUPPRESSED, LOWER_BOUND], ""),
        np.where(is_filling & (found.standing != "cannot-tell") & ~found.looks_incomplete, STILL_FILLING, ""),
        np.where(found.backlog, BACKLOG, ""),
        np.where(found.looks_incomplete, INCOMPLETE, ""),
        found.newest_note.map(_BY_NOTE).fillna(pd.Series(np.where(uncompared, UNCOMPARED, ""), found.index)),
        np.where(found.newest_excluded, EXCLUDED, ""),
        np.where(in_break(found.since, lead), IN_BREAK, ""),
        np.where((found.threshold_factor > 1) & found.nearness.notna(), RAISED, ""),
    )
    return ["; ".join(filter(None, own)) or None for own in zip(*kinds, strict=True)]


def alarm_warnings(run: Run, lead: Signal) -> pd.Series:
    """For each of the run's events, why an onset may not be a wave's."""
    events = run.events
    doubts = [possible_backlogs(pd.Index(events.region), events.date, run), in_break(events.date, lead)]
    warnings = pd.Series(np.select(doubts, [BACKLOG, IN_BREAK], ""), events.index, dtype="str")
    return warnings.where((events.event == "onset") & (warnings != ""))


def in_break(days: pd.Series, signal: Signal) -> pd.Series:
    inside = pd.Series(False, days.index)
    for known in signal.breaks:
        inside |= days.between(pd.Timestamp(known.start), pd.Timestamp(known.end))
    return inside


def _doubling(rate: pd.Series) -> pd.Series:
    return np.log(2) / rate.where(rate > 1e-9)


def _or_missing(words: pd.Series) -> pd.Series:
    return words.where(words != "")
