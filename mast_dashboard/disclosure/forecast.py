"""The hub's ensemble forecast that goes with a report. We make none of our own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd

from data_sources.forecasts import Forecast, newest_forecast
from data_sources.registry import SOURCES
from mast_dashboard.config import DOWNLOAD_TIMEOUT
from mast_dashboard.disclosure.report import Report

COLUMNS = ["region", "date", "median", "low", "high", "published", "low_50", "high_50"]
# One comes out every week, and a holiday can hold it up.
OLD_AFTER = timedelta(days=10)
# The newest week is often revised upward, so it must lie well under an interval to be outside it.
LEAST_COMPLETE = 0.5


@dataclass(frozen=True, eq=False)
class WeeksAhead:
    """`forecast` is the newest by `day`. `is_offered` says that a hub forecasts this signal at all.

    `reported` has the figures of the week of the `last_report`, by region.
    """

    day: date
    last_report: date
    is_offered: bool
    forecast: Forecast | None = None
    notes: tuple[str, ...] = ()
    reported: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_old(self) -> bool:
        return bool(self.forecast and self.day - self.forecast.published > OLD_AFTER)

    def rows(self, regions: list[str]) -> pd.DataFrame:
        if self.forecast is None:
            return pd.DataFrame(columns=COLUMNS)
        table = self.forecast.table.assign(published=pd.Timestamp(self.forecast.published))
        return table.loc[table.region.isin(regions), COLUMNS].reset_index(drop=True)

    def is_overtaken(self, region: str) -> bool:
        """Whether a week that it forecast has since come in outside its interval."""
        rows, reported = self.rows([region]), self.reported.get(region, float("nan"))
        week = rows[rows.date == pd.Timestamp(self.last_report)]
        return bool(((week.high < reported) | (week.low * LEAST_COMPLETE > reported)).any())

    def unreported(self, region: str) -> pd.DataFrame:
        """By date, the region's weeks after the last report; none if that has overtaken the forecast."""
        rows = self.rows([region]).set_index("date")[["low", "low_50", "median", "high_50", "high"]]
        return rows[(rows.index > pd.Timestamp(self.last_report)) & (not self.is_overtaken(region))].astype(float)


def weeks_ahead(report: Report, timeout: float | None = DOWNLOAD_TIMEOUT) -> WeeksAhead:
    source, settings, last = SOURCES.get(report.dataset.provenance.id), report.settings, report.last_date
    day = settings.as_of or date.today()
    if source is None or source.ensemble is None or source.ensemble.signal != report.signal.name:
        return WeeksAhead(day, last, is_offered=False)
    if settings.end and settings.end < report.signal.values.index[-1].date():
        # A later forecast was made from reports that the window leaves out.
        day = min(day, last + timedelta(days=6))
    forecast, notes = newest_forecast(source, source.ensemble, day, last, timeout)
    reported = report.signal.until(last).values.iloc[-1].to_dict()
    return WeeksAhead(day, last, True, forecast, tuple(notes), reported)
