"""The table of regions, as the overview and the brief both show it."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import pandas as pd

from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.status import HIDDEN, INCOMPLETE, LOWER_BOUND, SUPPRESSED
from mast_dashboard.present import words
from mast_dashboard.present.labels import ACTIVITIES, DOUBTS, STANDINGS, shown_as


class Column(NamedTuple):
    """`width` is the least that it needs, in pixels."""

    name: str
    title: str
    width: int = 100
    is_number: bool = False
    largest_first: bool = True


class Cell(NamedTuple):
    """`note` and `warning` go under the text. `standing` gives it that badge, and `path` is a sparkline's."""

    text: str = ""
    note: str = ""
    warning: str = ""
    standing: str = ""
    href: str = ""
    path: str = ""


COLUMNS = (
    Column("region", "Region", 128, largest_first=False),
    Column("standing", "Status", 154, largest_first=False),
    Column("chance_of_rise", "Chance of a rise", 108),
    Column("activity_level", "Activity", 82),
    Column("latest", "Latest week", 80, is_number=True),
    Column("per_100k", "Per 100,000", 74, is_number=True),
    Column("year_ago", "Same week last year", 76, is_number=True),
    Column("since", "Alarm raised", 120),
    Column("doubling_days", "Doubling time", 82, largest_first=False),
)
# These need a long past, a population or a rise, which many tables lack.
OPTIONAL = ("activity_level", "per_100k", "year_ago", "doubling_days")
# An area is named for two counties.
AREA_WIDTH = 190


def status_columns(status: pd.DataFrame) -> list[Column]:
    name, *rest = (column for column in COLUMNS if column.name not in OPTIONAL or status[column.name].notna().any())
    return [name._replace(width=AREA_WIDTH) if (status.kind == "hsa").any() else name, *rest]


def status_cells(row: Any, result: Result) -> dict[str, Cell]:
    """By column."""
    near, signal = result.last_date, result.signal
    is_behind = pd.notna(row.latest) and row.last_report.date() < near
    latest = [words.change(row.latest, row.week_before), f"to {words.short_day(row.last_report, near)}" * is_behind]
    began = "" if pd.isna(row.since) else f"rise from {row.rise_began:%b} {row.rise_began.day}"
    skips_latest = INCOMPLETE in str(row.warning) and row.activity_level in ACTIVITIES
    doubling = words.DASH if pd.isna(row.doubling_days) else words.counted(round(row.doubling_days), "day")
    return {
        "region": Cell(row.region, "total" * (row.kind == "total")),
        "standing": standing_cell(row, result),
        "chance_of_rise": Cell(words.percent(row.chance_of_rise), words.likelihood(row.chance_of_rise)),
        "activity_level": Cell(ACTIVITIES.get(row.activity_level, words.DASH), "before drop" * skips_latest),
        "latest": Cell(latest_figure(row, result), ", ".join(filter(None, latest))),
        "per_100k": Cell(words.number(row.per_100k)),
        "year_ago": Cell(words.figure(row.year_ago, signal)),
        "since": Cell(words.short_day(row.since, near), began),
        "doubling_days": Cell(doubling),
    }


def standing_cell(row: Any, result: Result) -> Cell:
    shown, note = shown_as(row), ""
    if shown == "cannot-tell":
        since = f" since {words.short_day(row.last_report, result.last_date)}" * (row.status == "stale")
        note = "" if is_suppressed(row) else DOUBTS[row.status] + since
    elif shown == "watch":
        note = f"{words.nearness(row.nearness)} to an alarm"
    given = row.warning.split("; ") if isinstance(row.warning, str) else []
    # The figure itself says these.
    warnings = [one for one in given if one not in (LOWER_BOUND, HIDDEN)]
    return Cell(STANDINGS[shown].label, parents_call(row) or note, "; ".join(warnings), shown)


def parents_call(row: Any) -> str:
    """As in "North: growing", for a row that has a parent's call beside its own."""
    if not isinstance(getattr(row, "parent", None), str):
        return ""
    shown = shown_as(SimpleNamespace(standing=row.parent_standing, status=row.parent_status, activity=""))
    return f"{row.parent}: {STANDINGS[shown].label.lower()}"


def is_suppressed(row: Any) -> bool:
    return SUPPRESSED in str(row.warning)


def latest_figure(row: Any, result: Result) -> str:
    if HIDDEN in str(row.warning):
        is_counted = result.signal.unit == "count" and LOWER_BOUND not in row.warning
        return f"under {result.least_shown:,}" if is_counted else "hidden"
    at_least = "at least " * (LOWER_BOUND in str(row.warning))
    return "suppressed" if is_suppressed(row) else at_least + words.figure(row.latest, result.signal)
