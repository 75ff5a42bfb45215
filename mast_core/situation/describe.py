"""Each region on the last date, apart from its alarm: whether it can be judged, its direction, and how high it is."""

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mast_core.arrays import Bools, Floats, Ints
from mast_core.parallel import each_block
from mast_core.realtime import Prepared, QualityFlag
from mast_core.realtime.parameters import WEEK
from mast_core.situation import activity
from mast_core.situation.call import Activity, Obstacle
from mast_core.situation.context import Context, beyond_ignored
from mast_core.situation.growth import recent_growth
from mast_core.situation.heading import NewestWeek, heading
from mast_core.situation.obstacles import due_rows, obstacles
from mast_core.situation.parameters import YEAR, CallParameters
from mast_core.situation.weeks import (
    count_size,
    pooled_week,
    weekly_totals,
    without_breaks,
    without_holiday_dips,
    worth_of_a_count,
)
from mast_core.windows import at_rows, carried_forward, last_row, last_row_where, or_zero

BANDS = [f"{level}_above" for level in list(Activity)[1:]]
COVERAGE_MARKS = ("is_short", "is_low", "fell_together")


class Indicators(NamedTuple):
    """By region, what its figures say up to one week: its `Heading`, its activity and its growth a day.

    `call_row` is the row whose statistic goes with it.
    """

    chance: Floats
    looks_incomplete: Bools
    scattering: Bools
    newest_rose: Bools
    rose: Bools
    fell: Bools
    activity: Ints
    rate: Floats
    rate_low: Floats
    rate_high: Floats
    call_row: Ints


@dataclass(frozen=True, eq=False)
class Description:
    """All that does not depend on R or δ. `figures` is by region, and its `obstacle` is empty where there is none.
    Its `boldness` multiplies the lead of a chance that has been too timid, once the direction is settled.

    `readings` has a row with every report, and then one without each week that is a lower bound.
    """

    figures: pd.DataFrame
    readings: Indicators
    parameters: CallParameters

    @cached_property
    def columns(self) -> SimpleNamespace:
        return columns_as_arrays(self.figures)


def columns_as_arrays(table: pd.DataFrame) -> SimpleNamespace:
    """On a few dozen regions, a step takes pandas a hundred times as long as NumPy."""
    return SimpleNamespace(**{name: column.to_numpy() for name, column in table.items()})


def describe(prepared: Prepared, context: Context) -> Description:
    figures, readings = zip(
        *each_block(lambda block: _describe(prepared.part(block), context), len(prepared.regions)), strict=True
    )
    most = max(len(block.chance) for block in readings)
    # A region with fewer readings than another repeats its last.
    joined = (
        np.hstack([np.pad(part, ((0, most - len(part)), (0, 0)), "edge") for part in parts])
        for parts in zip(*readings, strict=True)
    )
    return Description(pd.concat(figures), Indicators(*joined), context.parameters)


def _describe(prepared: Prepared, context: Context) -> tuple[pd.DataFrame, Indicators]:
    lead, evidence, parameters = prepared.lead, prepared.evidence, context.parameters
    per_week, rows = WEEK // lead.step_days, np.arange(len(prepared.dates))[:, None]
    has_report = (
        (evidence.span > 0) | (evidence.note == QualityFlag.NEGATIVE) | (evidence.note == QualityFlag.AFTER_SILENCE)
    )
    has_report |= evidence.note == QualityFlag.THIN
    # A zero that is still being reported is no silence.
    has_report |= (evidence.note == QualityFlag.SILENT) & lead.incomplete_rows(everywhere=True)
    last = last_row(has_report)
    due, excluded = due_rows(prepared, context.reported_to, parameters)
    obstacle = obstacles(prepared, has_report, last, due, parameters)
    newest_note = np.take_along_axis(evidence.note, last[None], axis=0)[0]

    values, last_sound = _believed(prepared), at_rows(last_row_where(~prepared.lower_bounds()), last[None])[0]
    weeks_bound = or_zero(np.ceil((last - last_sound) / per_week))
    most = int(min(weeks_bound.max(), parameters.longest_delay_weeks))
    newest_span = np.take_along_axis(evidence.span, last[None], axis=0)[0]
    newest, bands = _reading(prepared, values, last, obstacle, context)
    readings = [newest._replace(call_row=np.where(excluded & ~newest.looks_incomplete, due, newest.call_row))]
    for back in range(1, most + 1):
        cut = last - np.maximum(back * per_week, newest_span)
        earlier, _ = _reading(prepared, np.where(rows <= cut, values, np.nan), cut, obstacle, context)
        earlier = earlier._replace(call_row=np.minimum(earlier.call_row, cut))
        applies = (back <= weeks_bound) & ~np.isnan(earlier.chance)
        readings.append(Indicators(*(np.where(applies, *pair) for pair in zip(earlier, readings[-1], strict=True))))
    figures = {
        "obstacle": obstacle,
        "boldness": np.maximum(context.skill[context.regions.get_indexer(prepared.regions)], 1),
        "is_holiday": lead.holiday_rows()[last] & ~np.take_along_axis(lead.incomplete_rows(), last[None], axis=0)[0],
        **{name: at_rows(getattr(evidence.coverage, name), last[None])[0] == 1 for name in COVERAGE_MARKS},
        "share_reporting": at_rows(evidence.coverage.share, last[None])[0],
        "newest_excluded": excluded & (obstacle != Obstacle.STALE),
        "last_report": prepared.dates[last].where(last >= 0),
        "newest_note": newest_note,
        "latest": _week_as_reported(prepared, last),
        "week_before": _week_as_reported(prepared, last - per_week),
        "set_aside": _week_set_aside(prepared, last),
        "year_ago": _week_as_reported(prepared, last - YEAR * per_week),
    } | dict(zip(BANDS, bands * worth_of_a_count(lead), strict=True))
    return pd.DataFrame(figures, prepared.regions), Indicators(*map(np.stack, zip(*readings, strict=True)))


