"""Each region on the last date, apart from its alarm: whether it can be judged, its direction, and how high it is."""

import numpy as np
import pandas as pd

from mast_core.arrays import Floats, Ints
from mast_core.parallel import each_block
from mast_core.realtime import Note, Prepared
from mast_core.realtime.parameters import WEEK
from mast_core.situation import activity
from mast_core.situation.context import Context, beyond_ignored
from mast_core.situation.direction import NewestWeek, direction
from mast_core.situation.doubts import doubts, due_rows
from mast_core.situation.growth import recent_growth
from mast_core.situation.weeks import count_size, weekly_totals, without_breaks, worth_of_a_count
from mast_core.windows import at_rows, carried_forward, last_row_where

# A week rests on one report if it has no more than so many, or a day under this share of the week before's.
FEW_REPORTS, COLLAPSED_DAY = 2, 0.6
BANDS = [f"{level}_above" for level in activity.LEVELS[1:]]


def describe(prepared: Prepared, context: Context) -> pd.DataFrame:
    """By region, all that does not depend on R or δ.

    `doubt` is one of `doubts.CANNOT_TELL`, or empty. `call_row` is the row whose statistic the call goes by.
    """
    return pd.concat(each_block(lambda block: _describe(prepared.part(block), context), len(prepared.regions)))


def _describe(prepared: Prepared, context: Context) -> pd.DataFrame:
    evidence, per_week = prepared.evidence, WEEK // prepared.lead.step_days
    heard = (evidence.span > 0) | (evidence.note == Note.NEGATIVE) | (evidence.note == Note.AFTER_SILENCE)
    last = last_row_where(heard)[-1]
    due, excluded = due_rows(prepared, context.reported_to)
    doubt = doubts(prepared, heard, last, due)
    stale = doubt == "stale"
    newest_note = np.take_along_axis(evidence.note, last[None], axis=0)[0]

    values, quantum = _believed(prepared), count_size(prepared, last)
    usable = last_row_where(~np.isnan(values))[-1]
    context = context.at(prepared.regions, prepared.dates[usable])
    shortfall = context.shortfall(prepared.dates)

    def totals_of(rows: Floats) -> Floats:
        totals = weekly_totals(rows, usable, prepared.lead.step_days, activity.WEEKS_NEEDED) / quantum
        return without_breaks(totals, prepared.lead, usable)

    dropped = newest_note == Note.DROP
    totals = totals_of(values * np.exp(beyond_ignored(shortfall)))
    newest = _newest_week(prepared, usable, shortfall)
    heading = direction(totals, newest, context)
    incomplete = heading.looks_incomplete | (dropped & (per_week > 1))
    last_sound = usable - per_week * newest.weeks_covered
    doubted = heading.looks_incomplete & (np.arange(len(values))[:, None] > last_sound)
    values = np.where(doubted, np.nan, values)
    totals = totals_of(values)
    bands = activity.activity_bands(totals)
    values = values * np.exp(shortfall)
    growth = recent_growth(prepared, values)

    totals = carried_forward(totals)
    level = activity.activity_level(totals[-1], bands)
    few_and_low = (doubt == "too-few") & np.isin(level, activity.LEVELS[:2])
    is_low = activity.is_surely_low(totals, bands) | (not prepared.lead.are_proportions)
    level = np.select([stale | (few_and_low & ~is_low), few_and_low], ["", "very-low"], level)
    clear = doubt == ""
    before_doubt = np.where(heading.looks_incomplete, last_sound, last - 1)
    return pd.DataFrame(
        {
            "doubt": doubt,
            "chance": np.where(clear | (doubt == "too-short"), heading.chance, np.nan),
            "scattering": heading.scattering,
            "rose": heading.rose,
            "fell": heading.fell,
            "newest_rose": heading.newest_rose,
            "looks_incomplete": incomplete & ~stale,
            "newest_excluded": excluded & ~stale,
            "call_row": np.select([incomplete, excluded], [before_doubt, due], len(values) - 1),
            "activity_level": level,
            "last_report": prepared.dates[last].where(last >= 0),
            "newest_note": newest_note,
            "rate": np.where(clear, growth.rate, np.nan),
            "rate_low": np.where(clear, growth.low, np.nan),
            "rate_high": np.where(clear, growth.high, np.nan),
            "latest": _week_as_reported(prepared, last),
            "week_before": _week_as_reported(prepared, last - per_week),
            "set_aside": _week_set_aside(prepared, last),
            "year_ago": _week_as_reported(prepared, last - 52 * per_week),
        }
        | dict(zip(BANDS, bands * worth_of_a_count(prepared.lead), strict=True)),
        index=prepared.regions,
    )


def _believed(prepared: Prepared) -> Floats:
    """Backlogs spread, and a day's lone jump or drop left out. A week's is often real, and is judged as a week."""
    return prepared.trusted() if prepared.lead.step_days == 1 else prepared.evidence.spread


def _newest_week(prepared: Prepared, last: Ints, shortfall: Floats) -> NewestWeek:
    evidence, per_week = prepared.evidence, WEEK // prepared.lead.step_days
    week = last - np.arange(per_week)[:, None]
    spans, drops = np.nan_to_num(at_rows(evidence.span, week)).astype(int), at_rows(evidence.note, week) == Note.DROP
    collapsed = drops & (at_rows(evidence.spread, week) < COLLAPSED_DAY * at_rows(evidence.spread, week - per_week))
    # Where the newest week is always this short, the test calls it a drop every week.
    is_usual = np.exp(-at_rows(shortfall, last[None])[0]) <= prepared.parameters.drop_factor
    return NewestWeek(
        abrupt=drops[0] & (per_week == 1) & ~is_usual,
        one_report=((spans > 0).sum(axis=0) <= FEW_REPORTS) | collapsed.any(axis=0),
        weeks_covered=np.maximum(spans[0] // per_week, 1),
    )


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
