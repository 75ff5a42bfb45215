"""A call's reason in one sentence, and whether its week is a record."""

from typing import Any

import pandas as pd

from mast_core.situation import Activity, Category, Flag
from mast_dashboard.disclosure import Report
from mast_dashboard.text import explanation, words
from mast_dashboard.text.columns import chance_of, latest_figure
from mast_dashboard.text.labels import CATEGORIES

# The least change in a week that a reader would set against a call of a rise or a fall, and against one of no trend.
MOVE, LARGE_MOVE = 0.005, 0.2
# A record must beat so many earlier weeks, and is news for so many.
FEWEST_EARLIER_WEEKS, RECENT_WEEKS = 52, 3
_DOUBTFUL = Flag.JUMP | Flag.POSSIBLE_BACKLOG | Flag.AFTER_SILENCE
_RISING = (Category.GROWING, Category.WATCH, Category.RISING)


def why(row: Any, report: Report) -> str:
    """`report` holds this region alone."""
    category = row.category
    if not row.call.direction or row.call.usual:
        usual = "" if category == Category.CANNOT_TELL else explanation.against_usual(row, report)
        return usual or explanation.verdict(row, report)
    chance = f"the chance of a rise is {words.percent(chance_of(row))}" if pd.notna(chance_of(row)) else ""
    near = f"the evidence is {words.nearness(row.nearness)} of the way to an alarm" if pd.notna(row.nearness) else ""
    began = words.short_day(row.rise_began, report.last_date)
    if category == Category.GROWING and Flag.STALL not in row.call.flags:
        reason = f"since {began}, reports have risen by more than noise explains"
    elif chance and category == Category.LEVELLING_OFF:
        reason = f"an alarm stands, but {chance}"
    elif chance and category in (Category.PAST_PEAK, Category.DECLINING):
        reason = f"recent weeks have fallen, and {chance}"
    elif chance and near and category in (Category.WATCH, Category.RISING, Category.LEVEL):
        reason = f"{near}, and {chance}"
    else:
        reason = CATEGORIES[category].meaning.removesuffix(".")
    return words.capitalised("; ".join(filter(None, [reason, _despite(row, report)]))) + "."


def _despite(row: Any, report: Report) -> str:
    """Where the latest week seems to say otherwise."""
    if not (row.week_before > 0 and row.latest >= 0 and report.are_comparable(row.latest, row.week_before)):
        return ""
    if Flag.INCOMPLETE in row.call.flags:
        # Its own warning says so.
        return ""
    move = row.latest / row.week_before - 1
    if row.category in _RISING and move < -MOVE:
        if report.is_incomplete(row.last_report):
            return "the latest week is lower, but is still being reported"
        if row.nowcast >= row.week_before:
            return "late reports should undo the latest week's dip"
        return "one lower week does not undo that"
    is_falling = row.category in (Category.PAST_PEAK, Category.DECLINING)
    if row.category not in _RISING and move > (MOVE if is_falling else LARGE_MOVE):
        return "one higher week does not undo that"
    return "one lower week is not yet a fall" if not is_falling and move < -LARGE_MOVE else ""


def record_week(report: Report) -> pd.Timestamp | None:
    """For a report on one region: the highest week of its series, if that is one of the last and is not in doubt."""
    row = report.calls.iloc[0]
    if (
        report.hides_counts
        or row.call.activity not in (Activity.HIGH, Activity.VERY_HIGH)
        or row.call.flags & _DOUBTFUL
    ):
        return None
    weeks = report.weeks(report.regions).iloc[:, 0]
    earlier, recent = weeks.iloc[:-RECENT_WEEKS].dropna(), weeks.iloc[-RECENT_WEEKS:]
    is_doubted = (report.notes.reason.eq("jump") & (report.notes.date > recent.index[0] - pd.Timedelta(weeks=1))).any()
    is_record = len(earlier) >= FEWEST_EARLIER_WEEKS and recent.max() > earlier.max() and not is_doubted
    return recent.idxmax() if is_record else None


def record_sentence(report: Report) -> str:
    if (week := record_week(report)) is None:
        return ""
    row, first = report.calls.iloc[0], report.weeks(report.regions).iloc[:, 0].first_valid_index()
    figure = f", at {latest_figure(row, report)}," if week == row.last_report else ""
    day = words.short_day(week, report.last_date)
    return f"The week to {day}{figure} is the highest on record, in figures from {first:%b %Y}."
