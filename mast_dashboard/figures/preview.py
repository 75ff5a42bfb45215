"""A file's series just as they were read, so that a misreading shows."""

from data_sources import Signal
from mast_dashboard.figures import style

MOST_REGIONS = 6


def preview_figure(signal: Signal) -> style.Figure:
    """The largest regions. Markers show a report that stands alone between gaps."""
    largest = signal.values.abs().max().nlargest(MOST_REGIONS).index
    look = {"type": "scatter", "mode": "lines+markers", "line": {"width": 1.4}, "marker": {"size": 3}}
    traces = [look | style.over_time(signal.values[name], 6) | {"name": style.text(name[:40])} for name in largest]
    return style.figure(
        traces,
        height=300,
        showlegend=True,
        hovermode="x unified",
        xaxis={"type": "date"},
        yaxis={"rangemode": "tozero", "fixedrange": True},
    )
