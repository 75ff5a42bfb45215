"""Which dates a chart shows, and which of them were not ordinary."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_dashboard.charts import style
from mast_dashboard.disclosure import Report
from mast_dashboard.query.settings import View
from mast_dashboard.query.values import EVERY_REGION

YEAR = pd.Timedelta(days=365)
LEAD_IN = pd.Timedelta(days=45)


class Span(NamedTuple):
    first: pd.Timestamp
    last: pd.Timestamp

    def axis_range(self) -> list[str]:
        margin = max((self.last - self.first) / 60, pd.Timedelta(days=4))
        return style.days([self.first - margin, self.last + margin])

    def positions(self, dates: Any, left: float, right: float) -> Floats:
        """Along an axis drawn from `left` to `right`. A date outside the span goes to its edge."""
        elapsed = (pd.DatetimeIndex(dates) - self.first).days.to_numpy(float)
        return (left + (right - left) * np.clip(elapsed / max((self.last - self.first).days, 1), 0, 1)).round(1)

    def month_ticks(self, most: int) -> pd.DatetimeIndex:
        months = pd.date_range(self.first, self.last, freq="MS")
        return months[:: max(math.ceil(len(months) / most), 1)]


class Focus(NamedTuple):
    first: pd.Timestamp
    last: pd.Timestamp
    name: str
    text: str


class FlaggedPeriod(NamedTuple):
    first: pd.Timestamp
    last: pd.Timestamp
    name: str


def shown_span(report: Report, view: View) -> Span:
    dates, settings = report.signal.values.index, report.settings
    first, last = dates[0], min(dates[-1], pd.Timestamp(settings.end or dates[-1]))
    if settings.method == "published":
        monitored = report.statistic.dropna(how="all").index
        return Span(max(first, monitored[0] - LEAD_IN), monitored[-1]) if len(monitored) else Span(first, last)
    if view.focus and first <= (focus := pd.Timestamp(view.focus)) <= last:
        return Span(max(first, focus - YEAR / 2), min(last, focus + YEAR / 2))
    if view.history == "all":
        return Span(first, last)
    if view.history == "quarter":
        return Span(max(first, last - YEAR / 4), last)
    return Span(max(first, pd.Timestamp(settings.start) - LEAD_IN if settings.start else last - YEAR), last)


def flagged_periods(report: Report, regions: list[str], span: Span) -> list[FlaggedPeriod]:
    """Breaks in reporting, excluded dates and incomplete days, cut to the span."""
    day, step = pd.Timedelta(days=1), pd.Timedelta(days=report.signal.step_days)
    periods = [
        FlaggedPeriod(pd.Timestamp(known.start), pd.Timestamp(known.end), "Break in reporting")
        for signal in report.signals
        for known in signal.breaks
    ]
    periods += [
        FlaggedPeriod(pd.Timestamp(first) - day, pd.Timestamp(last) + step, "Excluded")
        for region, first, last in report.excluded
        if region in (EVERY_REGION, *regions)
    ]
    if report.settings.incomplete_days:
        periods.append(FlaggedPeriod(pd.Timestamp(report.until), report.signal.values.index[-1], "Incomplete"))
    inside = (period for period in periods if period.last >= span.first and period.first <= span.last)
    return [FlaggedPeriod(max(first, span.first), min(last, span.last), name) for first, last, name in inside]


def flagged_bands(report: Report, regions: list[str], span: Span) -> list[dict[str, Any]]:
    label = {"font": {"size": 11, "color": style.MUTED}, "textposition": "top left", "textangle": 0, "xanchor": "left"}
    return [
        style.band(first, last, style.GREY_WASH, name, in_legend=False) | {"label": label | {"text": name}}
        for first, last, name in flagged_periods(report, regions, span)
    ]
