"""The documented columns of `status`, derived from each region's call. Nothing inside the product reads them back."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from mast_core.situation import Activity, Call, Category, Flag

# What the `warning` column can hold.
WARNINGS = {
    Flag.SUPPRESSED: "latest week suppressed",
    Flag.PARTLY_SUPPRESSED: "latest week is a lower bound",
    Flag.STILL_REPORTING: "last days still being reported",
    Flag.HOLIDAY: "holiday week: earlier call kept",
    Flag.POSSIBLE_BACKLOG: "alarm raised on an abrupt jump: possible backlog",
    Flag.INCOMPLETE: "looks incomplete",
    Flag.LOW_COVERAGE: "fewer hospitals reported than usual",
    Flag.COMMON_FALL: "the other diseases fell at once too",
    Flag.JUMP: "unusual jump: verify",
    Flag.CORRECTION: "negative correction",
    Flag.AFTER_SILENCE: "first report after a long silence",
    Flag.UNCOMPARED: "not testable yet: check by eye",
    Flag.EXCLUDED: "newest report excluded: the call is that of the report before",
    Flag.IN_BREAK: "alarm raised during a break in reporting",
    Flag.STALL: "alarm is for a decline that has stalled",
    Flag.THRESHOLD_RAISED: "threshold raised after unconfirmed waves",
    Flag.HIDDEN: "latest figure hidden",
    Flag.ROUNDED: "latest figure rounded down",
}
# The categories that share a value of `standing` with another.
_STANDINGS = {
    Category.LEVELLING_OFF: Category.LEVEL,
    Category.STALLED: Category.LEVEL,
    Category.USUAL: Category.LEVEL,
}
COLUMNS = (
    *("region", "status", "trend", "activity", "since", "last_report", "standing", "rise_began", "last_end"),
    *("growth_rate", "growth_low", "growth_high", "doubling_days", "doubling_low", "doubling_high"),
    *("statistic", "threshold", "nearness", "latest", "set_aside", "per_100k", "year_ago", "provisional"),
    *("completeness", "if_revised", "warning", "kind", "chance_of_rise", "nowcast", "nowcast_low", "nowcast_high"),
    *("activity_level", "week_before", "threshold_factor"),
)
# They go after any that a table adds to those, as later columns always do.
LATER_COLUMNS = ("test", "expected", "usual_low", "usual_high", "share_reporting")
_OF_CALL = ("status", "trend", "activity", "activity_level", "standing", "warning")


def status_table(calls: pd.DataFrame, **added: Any) -> pd.DataFrame:
    table = calls.assign(**_of_calls(calls.call))
    table["if_revised"] = pd.Series(Category.GROWING.value, table.index, "str").where(calls.grows_if_revised)
    if "parent" in calls:
        parents = _of_calls(calls.parent_call.dropna())
        added = {"parent": calls.parent, "parent_status": parents.status, "parent_standing": parents.standing} | added
    return table.assign(**added)[[*COLUMNS, *added, *LATER_COLUMNS]]


def standing(category: Category, has_baseline: bool = False) -> str:
    """Very low counts have been judged if they have a baseline, which shares and rates do not."""
    if category == Category.VERY_LOW:
        return str(Category.LEVEL if has_baseline else Category.CANNOT_TELL)
    return str(_STANDINGS.get(category, category))


def warning(flags: Flag) -> str:
    return "; ".join(WARNINGS[flag] for flag in flags)


def _of_calls(calls: pd.Series) -> pd.DataFrame:
    return pd.DataFrame(list(map(_of_call, calls)), calls.index, list(_OF_CALL), dtype="str")


@cache
def _of_call(call: Call) -> tuple[str | None, ...]:
    activity = Activity.LOW if call.activity == Activity.VERY_LOW else call.activity
    status = call.alarm if call.is_judged else call.obstacle
    values = (status, call.direction, activity, call.activity, standing(call.category, bool(call.usual)))
    return tuple(str(value) if value else None for value in (*values, warning(call.flags)))


def has(calls: pd.DataFrame, flags: Flag) -> np.ndarray:
    """The rows whose call has any of them."""
    return np.array([bool(call.flags & flags) for call in calls.call], bool)
