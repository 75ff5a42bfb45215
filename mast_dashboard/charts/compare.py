"""The paper's figure: chosen regions' statistics against their thresholds."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from mast_core.arrays import Bools
from mast_dashboard.charts import amounts, style
from mast_dashboard.charts.timespan import Span, flagged_bands
from mast_dashboard.disclosure import Report
from mast_dashboard.query.settings import View
from mast_dashboard.text import words

# A log axis has no zero: the statistic's zeros are drawn just under the axis, and read 0.0 on hover.
LOG_FLOOR = 0.04


def statistics_figure(report: Report, regions: list[str], view: View, span: Span) -> dict[str, Any]:
    statistic, thresholds = (
        frame.loc[span.first : span.last, regions] for frame in (report.statistic, report.thresholds)
    )
    factors, suffix = amounts.unit(report, regions, view)
    counts = report.smoothed(regions).loc[span.first : span.last] * factors
    monitored = statistic.notna().reindex(counts.index, fill_value=False)
    onsets = report.alarms[(report.alarms.event == "onset") & report.alarms.date.between(*span)]
    is_log = view.scale == "log"
    traces = []
    for region, colour in zip(regions, cycle(style.SERIES), strict=False):
        name, line = style.text(region), {"color": colour, "width": 2}
        group = {"legendgroup": name, "showlegend": False}
        values = statistic[region].clip(lower=LOG_FLOOR if is_log else 0).dropna()
        traces.append(style.line(values, name, colour, legendgroup=name, yhoverformat=".1f"))
        if view.thresholds == "each":
            dashed = line | {"width": 1, "dash": "dash", "shape": "hv"}
            traces.append(
                style.line(
                    style.corners(thresholds[region]),
                    f"{name}: threshold",
                    colour,
                    line=dashed,
                    yhoverformat=".1f",
                    **group,
                )
            )
        traces.append(_alarm_marks(onsets[onsets.region == region], name, colour, group))
        traces += _count_lines(counts[region], monitored[region].to_numpy(), name, line, group)
    if view.thresholds == "pair":
        traces += _threshold_pair(thresholds)

    smoothing = "21-day mean" if report.settings.method == "published" else "a week"
    titles = ["Evidence of growth (the statistic)", f"Reported, {smoothing}{suffix}"]
    layout = style.panels(titles, [2, 1])
    layout["xaxis"]["range"] = span.axis_range()
    if is_log:
        layout["yaxis"] |= _log_axis(thresholds.min().min() / 6, max(thresholds.max().max(), statistic.max().max()))
        layout["yaxis2"] |= _log_axis(counts.where(monitored).min().min() / 2, counts.max().max())
    return style.plain_figure(traces, height=480, shapes=flagged_bands(report, regions, span), **layout)


def _alarm_marks(onsets: pd.DataFrame, name: str, colour: str, group: dict[str, Any]) -> style.Trace:
    return dict(
        type="scatter",
        x=style.days(onsets.date),
        y=style.numbers(onsets.statistic),
        name=f"{name}: alarm",
        mode="markers",
        marker={"color": colour, "size": 12, "symbol": "triangle-up", "line": {"color": "white", "width": 1}},
        hovertemplate="%{fullData.name} on %{x|%b %-d, %Y}<extra></extra>",
        zorder=1,
        **group,
    )


def _count_lines(
    counts: pd.Series, monitored: Bools, name: str, line: dict[str, Any], group: dict[str, Any]
) -> Iterator[style.Trace]:
    below = group | {"mode": "lines", "yaxis": "y2"}
    yield dict(
        type="scatter",
        **style.evenly_spaced(counts, monitored),
        name=f"{name}: counts",
        line=line | {"width": 1.5},
        **below,
    )
    if not monitored.all():
        # Each stretch reaches one point into the next, so that the lines meet.
        unmonitored = np.convolve(~monitored, np.ones(3))[1:-1] > 0
        dotted = line | {"width": 1.2, "dash": "dot"}
        yield dict(
            type="scatter",
            **style.evenly_spaced(counts, unmonitored),
            name=f"{name}: not monitored",
            line=dotted,
            **below,
        )


def _threshold_pair(thresholds: pd.DataFrame) -> list[style.Trace]:
    # The published method has one threshold a region, so its pair is level, as in the paper.
    constant = thresholds.nunique().max() <= 1
    filled = thresholds.ffill().bfill() if constant else thresholds
    pair = {"Smallest threshold": filled.min(axis=1), "Largest threshold": filled.max(axis=1)}
    return [
        style.line(
            style.corners(values), name, style.INK, line={"color": style.INK, "width": 1.2, "dash": dash, "shape": "hv"}
        )
        for (name, values), dash in zip(pair.items(), ("dash", "longdash"), strict=True)
    ]


def _log_axis(lowest: float, highest: float) -> dict[str, Any]:
    if not highest > 0:
        return {}
    low, high = np.log10([np.fmax(lowest, highest / 10**5) if lowest > 0 else highest / 10**3, highest * 1.4])
    ticks = np.outer(10.0 ** np.arange(np.floor(low), high), [1] if high - low > 3 else [1, 3]).ravel()
    return {"type": "log", "range": [low, high], "tickvals": ticks.tolist(), "ticktext": list(map(words.number, ticks))}
