"""One region's counts, ratios and statistic on one time axis, and its earlier seasons."""

from typing import Any

import numpy as np
import pandas as pd

from mast_dashboard.analysis.region import RegionDetail
from mast_dashboard.analysis.settings import View
from mast_dashboard.figures import amounts, style
from mast_dashboard.figures.timespan import Span, doubt_bands
from mast_dashboard.present import words
from mast_dashboard.present.labels import REASONS

Trace = dict[str, Any]

# Legend entry, marker and colour of the reports that were not taken at face value.
_MARKS = {
    ("Set aside", "x", style.CAUTION): ("jump", "negative", "after-silence", "break"),
    ("Abrupt drop", "triangle-down-open", style.CAUTION): ("drop",),
    ("Spread over silent days", "diamond-open", style.MUTED): ("spread",),
    ("No report", "line-ns-open", style.MUTED): ("silent", "missing"),
}
SEASON_WEEKS_BACK, SEASON_WEEKS_AHEAD, EARLIER_SEASONS = 39, 13, 4
_SEASON_LINES = (("#d55e00", "solid"), ("#009e73", "dash"), ("#882255", "dot"), ("#8a94a0", "dashdot"))


def region_figure(detail: RegionDetail, view: View, span: Span) -> style.Figure:
    result, series = detail.result, detail.series().loc[span.first : span.last]
    factors, suffix = amounts.unit(result, [detail.name], view)
    series[["reported", "cleaned"]] *= factors[detail.name]
    shares = detail.contributions().loc[span.first : span.last]
    titles = [
        f"Reported each {'week' if result.signal.step_days == 7 else 'day'}{suffix}",
        "Daily growth ratio, over three weeks",
        "Evidence of growth, cut off at 3 × threshold",
    ]
    titles += ["What each signal contributed, in SDs"] * bool(shares.shape[1])
    layout = style.panels(titles, [1.5, 1, 1.2, 1][: len(titles)], gap=0.07)
    layout["xaxis"]["range"] = span.axis_range()
    nowcast = detail.row[["nowcast", "nowcast_low", "nowcast_high"]].astype(float) * factors[detail.name]
    has_nowcast = nowcast.notna().all() and span.first <= detail.row.last_report <= span.last
    top = max(_count_ceiling(series), nowcast.nowcast_high if has_nowcast else 0)
    layout["yaxis"]["range"] = [-0.04 * top, 1.06 * top]
    # Far into a wave the statistic dwarfs its threshold, and the crossing is what matters: it is cut off above.
    ceiling = 3 * np.nan_to_num(series.threshold.max(), nan=1)
    layout["yaxis3"]["range"] = [-0.03 * ceiling, 1.05 * ceiling]
    waves = detail.waves().assign(until=lambda table: table.end.fillna(pd.Timestamp(result.last_date)))
    waves = waves[(waves.until >= span.first) & (waves.onset <= span.last)]
    shapes = [
        style.band(wave.onset, wave.until, style.ALARM_WASH, "Alarm standing", in_legend=place == 0)
        for place, wave in enumerate(waves.itertuples())
    ]
    traces = [
        *_counts(detail, series, top),
        *([_nowcast(detail.row.last_report, *nowcast)] if has_nowcast else []),
        *_ratios(detail, series, span),
        *_statistic(series, waves, ceiling),
        *_shares(shares),
    ]
    shapes += doubt_bands(result, [detail.name], span)
    return style.figure(
        traces, height=240 + 160 * len(titles), shapes=shapes, barmode="relative", bargap=0.15, **layout
    )


def _count_ceiling(series: pd.DataFrame) -> float:
    """A dump may run off the top, where its marker stays, so that it does not flatten everything else."""
    ceiling = np.fmin(series.reported.max(), 2.5 * series.cleaned.max())
    return float(ceiling) if ceiling > 0 else 1.0


def _counts(detail: RegionDetail, series: pd.DataFrame, top: float) -> list[Trace]:
    signal = detail.result.signal
    bars = {"type": "bar", "marker": {"color": style.PALE, "line": {"width": 0}}, "showlegend": False}
    traces: list[Trace] = [
        bars
        | style.over_time(series.reported, 4)
        | {"name": "Reported", "hovertemplate": "%{x|%b %-d, %Y}: %{y:,}<extra></extra>"}
    ]
    if signal.cadence == "daily":
        mean = series.cleaned.rolling(7, min_periods=4).mean()
        traces.append(_line(mean, "7-day mean, cleaned", style.ACCENT))
    if detail.row.provisional and series.index[-1] == signal.values.index[-1]:
        reported = series.reported.iloc[-1:]
        traces[0]["y"][-1] = None
        hatched = {
            "color": "white",
            "pattern": {"shape": "/", "fgcolor": style.ACCENT, "size": 5},
            "line": {"color": style.ACCENT, "width": 1},
        }
        width = 0.85 * signal.step_days * style.DAY_MILLISECONDS
        traces.append(
            traces[0]
            | style.over_time(reported, 4)
            | {"name": "Provisional", "marker": hatched, "width": width, "showlegend": True}
        )
    notes = detail.result.notes.set_index("date").reindex(series.index).dropna().join(series.reported)
    for (name, symbol, colour), reasons in _MARKS.items():
        if len(own := notes[notes.reason.isin(reasons)]):
            traces.append(
                style.over_time(own.reported.fillna(0).clip(0, top), 4)
                | {"type": "scatter", "mode": "markers", "name": name}
                | {"marker": {"symbol": symbol, "color": colour, "size": 6 if colour == style.MUTED else 10}}
                | {"text": [f"{words.number(note.reported)}<br>{REASONS[note.reason]}" for note in own.itertuples()]}
                | {"hovertemplate": "%{x|%b %-d, %Y}: %{text}<extra></extra>"}
            )
    return traces


