"""Which dates a chart shows, and which of them were not ordinary."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mast_core.arrays import Floats
from mast_dashboard.analysis.result import Result
from mast_dashboard.charts import style
from mast_dashboard.query.settings import EVERY_REGION, View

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


class Doubt(NamedTuple):
    first: pd.Timestamp
    last: pd.Timestamp
    name: str


def shown_span(result: Result, view: View) -> Span:
    dates, settings = result.signal.values.index, result.settings
    first, last = dates[0], min(dates[-1], pd.Timestamp(settings.end or dates[-1]))
    if settings.method == "published":
        monitored = result.statistic.dropna(how="all").index
        return Span(max(first, monitored[0] - LEAD_IN), monitored[-1]) if len(monitored) else Span(first, last)
    if view.focus and first <= (focus := pd.Timestamp(view.focus)) <= last:
        return Span(max(first, focus - YEAR / 2), min(last, focus + YEAR / 2))
    if view.history == "all":
        return Span(first, last)
    if view.history == "quarter":
        return Span(max(first, last - YEAR / 4), last)
    return Span(max(first, pd.Timestamp(settings.start) - LEAD_IN if settings.start else last - YEAR), last)


def doubts(result: Result, regions: list[str], span: Span) -> list[Doubt]:
    """Breaks in reporting, excluded dates and incomplete days, cut to the span."""
    day, step = pd.Timedelta(days=1), pd.Timedelta(days=result.signal.step_days)
    found = [
        Doubt(pd.Timestamp(known.start), pd.Timestamp(known.end), "Break in reporting")
        for signal in result.inputs.signals
        for known in signal.breaks
    ]
    found += [
        Doubt(pd.Timestamp(first) - day, pd.Timestamp(last) + step, "Excluded")
        for region, first, last in result.inputs.excluded
        if region in (EVERY_REGION, *regions)
    ]
    if result.settings.incomplete_days:
        found.append(Doubt(pd.Timestamp(result.inputs.until), result.signal.values.index[-1], "Incomplete"))
    inside = (doubt for doubt in found if doubt.last >= span.first and doubt.first <= span.last)
    return [Doubt(max(first, span.first), min(last, span.last), name) for first, last, name in inside]


def doubt_bands(result: Result, regions: list[str], span: Span) -> list[dict[str, Any]]:
    label = {"font": {"size": 11, "color": style.MUTED}, "textposition": "top left", "textangle": 0, "xanchor": "left"}
    return [
        style.band(first, last, style.GREY_WASH, name, in_legend=False) | {"label": label | {"text": name}}
        for first, last, name in doubts(result, regions, span)
    ]
