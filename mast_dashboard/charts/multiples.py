"""The test itself, as small multiples: each region's statistic against its threshold, with its alarms."""

import math
from typing import Any

import numpy as np
import pandas as pd

from mast_dashboard.charts import style
from mast_dashboard.charts.timespan import LEAD_IN, YEAR, Span
from mast_dashboard.disclosure import Report
from mast_dashboard.text import words
from mast_dashboard.text.links import Links

# assets/multiples.js halves the columns on a phone.
COLUMNS, ROW_HEIGHT, LONGEST_NAME = 4, 150, 22
NEAR = 0.25


def pressing(rows: pd.DataFrame, count: int = COLUMNS) -> list[str]:
    """The newest in an alarm, then the nearest to one: half of each, where so many are `NEAR`."""
    rows = rows[[call.is_judged for call in rows.call]] if any(call.is_judged for call in rows.call) else rows
    newest = list(rows.dropna(subset="since").sort_values(["since", "latest"], ascending=False).region)
    nearest = list(rows[rows.since.isna()].sort_values(["nearness", "latest"], ascending=False).region)
    near = int((rows.nearness[rows.since.isna()] >= NEAR).sum())
    return [*newest[: max(count // 2, count - near)], *nearest][:count]


def multiples_figure(report: Report, regions: list[str], links: Links, columns: int = COLUMNS) -> dict[str, Any]:
    """A plain dict, as `statistics_figure` is. An alarm leads to its region's page."""
    span = _span(report, regions)
    statistic, thresholds = (one.loc[span.first : span.last, regions] for one in (report.statistic, report.thresholds))
    alarms, calls = report.alarms, report.calls.set_index("region")
    onsets = alarms[(alarms.event == "onset") & alarms.region.isin(regions) & alarms.date.between(*span)]
    months, columns = span.month_ticks(most=4), min(len(regions), columns)
    ticks = {"tickvals": style.days(months), "ticktext": list(months.strftime("%b"))}
    traces, titles, axes = [], [], {}
    for place, name in enumerate(regions):
        suffix, own = str(place + 1) if place else "", onsets[onsets.region == name]
        on = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        ceiling = style.THRESHOLDS_SHOWN * np.nan_to_num(thresholds[name].max(), nan=1)
        dashed = {"color": style.INK, "width": 1, "dash": "dash", "shape": "hv"}
        shown = statistic[name].dropna()
        traces += [
            style.line(style.corners(thresholds[name]), f"{style.text(name)}: threshold", style.INK, line=dashed, **on),
            style.line(shown, style.text(name), style.ACCENT, yhoverformat=".1f", **on),
            _alarm_marks(own, thresholds[name], span, links.region(name))
            | {"name": f"{style.text(name)}: alarm", **on},
        ]
        small = {"tickfont": {"size": 10}, "fixedrange": True, "automargin": False}
        axes[f"xaxis{suffix}"] = small | ticks | {"type": "date", "range": span.axis_range(), "showgrid": False}
        axes[f"yaxis{suffix}"] = small | {"range": [-0.03 * ceiling, ceiling], "nticks": 4}
        corner = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "x": 0, "y": 1, "showarrow": False}
        titles.append(corner | {"text": _title(name, calls.loc[name], report), **_TITLE})
    rows = math.ceil(len(regions) / columns)
    layout = {
        "grid": {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.18, "ygap": 0.42},
        "annotations": titles,
        "height": ROW_HEIGHT * rows,
        "showlegend": False,
        "margin": {"t": 40, "l": 26, "r": 16, "b": 26},
        "template": style.TEMPLATE,
    }
    return {"data": traces, "layout": layout | axes}


def _span(report: Report, regions: list[str]) -> Span:
    """Half a year, or back to before the oldest alarm that stands."""
    last, since = pd.Timestamp(report.last_date), report.calls.since[report.calls.region.isin(regions)].dropna()
    return Span(max(report.signal.values.index[0], min([last - YEAR / 2, *(since - LEAD_IN)])), last)


_TITLE = {"xanchor": "left", "yanchor": "bottom", "align": "left", "font": {"size": 11}}


def _title(name: str, row: pd.Series, report: Report) -> str:
    if pd.notna(row.since):
        state = f"alarm of {words.short_day(row.since, report.last_date)}"
    else:
        state = "no alarm" if pd.isna(row.nearness) else f"{words.nearness(row.nearness)} of the way"
    return f"<b>{style.text(name if len(name) <= LONGEST_NAME else f'{name[: LONGEST_NAME - 1]}…')}</b><br>{state}"


def _alarm_marks(onsets: pd.DataFrame, threshold: pd.Series, span: Span, link: str) -> style.Trace:
    has_room = ~(-onsets.date.diff(-1) < (span.last - span.first) / 3)
    return {
        "type": "scatter",
        "x": style.days(onsets.date),
        "y": style.numbers(threshold.bfill().reindex(onsets.date, method="bfill")),
        "text": [f"{day:%b} {day.day}" if fits else "" for day, fits in zip(onsets.date, has_room, strict=True)],
        "textposition": [
            "top right" if day < span.first + (span.last - span.first) / 5 else "top left" for day in onsets.date
        ],
        "textfont": {"size": 10, "color": style.ALARM},
        "customdata": [link] * len(onsets),
        "mode": "markers+text",
        "marker": {"symbol": "triangle-up", "size": 10, "color": style.ALARM},
        "cliponaxis": False,
        "hovertemplate": "Alarm on %{x|%b %-d, %Y}<extra></extra>",
    }
