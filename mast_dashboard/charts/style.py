"""The one look of every chart."""

import math
from collections.abc import Sequence
from html import escape
from itertools import count
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.basedatatypes import BaseTraceType

from data_sources import Signal
from mast_core.arrays import Bools
from mast_dashboard.text import words

DAY_MILLISECONDS = 86_400_000
# assets/site.css crops as much.
CAPTION_HEIGHT, TOP_MARGIN = 76, 30
ACCENT = "#14557b"
ALARM = "#b4361b"
CAUTION = "#9a6700"
INK = "#1c2733"
MUTED = "#566372"
LEVEL = "#6a1fb0"
PALE = "#a9c3d6"
GRID = "#e6eaee"
ALARM_WASH = "rgba(180,54,27,0.08)"
GREY_WASH = "rgba(86,99,114,0.13)"
# From the colour-blind-safe schemes of Okabe and Ito and of Paul Tol.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#882255", "#e69f00", "#332288", "#56b4e9", "#999933", "#cc79a7", "#444444")
# A drawing in a PDF needs a font's own name.
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, Arial, 'DejaVu Sans', 'Noto Sans', sans-serif"

_AXIS = {"gridcolor": GRID, "zeroline": False, "automargin": True, "title": {"font": {"size": 12, "color": MUTED}}}
# Measuring each label, to hide one that overflows, took most of a chart's time to draw.
_AXIS |= {"ticklabeloverflow": "allow"}
TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": INK},
        "colorway": SERIES,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 12, "t": TOP_MARGIN, "b": 8},
        "xaxis": _AXIS | {"linecolor": "#c5ced6", "showline": True, "ticks": "outside", "tickcolor": "#c5ced6"},
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": "white", "font": {"family": FONT, "color": INK}, "namelength": -1},
    }
}
# The statistic goes on far past its crossing, so its axis ends at so many thresholds.
THRESHOLDS_SHOWN = 3

Trace: TypeAlias = dict[str, Any]
Figure: TypeAlias = go.Figure | dict[str, Any]


def figure(traces: Sequence[BaseTraceType | Trace], **layout: Any) -> go.Figure:
    return go.Figure(traces, layout | {"template": TEMPLATE})


def captioned(chart: Figure, title: str, lines: Sequence[str]) -> Figure:
    """With a head for the picture, which travels without its page. On the page, the style sheet crops it off."""
    layout, below = chart["layout"], "".join(f"<br>{text(line)}" for line in lines if line)
    layout["title"] = {
        "text": f"<b>{text(title)}</b>{below}",
        "font": {"size": 12},
        "x": 0.01,
        "y": 1,
        "yanchor": "top",
        "pad": {"t": 20},
    }
    margin = layout["margin"]
    margin["t"] = CAPTION_HEIGHT + (TOP_MARGIN if margin["t"] is None else margin["t"])
    return chart


def line(values: pd.Series, name: str, colour: str, **more: Any) -> Trace:
    look = {"type": "scatter", "mode": "lines", "name": name, "line": {"color": colour, "width": 2}}
    return over_time(values, 4) | look | more


def text(users_text: str) -> str:
    """Plotly reads tags in names, labels and hover text."""
    return escape(users_text, quote=False)


def numbers(values: ArrayLike, decimals: int = 3) -> list[float | None]:
    return [None if value != value else value for value in np.asarray(values, dtype=float).round(decimals).tolist()]


def days(dates: Any) -> list[str]:
    return np.datetime_as_string(np.asarray(dates, dtype="datetime64[D]")).tolist()


def over_time(series: pd.Series, decimals: int = 3) -> dict[str, Any]:
    """A trace's x and y."""
    return {"x": days(series.index), "y": numbers(series, decimals)}


def evenly_spaced(series: pd.Series, shown: Bools) -> dict[str, Any]:
    """The same for a regular grid, with gaps where not shown. It spares sending every date."""
    if not shown.any():
        return {"x": [], "y": []}
    first, last = np.flatnonzero(shown)[[0, -1]]
    step = series.index[min(1, len(series) - 1)] - series.index[0]
    values = np.where(shown, series, np.nan)[first : last + 1]
    return {"x0": days([series.index[first]])[0], "dx": max(step.days, 1) * DAY_MILLISECONDS, "y": values.round(3)}


def round_levels(highest: float) -> list[float]:
    """An axis's marks, from zero to the first round number that holds `highest`, in whole steps."""
    steps = (size * 10.0**power for power in count() for size in (1, 2, 5))
    step = next(step for step in steps if 5 * step >= highest)
    return [step * place for place in range(math.ceil(highest / step) + 1)]


def panels(titles: list[str], heights: list[float], gap: float = 0.075) -> dict[str, Any]:
    """Layout for y axes stacked top down over one time axis, each under its title."""
    layout: dict[str, Any] = {"annotations": [], "xaxis": {"type": "date", "anchor": axis(len(titles) - 1)}}
    top, unit = 1.0, (1 - gap * (len(titles) - 1)) / sum(heights)
    for place, (title, height) in enumerate(zip(titles, heights, strict=True)):
        layout[axis(place).replace("y", "yaxis")] = {"domain": [max(top - height * unit, 0), top], "fixedrange": True}
        position = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append({"text": f"<b>{title}</b>", "showarrow": False} | position)
        top -= height * unit + gap
    return layout


def axis(place: int) -> str:
    return f"y{place + 1}" if place else "y"


def band(first: Any, last: Any, colour: str, name: str, in_legend: bool = True) -> dict[str, Any]:
    """A span of dates shaded behind every panel."""
    x0, x1 = days([first, last])
    area = {"type": "rect", "xref": "x", "yref": "paper", "x0": x0, "x1": x1, "y0": 0, "y1": 1, "layer": "below"}
    return area | {
        "fillcolor": colour,
        "line": {"width": 0},
        "name": name,
        "legendgroup": name,
        "showlegend": in_legend,
    }


def share_axis(signal: Signal) -> dict[str, str]:
    """For values that are drawn as they are held."""
    return {"tickformat": "~%", "hoverformat": ".2%"} if words.is_fraction(signal) else {}


def corners(steps: pd.Series) -> pd.Series:
    """Only the points that a stepped line needs."""
    steps = steps.dropna()
    return steps[(steps.diff() != 0) | (steps.index == steps.index.max())]


def plain_figure(traces: Sequence[Trace], **layout: Any) -> dict[str, Any]:
    """For a chart that follows a slider: Plotly's own classes take longer than the test does. The tests check it."""
    return {"data": list(traces), "layout": {"margin": {"t": TOP_MARGIN}, "template": TEMPLATE} | layout}
