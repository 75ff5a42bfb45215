"""A file's series just as they were read, so that a misreading shows."""

import plotly.graph_objects as go

from data_sources import Signal
from mast_dashboard.charts import style

MOST_REGIONS = 6


def preview_figure(signal: Signal) -> go.Figure:
    """The largest regions. Markers show a report that stands alone between gaps."""
    largest = signal.values.abs().max().nlargest(MOST_REGIONS).index
    look = {"mode": "lines+markers", "line": {"width": 1.4}, "marker": {"size": 3}}
    traces = [
        go.Scatter(**style.over_time(signal.values[name], 6), name=style.text(name[:40]), **look) for name in largest
    ]
    return style.figure(
        traces,
        height=300,
        showlegend=True,
        hovermode="x unified",
        xaxis={"type": "date"},
        yaxis={"rangemode": "tozero", "fixedrange": True} | style.share_axis(signal),
    )
