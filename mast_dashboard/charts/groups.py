"""One region's age or sex groups, together."""

from collections.abc import Mapping
from itertools import cycle

import plotly.graph_objects as go

from mast_dashboard.charts import amounts, style
from mast_dashboard.charts.timespan import Span
from mast_dashboard.disclosure import Report
from mast_dashboard.query.settings import View


def groups_figure(groups: Mapping[str, Report], region: str, view: View, span: Span) -> go.Figure | None:
    """As rates only if every group has its population."""
    if not groups:
        return None
    if not all(amounts.has_rates(report, [region]) for report in groups.values()):
        view = view.model_copy(update={"counts": "reported"})
    traces, suffix = [], ""
    for (label, report), colour in zip(groups.items(), cycle(style.SERIES)):
        factors, suffix = amounts.unit(report, [region], view)
        weeks = report.weeks([region])[region].loc[span.first : span.last] * factors[region]
        traces.append(style.line(weeks, style.text(label), colour, mode="lines+markers", marker={"size": 3}))
    yaxis = {"title": {"text": f"A week{suffix}"}, "rangemode": "tozero"}
    xaxis = {"type": "date", "range": span.axis_range()}
    return style.figure(traces, height=320, xaxis=xaxis, yaxis=yaxis, hovermode="x unified", showlegend=True)
