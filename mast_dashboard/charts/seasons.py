"""One region's present season over its earlier ones, which run on past today's place in them."""

from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from mast_dashboard.charts import amounts, style
from mast_dashboard.charts.agency_level import level_traces
from mast_dashboard.charts.drawings import svg_path
from mast_dashboard.charts.forecast import INTERVALS, forecast_name, forecast_traces, outline
from mast_dashboard.charts.region import nowcast_trace
from mast_dashboard.charts.timespan import Span
from mast_dashboard.disclosure import AgencyLevel, Report, WeeksAhead
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.templates import render

BACK, AHEAD = pd.Timedelta(weeks=39), pd.Timedelta(weeks=13)
# The present season's, then each earlier one's: colour, Plotly's dash and SVG's.
_LINES = (
    (style.ACCENT, "solid", "none"),
    ("#d55e00", "solid", "none"),
    ("#009e73", "dash", "5 3"),
    ("#882255", "dot", "1.5 2.5"),
    ("#8a94a0", "dashdot", "6 2 1.5 2"),
)
FEWEST_WEEKS = 4
LEFT, RIGHT, TOP, FOOT = 42, 392, 20, 150


class Season(NamedTuple):
    """So many `years` before the present season. Its `weeks` bear that one's dates, a `shift` later than their own."""

    name: str
    years: int
    weeks: pd.Series
    shift: pd.Timedelta


def seasons(report: Report, factor: float = 1) -> list[Season]:
    """For a report on one region."""
    weeks, drawn = report.weeks(report.regions).iloc[:, 0].clip(lower=0) * factor, []
    for years in range(len(_LINES)):
        shift = pd.Timedelta(weeks=52 * years)
        first, end = (pd.Timestamp(report.last_date) - shift + reach for reach in (-BACK, AHEAD))
        if (season := weeks.loc[first:end]).count() >= (FEWEST_WEEKS if years else 1):
            name = f"{first.year}–{end:%y}" if first.year != end.year else str(end.year)
            drawn.append(Season(name, years, season.set_axis(season.index + shift), shift))
    return drawn


def seasons_figure(
    report: Report, view: View, ahead: WeeksAhead | None = None, level: AgencyLevel | None = None
) -> go.Figure | None:
    """With `ahead` it has the nowcast and the forecast too. Without, it is None unless there is an earlier year."""
    (name,) = report.regions
    factors, suffix = amounts.unit(report, [name], view)
    traces = [season_trace(season) for season in seasons(report, factors[name])]
    if len(traces) < (1 if ahead else 2):
        return None
    if ahead:
        row = report.calls.iloc[0]
        if pd.notna(row.nowcast):
            nowcast = row[["nowcast", "nowcast_low", "nowcast_high"]] * factors[name]
            traces.append(nowcast_trace(row.last_report, *nowcast))
        traces += forecast_traces(ahead.unreported(name) * factors[name], ahead)
    last = pd.Timestamp(report.last_date)
    span = Span(last - BACK, last + AHEAD)
    traces += level_traces(level, report, span, factors[name])
    yaxis = {"title": {"text": f"{'Admissions a' if ahead else 'A'} week{suffix}"}, "rangemode": "tozero"}
    xaxis = {"type": "date", "tickformat": "%b", "range": span.axis_range()}
    return style.figure(traces, height=400 if ahead else 340, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def small_seasons_figure(report: Report, ahead: WeeksAhead | None, level: AgencyLevel | None) -> go.Figure | None:
    """For a third of a page. What its short key leaves out is in each point's own label."""
    if not (figure := seasons_figure(report, View(), ahead, level)):
        return None
    figure.update_traces(showlegend=False, selector={"fill": "toself"})
    figure.for_each_trace(lambda trace: trace.update(name=trace.name.partition(" of ")[0].partition(" (")[0]))
    key = {"font": {"size": 10}, "entrywidth": 46, "itemwidth": 30}
    return figure.update_layout(height=270, margin={"t": 8, "b": 86}, yaxis_title_text=None, legend=key)


def season_trace(season: Season) -> go.Scatter:
    colour, dash, _ = _LINES[season.years] if 0 <= season.years < len(_LINES) else (style.PALE, "solid", "none")
    days = season.weeks.index - season.shift
    return go.Scatter(
        **style.over_time(season.weeks, 4),
        mode="lines",
        name=season.name,
        line={"color": colour, "dash": dash, "width": 1.5 if season.years else 3},
        text=[f"{words.week_label(day)}, to {words.day(day)}" for day in days],
        hovertemplate="%{text}: %{y:,}<extra></extra>",
    )


def seasons_drawing(report: Report, ahead: WeeksAhead) -> Markup:
    """The same as SVG, for the bulletin."""
    row, last = report.calls.iloc[0], pd.Timestamp(report.last_date)
    drawn, weeks, span = seasons(report), ahead.unreported(row.region), Span(last - BACK, last + AHEAD)
    highest = pd.Series([1, row.nowcast_high, *weeks.high, *(season.weeks.max() for season in drawn)]).max()
    levels = style.round_levels(highest)

    def points(values: pd.Series) -> tuple[Any, Any]:
        return span.positions(values.index, LEFT, RIGHT), FOOT - (FOOT - TOP) * values.to_numpy(float) / levels[-1]

    months = span.month_ticks(most=7)
    nowcast = row[["nowcast", "nowcast_low", "nowcast_high"]].set_axis([row.last_report] * 3).dropna()
    return render(
        "parts/seasons.html",
        style=style,
        subject=report.signal.label,
        box=(LEFT, RIGHT, TOP, FOOT),
        levels=[(FOOT - (FOOT - TOP) * level / levels[-1], level) for level in levels],
        ticks=zip(span.positions(months, LEFT, RIGHT), months.strftime("%b"), strict=True),
        lines=[(season, *_LINES[season.years][::2], svg_path(*points(season.weeks))) for season in drawn],
        nowcast=list(zip(*points(nowcast), strict=True)),
        bands=[
            (name, colour, svg_path(*points(outline(weeks, *edges))))
            for name, *edges, colour in INTERVALS
            if len(weeks)
        ],
        medians=list(zip(*points(weeks["median"]), strict=True)),
        forecast=forecast_name(ahead),
    )
