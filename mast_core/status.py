"""Where each region stands on the last date: what the test says, which way it is going, and how high it is."""

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats, Ints
from mast_core.growth import recent_growth
from mast_core.realtime import Note, Prepared, Run
from mast_core.windows import at_rows, carried_forward, last_row_where, trailing_mean

CANNOT_TELL = ("stale", "too-short", "too-few")
FEWEST_COUNTS = 20
WATCH_SHARE = 0.5
RHYTHM_DAYS = 56
# Daily reporters miss a long weekend now and then.
GRACE_DAYS = 3
ACTIVITY_WEEKS, FEWEST_ACTIVITY_WEEKS = 156, 52
ACTIVITY_LEVELS = {"very-high": 0.9, "high": 0.75, "moderate": 0.5}


def describe(prepared: Prepared) -> pd.DataFrame:
    """By region, all that does not depend on R or δ. `doubt` is one of CANNOT_TELL, or empty."""
    return pd.concat(map(_describe, prepared.blocks()))


def _describe(prepared: Prepared) -> pd.DataFrame:
    evidence = prepared.evidence
    heard = (evidence.span > 0) | (evidence.note == Note.NEGATIVE) | (evidence.note == Note.AFTER_SILENCE)
    last = last_row_where(heard)[-1]
    doubt = np.select([_stale(prepared, heard, last), _too_short(prepared), _too_few(prepared)], CANNOT_TELL, "")
    growth = recent_growth(prepared)
    clear = doubt == ""
    return pd.DataFrame(
        {
            "doubt": doubt,
            "trend": np.where(clear, growth.trend, ""),
            "activity": np.where(doubt == "stale", "", _activity(prepared, last)),
            "last_report": prepared.dates[last].where(last >= 0),
            "newest_note": np.take_along_axis(evidence.note, last[None], axis=0)[0],
            "rate": np.where(clear, growth.rate, np.nan),
            "rate_low": np.where(clear, growth.low, np.nan),
            "rate_high": np.where(clear, growth.high, np.nan),
            "latest": _week_as_reported(prepared, last),
            "set_aside": _week_set_aside(prepared, last),
            "year_ago": _week_as_reported(prepared, last - 364 // prepared.lead.step_days),
        },
        index=prepared.regions,
    )


def assess(run: Run, described: pd.DataFrame) -> pd.DataFrame:
    """`described`, with each region's status. `since` and `rise_began` date a wave that has not ended."""
    growing, statistic, threshold = run.waves.growing[-1], run.waves.statistic[-1], run.thresholds[-1]
    nearness = np.where(growing, np.nan, np.minimum(statistic / threshold, 1))
    verdict = np.select([growing, nearness > WATCH_SHARE], ["growing", "watch"], "not-growing")
    last_events = run.events.drop_duplicates("region", keep="last").set_index("region").reindex(described.index)
    return described.assign(
        status=np.where(described.doubt == "", verdict, described.doubt),
        since=last_events.date.where(growing),
        rise_began=last_events.rise_began.where(growing),
        last_end=last_events.date.where(~growing),
        statistic=statistic,
        threshold=threshold,
        nearness=np.where(described.doubt == "", nearness, np.nan),
    )


def _stale(prepared: Prepared, heard: Bools, last: Ints) -> Bools:
    """Silent for longer than the region's rhythm: the second longest wait between its recent reports."""
    step_days = prepared.lead.step_days
    rows = np.maximum(last + np.arange(-RHYTHM_DAYS // step_days, 1)[:, None], 0)
    waits = np.diff(np.take_along_axis(last_row_where(heard), rows, axis=0), axis=0)
    rhythm = np.clip(np.sort(waits, axis=0)[-2] * step_days, step_days, prepared.parameters.longest_report_days)
    # Another signal may be published a little ahead of the first.
    now = max(prepared.lead_rows, len(heard) - prepared.parameters.lead_silent_days // step_days) - 1
    silent_days = (now - last) * step_days
    return (last >= 0) & (silent_days >= rhythm + (GRACE_DAYS if step_days == 1 else 0))


def _too_short(prepared: Prepared) -> Bools:
    """Nothing to compare the last week's reports with: at the start, and after a long gap or a break."""
    last_report = last_row_where(prepared.evidence.span > 0)[-1]
    last_compared = last_row_where(~np.isnan(prepared.evidence.sd) | ~np.isnan(prepared.steps.sd))[-1]
    returning = last_row_where(prepared.evidence.note == Note.AFTER_SILENCE)[-1] > last_compared
    return (last_compared < 0) | returning | ((last_report - last_compared) * prepared.lead.step_days >= 7)


def _too_few(prepared: Prepared) -> Bools:
    end = prepared.lead_rows
    recent = prepared.evidence.spread[max(end - 28 // prepared.lead.step_days, 0) : end]
    return np.round(np.nansum(recent, axis=0) / prepared.evidence.quantum[end - 1], 3) < FEWEST_COUNTS


def _activity(prepared: Prepared, last: Ints) -> np.ndarray:
    """The latest week's level among the region's own weeks of the last three years."""
    week = 7 // prepared.lead.step_days
    levels = np.round(trailing_mean(prepared.trusted(), week), 6)
    now = carried_forward(levels)[-1]
    past = at_rows(levels, last - week * np.arange(1, ACTIVITY_WEEKS + 1)[:, None])
    weeks = (~np.isnan(past)).sum(axis=0)
    below = (past < now).sum(axis=0) / np.maximum(weeks, 1)
    reached = [below >= share for share in ACTIVITY_LEVELS.values()]
    return np.select([weeks < FEWEST_ACTIVITY_WEEKS, *reached], ["", *ACTIVITY_LEVELS], "low")


def _week_as_reported(prepared: Prepared, last: Ints) -> Floats:
    """The total of the seven days to a row, with nothing set aside; for proportions and rates, their mean.

    Where reports regularly cover more than a week, it is a week's share.
    """
    lead = prepared.lead
    span = np.nan_to_num(at_rows(prepared.evidence.span, last[None])).astype(int)
    regular = at_rows(prepared.evidence.span, last - span) * lead.step_days > 7
    weeks_covered = np.where(regular & (span * lead.step_days > 7), span * lead.step_days / 7, 1)[0]
    week = at_rows(lead.values.to_numpy(float), last - np.arange(7 // lead.step_days)[:, None])
    days = (~np.isnan(week)).sum(axis=0)
    return np.where(
        days > 0, np.nansum(week, axis=0) / (weeks_covered if lead.are_counts else np.maximum(days, 1)), np.nan
    )


def _week_set_aside(prepared: Prepared, last: Ints) -> Floats:
    """How much of the latest week's count is in jumps that the test did not use."""
    rows = last - np.arange(7 // prepared.lead.step_days)[:, None]
    jumped = (at_rows(prepared.evidence.note, rows) == Note.JUMP) & prepared.lead.are_counts
    return np.where(jumped, at_rows(prepared.lead.values.to_numpy(float), rows), 0).sum(axis=0)
