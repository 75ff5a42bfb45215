"""The record's charts: the chance's reliability, risk asked against risk realised, and each method's trade-off."""

from itertools import cycle
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from mast_core.evaluation import CallScore
from mast_dashboard.charts import style
from mast_dashboard.track_record.backtest import Backtest

_RISK_AXIS = {"type": "log", "dtick": 1, "tickformat": ".0e"}
_SYMBOLS = ("circle", "circle-open", "square", "diamond", "triangle-up", "cross", "x", "star", "triangle-down")


def reliability_figure(calls: CallScore) -> go.Figure | None:
    bands = calls.reliability
    if bands.empty:
        return None
    axis = {"range": [0, 1.02], "tickformat": ".0%", "dtick": 0.25}
    seen = go.Scatter(
        x=style.numbers(bands.mean_chance),
        y=style.numbers(bands.share_rose),
        customdata=bands.calls.tolist(),
        mode="lines+markers",
        name="What followed",
        marker={"color": style.ACCENT, "size": 9},
        hovertemplate="%{customdata:,} calls of about %{x:.0%}: %{y:.0%} rose<extra></extra>",
    )
    return style.figure(
        [_diagonal([0, 1], "As stated"), seen],
        height=380,
        xaxis=axis | {"title": {"text": "Chance of a rise, as stated on the day"}},
        yaxis=axis | {"title": {"text": "Share that rose"}},
    )


def risk_figure(contest: Backtest) -> go.Figure | None:
    """Only the risks that these data have enough quiet days to check."""
    records = [record for record in contest.records if not record.model_only]
    if not records:
        return None
    asked = np.array([record.risk for record in records])
    low, high = np.array([record.score.risk_interval for record in records]).T
    floor = asked.min() / 20
    realised = np.maximum([record.score.realised_risk for record in records], floor)
    ends = [asked.min() / 1.5, asked.max() * 1.5]
    bars = {"array": (high - realised).tolist(), "arrayminus": (realised - np.maximum(low, floor)).tolist()}
    seen = go.Scatter(
        x=asked.tolist(),
        y=realised.tolist(),
        mode="markers",
        name="Realised, with its 95% interval",
        marker={"color": style.ACCENT, "size": [13 if risk == contest.risk else 7 for risk in asked]},
        error_y=bars | {"color": style.ACCENT, "thickness": 1, "width": 0},
        text=[f"{one.score.false_alarms} false alarms, {one.expected_false_alarms:.0f} allowed" for one in records],
        hovertemplate="R = %{x:.1e}: %{text}<extra></extra>",
    )
    return style.figure(
        [_diagonal(ends, "As asked"), seen],
        height=380,
        xaxis=_RISK_AXIS | {"title": {"text": "Risk asked for, R"}},
        yaxis=_RISK_AXIS | {"title": {"text": "False alarms per quiet day"}},
    )


def _diagonal(ends: list[float], name: str) -> go.Scatter:
    line = {"color": style.MUTED, "dash": "dash", "width": 1}
    return go.Scatter(x=ends, y=ends, mode="lines", name=name, line=line, hoverinfo="skip")


def tradeoff_figure(contest: Backtest, measure: Literal["mean_delay", "caught"]) -> go.Figure | None:
    traces = []
    looks = zip(cycle((style.ACCENT, style.ACCENT, *style.SERIES[1:])), cycle(_SYMBOLS))
    for place, (contender, (colour, symbol)) in enumerate(zip(contest.contenders, looks, strict=False)):
        points = sorted((s.realised_risk, getattr(s, measure)) for s in contender.scores if s.false_alarms and s.waves)
        if points:
            risks, values = zip(*points, strict=True)
            line = {"color": colour, "width": 1.2 if place else 3, "dash": "dot" if place == 1 else "solid"}
            look = {"line": line, "marker": {"symbol": symbol, "size": 5}, "zorder": int(place == 0)}
            traces.append(go.Scatter(x=risks, y=values, mode="lines+markers", name=contender.name, **look))
    if not traces:
        return None
    yaxis = {"title": {"text": "Share of waves caught"}, "tickformat": ".0%", "range": [0, 1.03]}
    if measure == "mean_delay":
        yaxis = {"title": {"text": "Mean delay, days"}, "rangemode": "tozero", "hoverformat": ".1f"}
    rule = {"type": "line", "x0": contest.risk, "x1": contest.risk, "yref": "paper", "y0": 0, "y1": 1}
    return style.figure(
        traces,
        height=440,
        xaxis=_RISK_AXIS | {"title": {"text": "Realised risk: false alarms per quiet day"}, "hoverformat": ".1e"},
        yaxis=yaxis,
        shapes=[rule | {"line": {"color": style.MUTED, "width": 1, "dash": "dash"}}],
    )
