"""The table of regions, as the overview and the brief both show it."""

import math
from typing import Any, NamedTuple

import pandas as pd

from mast_core.situation import Activity, Category, Flag, Obstacle
from mast_dashboard.disclosure import Report, warning
from mast_dashboard.text import words
from mast_dashboard.text.labels import ACTIVITIES, CATEGORIES, OBSTACLES


class Column(NamedTuple):
    """`width` is the least that it needs, in pixels."""

    name: str
    title: str
    width: int = 100
    is_number: bool = False
    largest_first: bool = True


class Cell(NamedTuple):
    """`note` and `warning` go under the text. `standing` and `activity` give a badge, and `path` a sparkline."""

    text: str = ""
    note: str = ""
    warning: str = ""
    standing: Category | None = None
    href: str = ""
    path: str = ""
    activity: Activity | None = None


COLUMNS = (
    Column("region", "Region", 122, largest_first=False),
    Column("standing", "Status", 150, largest_first=False),
    Column("chance_of_rise", "Chance of a rise", 104),
    Column("activity_level", "Activity", 76),
    Column("latest", "Latest week", 84, is_number=True),
    Column("per_100k", "Per 100,000", 68, is_number=True),
    Column("year_ago", "Same week last year", 76, is_number=True),
    Column("since", "Alarm, on figures to", 114),
    Column("doubling_days", "Doubling time", 76, largest_first=False),
)
# These need a long past, a population or a rise, which many tables lack.
OPTIONAL = ("activity_level", "per_100k", "year_ago", "doubling_days")
# An area is named for two counties.
AREA_WIDTH = 190


def status_columns(calls: pd.DataFrame) -> list[Column]:
    figures = calls.assign(activity_level=[call.activity for call in calls.call])
    name, *rest = (column for column in COLUMNS if column.name not in OPTIONAL or figures[column.name].notna().any())
    return [name._replace(width=AREA_WIDTH) if (calls.kind == "hsa").any() else name, *rest]


def status_cells(row: Any, report: Report) -> dict[str, Cell]:
    """By column."""
    near, signal, call = report.last_date, report.signal, row.call
    is_behind = pd.notna(row.latest) and row.last_report.date() < near
    latest = [latest_change(row, report), f"to {words.short_day(row.last_report, near)}" if is_behind else ""]
    began = "" if pd.isna(row.since) else f"rise from {row.rise_began:%b} {row.rise_began.day}"
    skips_latest = call.activity and Flag.INCOMPLETE in call.flags
    doubling = words.DASH if pd.isna(row.doubling_days) else words.counted(round(row.doubling_days), "day")
    return {
        "region": Cell(row.region, "total" if row.kind == "total" else ""),
        "standing": standing_cell(row, report),
        "chance_of_rise": Cell(words.percent(chance_of(row)), words.likelihood(chance_of(row))),
        "activity_level": Cell(ACTIVITIES.get(call.activity, words.DASH), "before drop" if skips_latest else ""),
        "latest": Cell(latest_figure(row, report), ", ".join(filter(None, latest))),
        "per_100k": Cell(words.number(row.per_100k)),
        "year_ago": Cell(words.figure(row.year_ago, signal)),
        "since": Cell(words.short_day(row.since, near), "" if Flag.STALL in call.flags else began),
        "doubling_days": Cell(doubling),
    }


def standing_cell(row: Any, report: Report) -> Cell:
    call, note = row.call, ""
    if call.category == Category.CANNOT_TELL and Flag.SUPPRESSED not in call.flags:
        since = f" since {words.short_day(row.last_report, report.last_date)}"
        is_late = call.obstacle == Obstacle.STALE and Flag.LOW_COVERAGE not in call.flags
        note = OBSTACLES[call.obstacle] + (since if is_late else "")
    elif call.category == Category.ABOVE_USUAL and pd.notna(row.expected):
        note = f"{usual_counts(row)} a week is usual"
    elif call.category == Category.WATCH and pd.notna(row.nearness):
        note = f"{words.nearness(row.nearness)} to an alarm"
    # The figure itself says these.
    flags = call.flags & ~(Flag.PARTLY_SUPPRESSED | Flag.HIDDEN | Flag.ROUNDED)
    if call.category == Category.STALLED:
        flags &= ~Flag.STALL
    return Cell(
        CATEGORIES[call.category].label,
        parents_call(row) or note,
        warning(flags),
        call.category,
        activity=call.activity,
    )


def usual_counts(row: Any) -> str:
    return f"{row.usual_low:,.0f} to {row.usual_high:,.0f}" if row.usual_high else "0"


def parents_call(row: Any) -> str:
    """As in "North: growing", for a row that has a parent's call beside its own."""
    if not isinstance(getattr(row, "parent", None), str):
        return ""
    return f"{row.parent}: {CATEGORIES[row.parent_call.category].label.lower()}"


def chance_of(row: Any) -> float:
    """None is shown beside a call that has no direction."""
    return row.chance_of_rise if row.call.direction else math.nan


def latest_figure(row: Any, report: Report) -> str:
    flags = row.call.flags
    if Flag.HIDDEN in flags:
        is_counted = row.region not in report.withheld and Flag.PARTLY_SUPPRESSED not in flags
        return f"under {report.band:,}" if is_counted else "hidden"
    if Flag.ROUNDED in flags and Flag.PARTLY_SUPPRESSED not in flags:
        return f"{words.number(row.latest)}–{words.number(row.latest + report.band_width(row.region))}"
    at_least = "at least " if Flag.PARTLY_SUPPRESSED in flags else ""
    return "suppressed" if Flag.SUPPRESSED in flags else at_least + words.figure(row.latest, report.signal)


def latest_change(row: Any, report: Report, beside: str = "") -> str:
    """As in "down 34%". A week that is still being reported has not been seen to fall."""
    if report.is_incomplete(row.last_report) and row.latest <= row.week_before:
        return "so far"
    if not report.are_comparable(row.latest, row.week_before):
        return ""
    return f"{change}{beside}" if (change := words.change(row.latest, row.week_before)) else ""
