"""One region's figures against its activity bands, with its forecast."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mast_core.situation import Usual
from mast_dashboard.charts import amounts, style
from mast_dashboard.charts.agency_level import level_height, level_traces
from mast_dashboard.charts.forecast import forecast_traces
from mast_dashboard.charts.timespan import Focus, Span, flagged_bands
from mast_dashboard.disclosure import AgencyLevel, RegionDetail, WeeksAhead
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.labels import ACTIVITIES, REASONS, SET_ASIDE

# Legend entry, marker and colour of the reports that were not taken at face value.
_MARKS = {
    ("Set aside", "x", style.CAUTION): SET_ASIDE,
    ("Abrupt drop", "triangle-down-open", style.CAUTION): ("drop",),
    ("Spread over silent days", "diamond-open", style.MUTED): ("spread",),
    ("No report", "line-ns-open", style.MUTED): ("silent", "missing"),
}
_BAND_WASHES = (0, 0.04, 0.09, 0.15, 0.22)
# A band thinner than this share of the chart has no room for its name.
THINNEST_NAMED = 0.045


def counts_figure(
    detail: RegionDetail,
    view: View,
    span: Span,
    focus: Focus | None,
    ahead: WeeksAhead,
    level: AgencyLevel | None = None,
) -> go.Figure:
    report, series, row = detail.report, detail.series().loc[span.first : span.last], detail.row
    factors, suffix = amounts.unit(report, [detail.name], view)
    factor, signal = factors[detail.name], report.signal
    series[["reported", "cleaned", "weekly_mean"]] *= factor
    # The bands and the nowcast are a week's, and a bar may be a day's.
    per_bar = factor * (signal.step_days / 7 if signal.unit == "count" else 1)
    # Beside a baseline, bands of activity would only compete with it.
    bands = [] if row.call.usual == Usual.ABOVE else [per_bar * start for start in detail.activity_bands()]
    nowcast = row[["nowcast", "nowcast_low", "nowcast_high"]].astype(float) * per_bar
    has_nowcast = nowcast.notna().all() and span.first <= row.last_report <= span.last
    weeks = ahead.unreported(detail.name).iloc[: None if span.last.date() >= report.last_date else 0] * factor
    top = max(
        _count_ceiling(series), nowcast.nowcast_high if has_nowcast else 0, *np.multiply(bands[:1], 1.15), *weeks.high
    )
    usual = detail.usual().loc[span.first : span.last] * per_bar
    top = np.nanmax([top, per_bar * level_height(level, report), usual.high.max()])
    traces = [
        *_baseline(usual, signal.step_days),
        *_counts(detail, series, top),
        _alarms(detail, series, top),
        *forecast_traces(weeks, ahead),
    ]
    traces += level_traces(level, report, span, per_bar)
    if has_nowcast:
        traces.append(nowcast_trace(row.last_report, *nowcast))
    figure = style.figure(
        traces,
        height=400,
        barmode="overlay",
        bargap=0.15,
        xaxis={
            "type": "date",
            "range": Span(span.first, max([span.last, *weeks.index])).axis_range(),
            "showgrid": False,
        },
        yaxis={
            "title": {"text": f"A {'week' if signal.step_days == 7 else 'day'}{suffix}"},
            "range": [-0.02 * top, 1.1 * top],
            "fixedrange": True,
            "showgrid": not bands,
        },
        shapes=flagged_bands(report, [detail.name], span) + focus_marks(focus),
    )
    if bands:
        _add_bands(figure, [0, *bands], 1.1 * top)
    return figure


def _baseline(usual: pd.DataFrame, step_days: int) -> list[go.Scatter]:
    if usual.expected.isna().all():
        return []
    # A fill would run across the gaps, so each stretch is a ring of its own.
    stretches, half = usual.dropna().groupby(usual.expected.isna().cumsum()), pd.Timedelta(days=step_days / 2)
    x: list[str | None] = []
    y: list[float | None] = []
    for _, part in stretches:
        edges = [str(day + side) for day in part.index for side in (-half, half)]
        x += [*edges, *edges[::-1], None]
        y += [*style.numbers(part.high.repeat(2)), *style.numbers(part.low.repeat(2))[::-1], None]
    name = "Usual range" if step_days == 7 else "Usual range of the 7-day mean"
    shade = {"fill": "toself", "fillcolor": "rgba(46,125,90,0.16)", "line": {"width": 0}, "hoverinfo": "skip"}
    dotted = {"color": "#2e7d5a", "width": 1.5, "dash": "dot"}
    return [
        go.Scatter(x=x, y=y, mode="lines", name=name, **shade),
        go.Scatter(**style.over_time(usual.expected), mode="lines", name="Baseline", line=dotted),
    ]


def focus_marks(focus: Focus | None) -> list[dict]:
    if focus is None:
        return []
    label = {"text": focus.name, "textposition": "top left", "textangle": 0, "xanchor": "left"}
    mark = style.band(focus.first, focus.last, "rgba(20,85,123,0.10)", focus.name, in_legend=False)
    return [mark | {"layer": "above", "line": {"color": style.ACCENT, "width": 1.5, "dash": "dot"}, "label": label}]


def _add_bands(figure: go.Figure, starts: list[float], top: float) -> None:
    for name, wash, low, high in zip(ACTIVITIES.values(), _BAND_WASHES, starts, [*starts[1:], top], strict=True):
        if (high := min(high, top)) > low:
            area = {"xref": "paper", "x0": 0, "x1": 1, "y0": low, "y1": high, "layer": "below", "line_width": 0}
            figure.add_shape(type="rect", name=name, fillcolor=f"rgba(224,160,16,{wash})", **area)
        if high - low > THINNEST_NAMED * top:
            beside = {"xref": "paper", "x": 1, "xanchor": "left", "y": (low + high) / 2, "showarrow": False}
            figure.add_annotation(text=name, font={"size": 11, "color": style.MUTED}, **beside)
    figure.layout.margin.r = 62


def _count_ceiling(series: pd.DataFrame) -> float:
    """A dump may run off the top, where its marker stays, so that it does not flatten everything else."""
    ceiling = np.fmax(np.fmin(series.reported.max(), 2.5 * series.cleaned.max()), series.weekly_mean.max())
    return float(ceiling) if ceiling > 0 else 1.0


def _counts(detail: RegionDetail, series: pd.DataFrame, top: float) -> list[go.Bar | go.Scatter]:
    signal, reported = detail.report.signal, series.reported
    is_open = detail.report.is_incomplete(series.index)
    is_provisional = is_open | (detail.row.provisional & (series.index == signal.values.index[-1]))
    hover = "%{x|%b %-d, %Y}: %{y:,}<extra></extra>"
    settled = style.over_time(reported[~is_provisional], 4)
    marker = {"color": style.PALE, "line": {"width": 0}}
    traces = [go.Bar(**settled, name="Reported", marker=marker, showlegend=False, hovertemplate=hover)]
    if signal.cadence == "daily" and detail.shows_evidence:
        traces.append(style.line(series.weekly_mean[~is_open], "7-day mean, cleaned", style.ACCENT))
    elif signal.cadence == "daily":
        # Where most days are hidden, their weeks may still be shown.
        weeks = series.weekly_mean[series.index.isin(detail.report.weeks([detail.name]).index) & ~is_open]
        traces.append(style.line(weeks, "A week's mean", style.ACCENT, mode="lines+markers"))
    if is_provisional.any():
        pattern = {"shape": "/", "fgcolor": style.ACCENT, "size": 5}
        hatched = {
            "color": "white",
            "pattern": pattern,
            "line": {"color": style.ACCENT, "width": 1 if signal.step_days > 1 else 0.5},
        }
        width = 0.85 * signal.step_days * style.DAY_MILLISECONDS
        newest = style.over_time(reported[is_provisional], 4)
        traces.append(go.Bar(**newest, name="Provisional", marker=hatched, width=width, hovertemplate=hover))
    notes = detail.report.notes.set_index("date").reindex(series.index).dropna().join(reported)
    sign = "%" if words.is_fraction(signal) else ""
    for (name, symbol, colour), reasons in _MARKS.items():
        if len(marked := notes[notes.reason.isin(reasons)]):
            traces.append(
                go.Scatter(
                    **style.over_time(marked.reported.fillna(0).clip(0, top), 4),
                    mode="markers",
                    name=name,
                    marker={"symbol": symbol, "color": colour, "size": 6 if colour == style.MUTED else 9},
                    text=[
                        f"{words.number(note.reported)}{sign}<br>{REASONS[note.reason]}" for note in marked.itertuples()
                    ],
                    hovertemplate="%{x|%b %-d, %Y}: %{text}<extra></extra>",
                )
            )
    return traces


def _alarms(detail: RegionDetail, series: pd.DataFrame, top: float) -> go.Scatter:
    onsets = series.reported[series.index.isin(detail.waves().onset)]
    return go.Scatter(
        **style.over_time(onsets.fillna(0).clip(0, top) + 0.06 * top, 4),
        mode="markers",
        name="Alarm",
        marker={"symbol": "triangle-up", "color": style.ALARM, "size": 12},
        hovertemplate="Alarm on %{x|%b %-d, %Y}<extra></extra>",
    )


def nowcast_trace(day: pd.Timestamp, estimate: float, low: float, high: float) -> go.Scatter:
    return go.Scatter(
        **style.over_time(pd.Series([estimate], [day]), 4),
        mode="markers",
        name="Nowcast (90%)",
        marker={"symbol": "diamond", "color": style.INK, "size": 8},
        error_y={"array": [high - estimate], "arrayminus": [estimate - low], "color": style.INK, "thickness": 1.5},
        cliponaxis=False,
        hovertemplate="Nowcast: {} ({} to {})<extra></extra>".format(*map(words.number, (estimate, low, high))),
    )