def _reading(
    prepared: Prepared, values: Floats, last: Ints, obstacle: np.ndarray, context: Context
) -> tuple[Indicators, Floats]:
    """With the bands of activity. `last` is the row of each region's last report, usable or not."""
    lead, parameters, per_week = prepared.lead, context.parameters, WEEK // prepared.lead.step_days
    resolution = count_size(prepared, np.maximum(last, 0))
    values = without_holiday_dips(values, resolution, lead)
    usable = last_row(~np.isnan(values))
    context = context.at(prepared.regions, prepared.dates[usable])
    shortfall = context.shortfall(prepared.dates)

    def totals_of(rows: Floats) -> Floats:
        weeks = parameters.activity_weeks + parameters.recent_weeks
        return without_breaks(weekly_totals(rows, usable, lead.step_days, weeks, parameters) / resolution, lead, usable)

    newest = _newest_week(prepared, usable, shortfall, parameters)
    moved = heading(totals_of(values * np.exp(beyond_ignored(shortfall, parameters))), newest, context)
    is_dropped_day = (at_rows(prepared.evidence.note, last[None])[0] == QualityFlag.DROP) & (per_week > 1)
    before_drop = usable - per_week * newest.weeks_covered
    values = np.where(moved.looks_incomplete & (np.arange(len(values))[:, None] > before_drop), np.nan, values)
    totals = totals_of(values)
    bands, top = activity.activity_bands(totals, parameters)
    growth = recent_growth(prepared, values * np.exp(shortfall), parameters)

    totals, is_stale = carried_forward(totals), obstacle == Obstacle.STALE
    level = activity.activity_level(totals, bands, lead.are_counts, parameters)
    few_and_low = (obstacle == Obstacle.TOO_FEW) & (level >= 0) & (level <= 1)
    is_low = activity.is_surely_low(totals, top, parameters) | (not lead.are_proportions)
    reading = Indicators(
        **vars(moved) | {"looks_incomplete": (moved.looks_incomplete | is_dropped_day) & ~is_stale},
        activity=np.select([is_stale | (few_and_low & ~is_low), few_and_low], [activity.UNKNOWN, 0], level),
        rate=growth.rate,
        rate_low=growth.low,
        rate_high=growth.high,
        call_row=np.select([moved.looks_incomplete, is_dropped_day], [before_drop, last - 1], len(values) - 1),
    )
    return reading, bands


def _believed(prepared: Prepared) -> Floats:
    """Backlogs spread, and a day's lone jump or drop left out. A week's is often real, and is judged as a week."""
    evidence = prepared.evidence
    return prepared.trusted() if prepared.lead.step_days == 1 else evidence.spread * evidence.coverage.make_up


def _newest_week(prepared: Prepared, last: Ints, shortfall: Floats, parameters: CallParameters) -> NewestWeek:
    evidence, per_week = prepared.evidence, WEEK // prepared.lead.step_days
    week = last - np.arange(per_week)[:, None]
    spans, drops = (
        or_zero(at_rows(evidence.span, week)).astype(int),
        at_rows(evidence.note, week) == QualityFlag.DROP,
    )
    week_before = at_rows(evidence.spread, week - per_week)
    collapsed = drops & (at_rows(evidence.spread, week) < parameters.collapsed_day * week_before)
    # Where the newest week is always this short, the test calls it a drop every week.
    is_usual = np.exp(-at_rows(shortfall, last[None])[0]) <= prepared.parameters.drop_factor
    return NewestWeek(
        abrupt=drops[0] & (per_week == 1) & ~is_usual,
        one_report=((spans > 0).sum(axis=0) <= parameters.few_reports) | collapsed.any(axis=0),
        weeks_covered=np.maximum(spans[0] // per_week, 1),
    )


def _week_as_reported(prepared: Prepared, last: Ints) -> Floats:
    """The total of the seven days to a row, with nothing set aside; for proportions and rates, their mean.

    Where reports regularly cover more than a week, it is a week's share.
    """
    lead = prepared.lead
    span = or_zero(at_rows(prepared.evidence.span, last[None])).astype(int)
    regular = at_rows(prepared.evidence.span, last - span) * lead.step_days > 7
    weeks_covered = np.where(regular & (span * lead.step_days > 7), span * lead.step_days / 7, 1)[0]
    week = at_rows(lead.values.to_numpy(float), rows := last - np.arange(7 // lead.step_days)[:, None])
    days = (~np.isnan(week)).sum(axis=0)
    plain = np.where(
        days > 0, np.nansum(week, axis=0) / (weeks_covered if lead.are_counts else np.maximum(days, 1)), np.nan
    )
    return plain if lead.denominator is None else np.where(np.isnan(pooled := pooled_week(lead, rows)), plain, pooled)


def _week_set_aside(prepared: Prepared, last: Ints) -> Floats:
    """How much of the latest week's count is in jumps that the test did not use."""
    rows = last - np.arange(7 // prepared.lead.step_days)[:, None]
    jumped = (at_rows(prepared.evidence.note, rows) == QualityFlag.JUMP) & prepared.lead.are_counts
    return np.where(jumped, at_rows(prepared.lead.values.to_numpy(float), rows), 0).sum(axis=0)
