"""A signal's values in the unit that the reader chose."""

import pandas as pd

from mast_dashboard.disclosure import Report
from mast_dashboard.query.settings import View
from mast_dashboard.text import words


def has_rates(report: Report, regions: list[str]) -> bool:
    return report.signal.unit == "count" and all(report.dataset.regions[name].population for name in regions)


def unit(report: Report, regions: list[str], view: View) -> tuple[pd.Series, str]:
    """What to multiply each region's values by, and what to add to a title."""
    if view.counts == "per-100k" and has_rates(report, regions):
        populations = pd.Series({name: report.dataset.regions[name].population for name in regions}, dtype=float)
        return 100_000 / populations, ", per 100,000"
    return (pd.Series(100.0, regions), ", %") if words.is_fraction(report.signal) else (pd.Series(1.0, regions), "")
