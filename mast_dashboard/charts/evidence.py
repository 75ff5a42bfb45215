"""The onset test's own panels for one region: its ratios, its statistic, and each signal's share."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mast_dashboard.charts import style
from mast_dashboard.charts.region import focus_marks
from mast_dashboard.charts.timespan import Focus, Span, flagged_bands
from mast_dashboard.disclosure import RegionDetail


def evidence_figure(detail: RegionDetail, span: Span, focus: Focus | None) -> go.Figure | None:
    if not detail.shows_evidence:
        return None
    report, series = detail.report, detail.series().loc[span.first : span.last]
    shares = detail.contributions().loc[span.first : span.last]
    titles = ["Daily growth ratio, over three weeks", "Evidence for an alarm, cut off at 3 × threshold"]
    titles += ["What each signal contributed, in SDs"] if shares.shape[1] else []
    layout = style.panels(titles, [1, 1.2, 1][: len(titles)], gap=0.11)
    layout["xaxis"]["range"] = span.axis_range()
    # Far into a wave the statistic dwarfs its threshold, and the crossing is what matters: it is cut off above.
    ceiling = style.THRESHOLDS_SHOWN * np.nan_to_num(series.threshold.max(), nan=1)
    layout["yaxis2"]["range"] = [-0.03 * ceiling, 1.05 * ceiling]
    waves = detail.waves().assign(until=lambda table: table.end.fillna(pd.Timestamp(report.last_date)))
    waves = waves[(waves.until >= span.first) & (waves.onset <= span.last)]
    shapes = [
        style.band(wave.onset, wave.until, style.ALARM_WASH, "Alarm standing", in_legend=place == 0)
        for place, wave in enumerate(waves.itertuples())
    ]
    traces = [*_ratios(detail, series, span), *_statistic(series, waves, ceiling), *_shares(shares)]
    shapes += flagged_bands(report, [detail.name], span) + focus_marks(focus)
    return style.figure(traces, height=130 + 160 * len(titles), shapes=shapes, barmode="relative", **layout)


def _ratios(detail: RegionDetail, series: pd.DataFrame, span: Span) -> Iterator[go.Scatter]:
    settings = detail.report.settings
    low, high = (settings.delta_low, settings.delta_high) if settings.detector == "mast" else (1, 1)
    first, last = span.axis_range()
    yield go.Scatter(
        x=[first, last, last, first, first],
        y=[low, low, high, high, low],
        mode="lines",
        fill="toself",
        fillcolor="rgba(242,177,52,0.3)",
        line={"color": style.CAUTION, "width": 1},
        name=f"δ = {low:g}" if low == high else f"δ band, {low:g} to {high:g}",
        hoverinfo="skip",
    )
    marker = {"color": style.ACCENT, "size": 5 if len(series) < 120 else 3}
    ratios = style.over_time(series.ratio.dropna(), 4)
    yield go.Scatter(**ratios, mode="markers", marker=marker, name="Ratio", showlegend=False)


def _statistic(series: pd.DataFrame, waves: pd.DataFrame, ceiling: float) -> Iterator[go.Scatter]:
    uncut = {"customdata": style.numbers(series.statistic), "hovertemplate": "%{x|%b %-d, %Y}: %{customdata:.1f}"}
    shown = series.statistic.clip(upper=ceiling)
    yield style.line(shown, "Statistic", style.ACCENT, showlegend=False, yaxis="y2", **uncut)
    dashed = {"color": style.INK, "dash": "dash", "width": 1, "shape": "hv"}
    yield style.line(series.threshold, "Threshold", style.INK, line=dashed, yaxis="y2")
    marks = (
        ("Rise began about", waves.rise_began, 0 * series.threshold, "circle-open", style.ALARM),
        ("Alarm", waves.onset, series.threshold, "triangle-up", style.ALARM),
        ("Alarm ended", waves.end, 0 * series.threshold, "square", style.MUTED),
    )
    for name, dates, heights, symbol, colour in marks:
        inside = pd.DatetimeIndex(dates[dates.between(series.index[0], series.index[-1])])
        yield go.Scatter(
            **style.over_time(heights.bfill().reindex(inside, method="bfill")),
            mode="markers",
            name=name,
            cliponaxis=False,
            marker={"symbol": symbol, "color": colour, "size": 13 if name == "Alarm" else 8},
            hovertemplate="%{fullData.name} %{x|%b %-d, %Y}<extra></extra>",
            yaxis="y2",
        )


def _shares(shares: pd.DataFrame) -> Iterator[go.Bar]:
    for (label, share), colour in zip(shares.items(), cycle(style.SERIES)):
        yield go.Bar(**style.over_time(share.dropna(), 2), yaxis="y3", name=style.text(label), marker_color=colour)
