"""One region's seasons drawn over each other, week by week from their start."""

import pandas as pd
import plotly.graph_objects as go

from mast_dashboard.charts import amounts, style
from mast_dashboard.charts.seasons import Season, season_trace
from mast_dashboard.disclosure import Report
from mast_dashboard.query.settings import View
from mast_dashboard.season import season_words
from mast_dashboard.season.account import histories


def overlay_figure(report: Report, view: View, seasons: pd.DataFrame, chosen: str) -> go.Figure | None:
    """For a report on one region, with its rows of the season table. The `chosen` season's dates are the axis."""
    [(region, history)] = histories(report, view.season_week)
    factors, suffix = amounts.unit(report, [region], view)
    weeks = pd.Series(history.values, history.calendar.dates).clip(lower=0) * factors[region]
    if weeks.isna().all():
        return None
    # A part week would draw a fall.
    weeks = weeks[weeks.index <= pd.Timestamp(report.last_date)]
    front, traces = seasons.set_index("season").loc[chosen], []
    for row in seasons[::-1].itertuples():
        shift, own = front.first_day - row.first_day, weeks[row.first_day : row.last_day]
        season = Season(season_words.name(row.season), round(shift.days / 365), own.shift(freq=shift), shift)
        trace = season_trace(season)
        sizes = [9 * (day == row.peak_date) for day in own.index]
        traces.append(trace.update(mode="lines+markers", marker={"size": sizes, "opacity": 1, "line": {"width": 0}}))
    xaxis = {"type": "date", "tickformat": "%b", "range": style.days([front.first_day, front.last_day])}
    yaxis = {"title": {"text": f"A week{suffix}"}, "rangemode": "tozero"}
    return style.figure(traces, height=400, xaxis=xaxis, yaxis=yaxis, showlegend=True)
