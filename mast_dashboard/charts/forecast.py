"""The hub's forecast, drawn after a curve."""

import pandas as pd
import plotly.graph_objects as go

from mast_dashboard.charts import style
from mast_dashboard.disclosure import WeeksAhead
from mast_dashboard.text import words

# The interval's name, the columns of its edges, and its colour.
INTERVALS = (("90%", "low", "high", "rgba(20,85,123,0.16)"), ("50%", "low_50", "high_50", "rgba(20,85,123,0.28)"))
HALF_WEEK = pd.Timedelta(days=3)


def outline(weeks: pd.DataFrame, low: str, high: str) -> pd.Series:
    """Round an interval, by date. It reaches into the first and last week, so that one week alone has a width."""
    ends = [weeks.iloc[:1].shift(freq=-HALF_WEEK), weeks, weeks.iloc[-1:].shift(freq=HALF_WEEK)]
    return pd.concat([*(part[high] for part in ends), *(part[low].iloc[::-1] for part in ends[::-1])])


def forecast_name(ahead: WeeksAhead) -> str:
    published = ahead.forecast and words.short_day(ahead.forecast.published, ahead.last_report)
    return f"{'Old forecast' if ahead.is_old else 'Forecast'} of {published}"


def forecast_traces(weeks: pd.DataFrame, ahead: WeeksAhead) -> list[go.Scatter]:
    if weeks.empty:
        return []
    bands = [
        go.Scatter(
            **style.over_time(outline(weeks, low, high), 4),
            mode="none",
            fill="toself",
            fillcolor=colour,
            name=f"{name} interval",
            hoverinfo="skip",
            legendrank=1002,
        )
        for name, low, high, colour in INTERVALS
    ]
    shown = weeks.map(words.number)
    median = go.Scatter(
        **style.over_time(weeks["median"], 4),
        mode="lines+markers",
        name=forecast_name(ahead),
        line={"color": style.ACCENT, "dash": "dot", "width": 1.5},
        marker={"color": "white", "size": 6, "line": {"color": style.ACCENT, "width": 1.5}},
        text=[f"{w.median}<br>50%: {w.low_50} to {w.high_50}<br>90%: {w.low} to {w.high}" for w in shown.itertuples()],
        hovertemplate="Forecast for %{x|%b %-d, %Y}: %{text}<extra></extra>",
        legendrank=1001,
    )
    return [*bands, median]
