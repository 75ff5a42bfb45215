"""The agency's own level on a chart of one region: its line, and a bar under the weeks that it was on."""

import pandas as pd
import plotly.graph_objects as go

from mast_dashboard.charts import style
from mast_dashboard.charts.timespan import Span
from mast_dashboard.disclosure import AgencyLevel, Report
from mast_dashboard.text.annotation_words import LEVEL


def level_height(rule: AgencyLevel | None, report: Report) -> float:
    """A week's figure, for a report on one region; 0 if there is none to draw."""
    return float(rule.in_reported_units(report).fillna(0).iloc[0]) if rule else 0


def periods_in(rule: AgencyLevel, report: Report, span: Span) -> list[Span]:
    periods = rule.periods(report).fillna({"off": pd.Timestamp(report.last_date)})
    inside = periods[(periods.off >= span.first) & (periods.on <= span.last)]
    return [Span(max(row.on, span.first), min(row.off, span.last)) for row in inside.itertuples()]


def level_traces(rule: AgencyLevel | None, report: Report, span: Span, factor: float) -> list[go.Scatter]:
    """`factor` turns a week's figure into the chart's unit. A level on other figures has only its bar, on the axis."""
    if rule is None or report.regions[0] not in rule.judged(report).met:
        return []
    height = factor * line_at if (line_at := level_height(rule, report)) else 0
    line = {"color": style.LEVEL, "width": 1.5, "dash": "dash"}
    ends = [day for period in periods_in(rule, report, span) for day in (*style.days(period), None)]
    on = go.Scatter(
        x=ends,
        y=[day and height for day in ends],
        mode="lines+markers",
        name="Level on",
        cliponaxis=False,
        line={"color": style.LEVEL, "width": 4},
        marker={"symbol": "square", "size": 7},
        hovertemplate="%{x|%b %-d, %Y}<extra></extra>",
    )
    dashes = go.Scatter(x=span.axis_range(), y=[height] * 2, mode="lines", name=LEVEL, line=line, hoverinfo="skip")
    return [dashes, on] if height else [on]
