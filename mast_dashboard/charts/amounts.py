"""A signal's values in the unit that the reader chose."""

import pandas as pd

from mast_dashboard.analysis.result import Result
from mast_dashboard.query.settings import View
from mast_dashboard.text import words


def has_rates(result: Result, regions: list[str]) -> bool:
    return result.signal.unit == "count" and all(result.dataset.regions[name].population for name in regions)


def unit(result: Result, regions: list[str], view: View) -> tuple[pd.Series, str]:
    """What to multiply each region's values by, and what to add to a title."""
    if view.counts == "per-100k" and has_rates(result, regions):
        populations = pd.Series({name: result.dataset.regions[name].population for name in regions}, dtype=float)
        return 100_000 / populations, ", per 100,000"
    return (pd.Series(100.0, regions), ", %") if words.is_fraction(result.signal) else (pd.Series(1.0, regions), "")


def weekly(result: Result, regions: list[str]) -> pd.DataFrame:
    """By week, ending on the last date tested: totals of counts, and means of anything else.

    Jumps and drops are in. Daily backlogs are spread, or fortnightly reports would draw a comb.
    """
    signal, prepared = result.signal, result.live.prepared
    if signal.cadence == "weekly":
        return signal.until(result.last_date).values.reindex(columns=regions)
    days = prepared.lead.values[regions]
    if signal.unit == "count":
        days = pd.DataFrame(7 * prepared.evidence.spread[:, prepared.regions.get_indexer(regions)], days.index, regions)
    days = days.iloc[: prepared.lead_rows]
    weeks = days.rolling(7, min_periods=4).mean().iloc[6 + len(days) % 7 :: 7]
    return weeks.mask(weeks < result.least_shown)
