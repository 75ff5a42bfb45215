"""The worked example, and the paper's operating curves."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from mast_core.arrays import Floats
from mast_core.calibration.operating import OperatingCurve
from mast_dashboard.charts import style
from mast_dashboard.paper.example import TURN_DAY, Example
from mast_dashboard.paper.experiments import Experiment
from mast_dashboard.query.settings import Settings

_LOOKS = {"MAST": (style.ACCENT, "circle-open"), "Page": (style.SERIES[1], "square-open")}


def example_figure(example: Example, settings: Settings) -> go.Figure:
    dots = {"mode": "markers", "marker": {"color": style.ACCENT, "size": 4}, "showlegend": False}
    dashed = {"color": style.INK, "width": 1, "dash": "dash", "shape": "hv"}
    traces = [
        _daily("True level", example.expected, 0, mode="lines", line={"color": style.PALE, "width": 3}),
        _daily("Count", example.counts, 0, **dots),
        _daily("Daily ratio", example.ratios, 1, **dots),
        _daily(
            "Evidence", example.statistic, 2, mode="lines", line={"color": style.ACCENT, "width": 2}, showlegend=False
        ),
        _daily("Threshold", example.thresholds, 2, mode="lines", line=dashed),
        _alarm_marks("False alarm", example.false_alarms, example, style.CAUTION, "x"),
    ]
    shapes = [_rule(TURN_DAY, "Growth begins", style.MUTED, "right"), *_ratio_rules(settings)]
    if example.delay:
        alarm = TURN_DAY + example.delay
        traces.append(_alarm_marks("Alarm", [alarm], example, style.ALARM, "triangle-up"))
        shapes.append(_rule(alarm, "Alarm", style.ALARM, "left"))
    layout = style.panels(["1. Daily counts", "2. Daily ratio, over three weeks", "3. Evidence of growth"], [1, 1, 1.1])
    layout["xaxis"] |= {"type": "linear", "title": {"text": "Day"}, "range": [0, len(example.counts)]}
    layout["yaxis"] |= {"type": "log", "dtick": "D2", "tickformat": ",d"}
    layout["yaxis3"]["range"] = [0, style.THRESHOLDS_SHOWN * float(np.nanmax(example.thresholds))]
    return style.figure(traces, height=540, shapes=shapes, **layout)


def _daily(name: str, values: Floats, panel: int, **look: Any) -> go.Scatter:
    return go.Scatter(
        x=list(range(len(values))), y=style.numbers(values, 4), name=name, yaxis=style.axis(panel), **look
    )


def _alarm_marks(name: str, days: list[int], example: Example, colour: str, symbol: str) -> go.Scatter:
    marker = {"color": colour, "size": 12, "symbol": symbol}
    heights = style.numbers(example.statistic[days])
    return go.Scatter(x=days, y=heights, mode="markers", name=name, yaxis=style.axis(2), marker=marker)


def _rule(day: int, name: str, colour: str, anchor: str) -> dict[str, Any]:
    label = {"text": name, "font": {"color": colour}, "textposition": "end", "textangle": 0}
    place = {"type": "line", "x0": day, "x1": day, "yref": "paper", "y0": 0, "y1": 1}
    return place | {"line": {"color": colour, "width": 1}, "label": label | {"xanchor": anchor, "yanchor": "top"}}


def _ratio_rules(settings: Settings) -> list[dict[str, Any]]:
    levels = [1.0] if settings.detector == "page" else sorted({settings.delta_low, settings.delta_high})
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "yref": style.axis(1)}
    return [across | {"y0": y, "y1": y, "line": {"color": style.INK, "width": 1, "dash": "dot"}} for y in levels]


def operating_figure(experiment: Experiment) -> go.Figure:
    """Risk against delay, with the paper's simulated points and straight lines where there are any."""
    traces = []
    for name, curve in experiment.curves.items():
        colour, symbol = _LOOKS[name]
        traces.append(_curve(name, curve, "", mode="lines", line={"color": colour, "width": 2.5}))
        if extrapolation := experiment.extrapolations.get(name):
            marker, line = {"color": colour, "symbol": symbol, "size": 9}, {"color": colour, "width": 1.2}
            traces += [
                _curve(name, extrapolation.simulated, ", simulated", mode="markers", marker=marker),
                _curve(name, extrapolation.line, ", extrapolated", mode="lines", line=line | {"dash": "dash"}),
            ]
    risk_axis = {"type": "log", "dtick": 2, "tickformat": ".0e", "range": [-10.2, -1.6]}
    return style.figure(
        traces,
        height=360,
        xaxis={"title": {"text": "Mean delay, days"}, "rangemode": "tozero"},
        yaxis=risk_axis | {"title": {"text": "Risk: false alarms per quiet day"}},
    )


def _curve(detector: str, curve: OperatingCurve, kind: str, **look: Any) -> go.Scatter:
    return go.Scatter(
        x=style.numbers(curve.delay),
        y=curve.risk.tolist(),
        name=detector + kind,
        legendgroup=detector,
        showlegend=not kind,
        hovertemplate="%{fullData.name}: %{x:.1f} days at %{y:.1e}<extra></extra>",
        **look,
    )
