"""An agency's own level, applied to a report's figures."""

import weakref

import pandas as pd
from pydantic import Field

from mast_core.situation.agency_level import periods_at_level
from mast_dashboard.analysis.result import Result
from mast_dashboard.caching import memoised
from mast_dashboard.disclosure.report import Report
from mast_dashboard.query.values import Validated


class AgencyLevel(Validated):
    """`on` is a week's figure in the signal's own unit, or else its count `per_100k`."""

    on: float = Field(gt=0)
    per_100k: bool = False
    weeks_below: int = Field(default=2, ge=1, le=26)

    @memoised(16, lambda rule, report: (rule, weakref.ref(report)))
    def in_reported_units(self, report: Report) -> pd.Series:
        """By region. It is missing where a rate needs an unknown population, or where "on" would give a count away."""
        places = report.dataset.regions
        sizes = pd.Series({name: places[name].population for name in report.regions}, dtype=float)
        levels = self.on * sizes / 100_000 if self.per_100k else pd.Series(self.on, sizes.index)
        if report._mask is None or report.signal.unit != "count":
            return levels
        by_week = (
            (lambda days: days.resample("W-SAT").sum(min_count=1))
            if report.signal.cadence == "daily"
            else pd.DataFrame.copy
        )
        return levels.mask(levels.index.isin(report._mask.only_just_reach(levels, by_week)))

    def periods(self, report: Report) -> pd.DataFrame:
        """A row per period: region, on and off, each the last day of a week."""
        return periods_at_level(_weeks(report._result, self.in_reported_units(report)), 1, self.weeks_below)


def _weeks(result: Result, levels: pd.Series) -> pd.DataFrame:
    """As shares of the level. Daily reports go by MMWR weeks, so that a date does not move from one day to the next."""
    values = result.inputs.series[0].values
    if result.signal.cadence == "weekly":
        return values / levels
    weeks = values.resample("W-SAT")
    reports = weeks.count()
    # Many systems never report at weekends.
    is_whole = reports >= reports.where(reports > 0).median()
    if result.signal.unit != "count":
        return weeks.mean().where(is_whole) / levels
    # A week that is over but lacks reports can reach the level, and cannot be known to lie below it.
    shares, is_over = weeks.sum() / levels, (reports.index <= values.index[-1])[:, None]
    return shares.where(is_whole | ((shares >= 1) & is_over))
