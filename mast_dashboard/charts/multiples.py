"""The test itself, as small multiples: each region's statistic against its threshold, with its alarms."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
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
_AXIS = {"tickfont": {"size": 10}, "fixedrange": True, "automargin": False}
_TITLE = {
    "x": 0,
    "y": 1,
    "xanchor": "left",
    "yanchor": "bottom",
    "align": "left",
    "showarrow": False,
    "font": {"size": 11},
}
_DASHED = {"color": style.INK, "width": 1, "dash": "dash", "shape": "hv"}


def with_evidence(report: Report, calls: pd.DataFrame) -> list[Any]:
    """The rows of those that have a statistic which this reader may see."""
    rows = calls[["region", "call", "since", "nearness"]].itertuples()
    return [
        row for row in rows if report.shows_evidence(row.region) and not (pd.isna(row.since) and pd.isna(row.nearness))
    ]


def pressing(rows: list[Any], count: int = COLUMNS) -> list[Any]:
    """The newest in an alarm, then the nearest to one: half of each, where so many are `NEAR`."""
    rows = [row for row in rows if row.call.is_judged] or rows
    newest = sorted((row for row in rows if pd.notna(row.since)), key=lambda row: (row.since, row.call.urgency))[::-1]
    nearest = sorted((row for row in rows if pd.isna(row.since)), key=lambda row: -row.nearness)
    near = sum(row.nearness >= NEAR for row in nearest)
    return [*newest[: max(count // 2, count - near)], *nearest][:count]


def multiples_figure(report: Report, rows: list[Any], links: Links, columns: int = COLUMNS) -> dict[str, Any]:
    """Over half a year, or from before the oldest alarm that stands. An alarm leads to its region's page."""
    last, standing = pd.Timestamp(report.last_date), [row.since - LEAD_IN for row in rows if pd.notna(row.since)]
    span = Span(max(report.signal.values.index[0], min([last - YEAR / 2, *standing])), last)
    statistic, thresholds = (frame.loc[span.first : span.last] for frame in (report.statistic, report.thresholds))
    months, columns = span.month_ticks(most=4), min(len(rows), columns)
    dates = {"type": "date", "range": span.axis_range(), "showgrid": False}
    dates |= {"tickvals": style.days(months), "ticktext": list(months.strftime("%b"))}
    traces, titles, axes = [], [], dict[str, Any]()
    for place, row in enumerate(rows):
        name, threshold, suffix = style.text(row.region), thresholds[row.region], str(place + 1) if place else ""
        events = report.alarm_dates.get(row.region, [])
        onsets = [day for day in events[::2] if day >= span.first.date()]
        # Under an alarm that stands, a second crossing raises no other.
        stands = np.searchsorted(np.array(events, "datetime64[D]"), statistic.index, side="right") % 2 == 1
        on = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        traces += [
            style.line(threshold, f"{name}: threshold", style.INK, line=_DASHED, yhoverformat=".1f", **on),
            style.line(statistic[row.region], name, style.ACCENT, yhoverformat=".1f", **on),
            style.line(statistic[row.region].where(stands), f"{name}: in alarm", style.ALARM, hoverinfo="skip", **on),
            _alarm_marks(onsets, threshold, links.region(row.region)) | {"name": f"{name}: alarm", **on},
        ]
        ceiling = style.THRESHOLDS_SHOWN * np.nan_to_num(threshold.max(), nan=1)
        axes |= {
            f"xaxis{suffix}": _AXIS | dates,
            f"yaxis{suffix}": _AXIS | {"range": [-0.03 * ceiling, ceiling], "nticks": 4},
        }
        titles.append(_TITLE | {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "text": _title(row, report)})
    grid = {"rows": math.ceil(len(rows) / columns), "columns": columns}
    return style.plain_figure(
        traces,
        grid=grid | {"pattern": "independent", "xgap": 0.18, "ygap": 0.42},
        annotations=titles,
        height=ROW_HEIGHT * grid["rows"],
        showlegend=False,
        margin={"t": 40, "l": 26, "r": 16, "b": 26},
        **axes,
    )


def _title(row: Any, report: Report) -> str:
    name = row.region if len(row.region) <= LONGEST_NAME else f"{row.region[: LONGEST_NAME - 1]}…"
    if pd.isna(row.since):
        return f"<b>{style.text(name)}</b><br>{words.nearness(row.nearness)} of the way"
    return f"<b>{style.text(name)}</b><br>alarm of {words.short_day(row.since, report.last_date)}"


def _alarm_marks(onsets: Sequence[date], threshold: pd.Series, link: str) -> style.Trace:
    """One that is close before another has no room for its date, but gives it on hover."""
    first, last = threshold.index[[0, -1]].date
    crowded = {day for day, later in pairwise(onsets) if later - day < (last - first) / 3}
    # Beside its mark, a date would pass for that of the one before.
    sides = (np.digitize((day - first).days / max((last - first).days, 1), [0.1, 0.9]) for day in onsets)
    return {
        "type": "scatter",
        "x": style.days(onsets),
        "y": style.numbers([threshold.get(pd.Timestamp(day), np.nan) for day in onsets]),
        "text": ["" if day in crowded else f"{day:%b} {day.day}" for day in onsets],
        "textposition": [("top right", "top center", "top left")[side] for side in sides],
        "textfont": {"size": 10, "color": style.ALARM},
        "customdata": [link] * len(onsets),
        "mode": "markers+text",
        "marker": {"symbol": "triangle-up", "size": 10, "color": style.ALARM},
        "cliponaxis": False,
        "hovertemplate": "Alarm on %{x|%b %-d, %Y}<extra></extra>",
    }
