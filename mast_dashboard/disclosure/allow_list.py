"""The columns that a Report has, and what each takes. One that is not listed here reaches no reader."""

from collections.abc import Collection, Mapping
from enum import Enum, auto

import numpy as np
import pandas as pd

from data_sources import Signal
from mast_core.situation import Flag, flagged
from mast_dashboard.disclosure.masking import Mask


class WhenShown(Enum):
    """When a column has its value, in data with counts to hide."""

    ALWAYS = auto()
    """A call, or its date: readers and editors are told the same."""
    AS_A_COUNT = auto()
    """Hidden or banded, as the reports are."""
    COARSELY = auto()
    """Rounded, as it draws on other regions; and missing unless the region's last weeks are well above the hidden."""
    IF_EXACT = auto()
    """It can be solved for the counts behind it, so only where those are shown in full."""


CALLS = {
    **dict.fromkeys(("region", "kind", "call", "category", "provisional", "threshold_factor"), WhenShown.ALWAYS),
    **dict.fromkeys(("last_report", "since", "rise_began", "last_end"), WhenShown.ALWAYS),
    **dict.fromkeys(("latest", "week_before", "year_ago"), WhenShown.AS_A_COUNT),
    **dict.fromkeys(("chance_of_rise", "completeness", "grows_if_revised", "per_100k"), WhenShown.COARSELY),
    **dict.fromkeys(("nowcast", "nowcast_low", "nowcast_high"), WhenShown.COARSELY),
    **dict.fromkeys(("growth_rate", "growth_low", "growth_high"), WhenShown.IF_EXACT),
    **dict.fromkeys(("doubling_days", "doubling_low", "doubling_high"), WhenShown.IF_EXACT),
    **dict.fromkeys(("statistic", "threshold", "nearness", "set_aside"), WhenShown.IF_EXACT),
    **dict.fromkeys(("expected", "usual_low", "usual_high", "is_seasonal"), WhenShown.IF_EXACT),
    **dict.fromkeys(("test", "share_reporting"), WhenShown.ALWAYS),
}
ALARMS = {
    **dict.fromkeys(("region", "event", "date", "known_on"), WhenShown.ALWAYS),
    **dict.fromkeys(("change_date", "statistic", "threshold", "sigma"), WhenShown.IF_EXACT),
    **dict.fromkeys(("warning", "test"), WhenShown.ALWAYS),
}
# Of a watchlist on data with counts to hide.
SCANNED = ("signal", "level", "region", "group", "stands", "since", "rise_began", "test", "is_new")
NOTES = ("region", "date", "reason", "days")

# In bands: how high the last weeks must be for a coarse figure, and two weeks for the change between them.
WELL_ABOVE, COMPARABLE = 4, 10
RECENT_WEEKS, CHANCE_STEP = 4, 0.05
_WEEKS_BACK = {"latest": 0, "week_before": 1, "year_ago": 52}


def allowed(table: pd.DataFrame, columns: Mapping[str, WhenShown], exact: Collection[str] | None) -> pd.DataFrame:
    """`exact` are the regions whose counts are shown in full; None is all."""
    table = table[list(columns)]
    if exact is None:
        return table
    is_exact = table.region.isin(exact)
    return table.assign(
        **{name: table[name].where(is_exact) for name in columns if columns[name] == WhenShown.IF_EXACT}
    )


def masked_calls(calls: pd.DataFrame, mask: Mask, weeks: pd.DataFrame, signal: Signal) -> pd.DataFrame:
    """`weeks` are the weekly totals as they are shown."""
    counts = {
        name: mask.totals(
            calls[name], calls.region, calls.last_report - pd.Timedelta(weeks=_WEEKS_BACK[name]), 7 // signal.step_days
        )
        for name in CALLS
        if CALLS[name] == WhenShown.AS_A_COUNT
    }
    latest, step = counts["latest"], mask.least
    is_high = calls.region.map((weeks.tail(RECENT_WEEKS) >= WELL_ABOVE * step).all()).astype(bool)
    is_high = (is_high | (not mask.is_banded)) & latest.notna()
    per_100k = (calls.per_100k / calls.latest * latest).map(lambda rate: float(f"{rate:.3g}"))
    coarse = {
        "chance_of_rise": ((calls.chance_of_rise / CHANCE_STEP).round() * CHANCE_STEP).clip(0.05, 0.95).round(2),
        "completeness": calls.completeness.round(1),
        "per_100k": per_100k if mask.is_banded else calls.per_100k,
        "nowcast": (calls.nowcast / step).round() * step,
        "nowcast_low": calls.nowcast_low // step * step,
        "nowcast_high": -(-calls.nowcast_high // step) * step,
    }
    blank = {name: np.nan for name in CALLS if CALLS[name] == WhenShown.COARSELY}
    shown = blank | counts | {name: column.where(is_high) for name, column in coarse.items()}
    flags = {Flag.HIDDEN: calls.latest.notna() & latest.isna(), Flag.ROUNDED: latest.notna() & mask.is_banded}
    marked = flagged(list(calls.call), {flag: marks.to_numpy() for flag, marks in flags.items()})
    return calls.assign(**shown | {"call": marked, "grows_if_revised": calls.grows_if_revised & is_high})
