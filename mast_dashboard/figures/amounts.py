"""A signal's values in the unit that the reader chose."""

import pandas as pd

from data_sources import Signal
from mast_dashboard.analysis.result import Result
from mast_dashboard.analysis.settings import View
from mast_dashboard.present import words


def has_rates(result: Result, regions: list[str]) -> bool:
    return result.signal.unit == "count" and all(result.dataset.regions[name].population for name in regions)


def unit(result: Result, regions: list[str], view: View) -> tuple[pd.Series, str]:
    """What to multiply each region's values by, and what to add to a title."""
    if view.counts == "per-100k" and has_rates(result, regions):
        populations = pd.Series({name: result.dataset.regions[name].population for name in regions}, dtype=float)
        return 100_000 / populations, ", per 100,000"
    return (pd.Series(100.0, regions), ", %") if words.is_fraction(result.signal) else (pd.Series(1.0, regions), "")


def weekly(signal: Signal, regions: list[str]) -> pd.DataFrame:
    """As reported, by week ending on the last date's weekday: totals of counts, and means of anything else."""
    values = signal.values.reindex(columns=regions)
    if signal.cadence == "weekly":
        return values
    weeks = values.rolling(7, min_periods=1)
    return (weeks.sum() if signal.unit == "count" else weeks.mean()).iloc[6 + len(values) % 7 :: 7]