def _nowcast(day: pd.Timestamp, estimate: float, low: float, high: float) -> Trace:
    interval = {"array": [high - estimate], "arrayminus": [estimate - low], "color": style.INK, "thickness": 1.5}
    return style.over_time(pd.Series([estimate], [day]), 4) | {
        "type": "scatter",
        "mode": "markers",
        "name": "Nowcast, with its 90% interval",
        "marker": {"symbol": "diamond", "color": style.INK, "size": 8},
        "error_y": interval,
        "cliponaxis": False,
        "hovertemplate": "Nowcast: {} ({} to {})<extra></extra>".format(*map(words.number, (estimate, low, high))),
    }


def _ratios(detail: RegionDetail, series: pd.DataFrame, span: Span) -> list[Trace]:
    settings = detail.result.settings
    low, high = (settings.delta_low, settings.delta_high) if settings.detector == "mast" else (1, 1)
    first, last = span.axis_range()
    band = {
        "type": "scatter",
        "x": [first, last, last, first, first],
        "y": [low, low, high, high, low],
        "mode": "lines",
        "fill": "toself",
        "fillcolor": "rgba(242,177,52,0.3)",
        "line": {"color": style.CAUTION, "width": 1},
        "name": f"δ = {low:g}" if low == high else f"δ band, {low:g} to {high:g}",
        "hoverinfo": "skip",
    }
    size = 5 if len(series) < 120 else 3
    points = {
        "type": "scatter",
        "mode": "markers",
        "marker": {"color": style.ACCENT, "size": size},
        "name": "Ratio",
        "showlegend": False,
    }
    return [trace | {"yaxis": "y2"} for trace in (band, points | style.over_time(series.ratio.dropna(), 4))]


def _statistic(series: pd.DataFrame, waves: pd.DataFrame, ceiling: float) -> list[Trace]:
    threshold = _line(series.threshold, "Threshold", style.INK)
    threshold["line"] |= {"dash": "dash", "width": 1, "shape": "hv"}
    statistic = _line(series.statistic.clip(upper=ceiling), "Statistic", style.ACCENT) | {"showlegend": False}
    statistic |= {"customdata": style.numbers(series.statistic), "hovertemplate": "%{x|%b %-d, %Y}: %{customdata:.1f}"}
    traces = [statistic, threshold]
    marks = (
        ("Rise began about", waves.rise_began, 0 * series.threshold, "circle-open", style.ALARM),
        ("Alarm", waves.onset, series.threshold, "triangle-up", style.ALARM),
        ("Growth ended", waves.end, 0 * series.threshold, "square", style.MUTED),
    )
    for name, dates, heights, symbol, colour in marks:
        shown = pd.DatetimeIndex(dates[dates.between(series.index[0], series.index[-1])])
        traces.append(
            style.over_time(heights.bfill().reindex(shown, method="bfill"))
            | {"type": "scatter", "mode": "markers", "name": name, "cliponaxis": False}
            | {"marker": {"symbol": symbol, "color": colour, "size": 13 if name == "Alarm" else 8}}
            | {"hovertemplate": "%{fullData.name} %{x|%b %-d, %Y}<extra></extra>"}
        )
    return [trace | {"yaxis": "y3"} for trace in traces]


def _shares(shares: pd.DataFrame) -> list[Trace]:
    return [
        {
            "type": "bar",
            "yaxis": "y4",
            "name": style.text(label),
            "marker": {"color": style.SERIES[place % len(style.SERIES)]},
        }
        | style.over_time(share.dropna(), 2)
        for place, (label, share) in enumerate(shares.items())
    ]


def _line(values: pd.Series, name: str, colour: str) -> Trace:
    return {"type": "scatter", "mode": "lines", "name": name, "line": {"color": colour, "width": 2}} | style.over_time(
        values, 4
    )


def seasons_figure(detail: RegionDetail, view: View) -> style.Figure | None:
    """The same weeks of earlier years, running on past today's place in them. None without an earlier year."""
    result = detail.result
    factors, suffix = amounts.unit(result, [detail.name], view)
    weeks = amounts.weekly(result, [detail.name])[detail.name] * factors[detail.name]
    last = pd.Timestamp(result.last_date)
    traces = []
    for years, (colour, dash) in enumerate([(style.ACCENT, "solid"), *_SEASON_LINES[:EARLIER_SEASONS]]):
        shift = pd.Timedelta(weeks=52 * years)
        first, end = (
            last - shift - pd.Timedelta(weeks=SEASON_WEEKS_BACK),
            last - shift + pd.Timedelta(weeks=SEASON_WEEKS_AHEAD),
        )
        if (season := weeks.loc[first:end]).count() >= 4:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "x": style.days(season.index + shift),
                    "y": style.numbers(season.clip(lower=0), 4),
                }
                | {"name": f"{first.year}–{end:%y}" if first.year != end.year else str(end.year)}
                | {"line": {"color": colour, "dash": dash, "width": 1.5 if years else 3}}
                | {"text": [f"{words.week_label(day)}, to {words.day(day)}" for day in season.index]}
                | {"hovertemplate": "%{text}: %{y:,}<extra></extra>"}
            )
    if len(traces) < 2:
        return None
    xaxis = {"type": "date", "tickformat": "%b"}
    return style.figure(
        traces, height=340, xaxis=xaxis, yaxis={"title": {"text": f"A week{suffix}"}, "rangemode": "tozero"}
    )
