"""Every region's alarms on one time axis."""

from typing import Any

import pandas as pd

from mast_dashboard.charts import style
from mast_dashboard.charts.timespan import Span, flagged_bands
from mast_dashboard.disclosure import Report
from mast_dashboard.text import words
from mast_dashboard.text.links import Links

ROW_HEIGHT, LONGEST_LABEL = 16, 26


def timeline_figure(report: Report, regions: list[str], chosen: list[str], span: Span, links: Links) -> dict[str, Any]:
    """A row per region, in order of its last onset. A bar runs while the alarm stood, and leads to its page."""
    events = report.alarms[report.alarms.region.isin(regions)]
    is_live = report.settings.method == "realtime"
    ends = events.groupby("region").date.shift(-1).fillna(span.last) if is_live else events.date
    waves = events.assign(until=ends)[events.event == "onset"]
    waves = waves[(waves.until >= span.first) & (waves.date <= span.last)]
    order = waves.groupby("region").date.max().reindex(regions).sort_values(kind="stable").index
    shared = {
        "y": order.get_indexer(waves.region).tolist(),
        "hovertext": [f"{style.text(wave.region)}: alarm on {words.day(wave.date)}" for wave in waves.itertuples()],
        "customdata": [
            links.region(one.region, focus=one.date.date()) if is_live else "" for one in waves.itertuples()
        ],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    lengths = ((waves.until - waves.date) // pd.Timedelta(milliseconds=1)).tolist()
    bars = dict(
        type="bar",
        base=style.days(waves.date),
        x=lengths,
        orientation="h",
        width=0.55,
        marker={"color": "#ecc3b9"},
        **shared,
    )
    marker = {"symbol": "triangle-up", "color": style.ALARM, "size": 10}
    alarms = dict(type="scatter", x=style.days(waves.date), mode="markers", name="Alarm", marker=marker, **shared)
    names = [style.text(name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…") for name in order]
    ticks = [f"<b>{name}</b>" if region in chosen else name for name, region in zip(names, order, strict=True)]
    return style.plain_figure(
        [bars, alarms],
        height=80 + ROW_HEIGHT * max(len(order), 3),
        showlegend=False,
        margin={"t": 50},
        xaxis={"type": "date", "range": span.axis_range(), "side": "top", "fixedrange": True},
        yaxis={
            "tickvals": list(range(len(order))),
            "ticktext": ticks,
            "range": [len(order), -1],
            "fixedrange": True,
            "tickfont": {"size": 11},
        },
        shapes=flagged_bands(report, [], span),
    )
