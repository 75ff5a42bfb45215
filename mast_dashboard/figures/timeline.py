"""Every region's alarms on one time axis. As SVG, since it is redrawn at each move of a slider."""

from functools import partial

from markupsafe import Markup

from mast_dashboard.analysis.result import Result
from mast_dashboard.figures import style
from mast_dashboard.figures.timespan import Span, doubts
from mast_dashboard.present.links import Links
from mast_dashboard.present.templates import render

LEFT, RIGHT, WIDTH, TOP, ROW = 170, 985, 1000, 26, 15


def timeline(result: Result, regions: list[str], chosen: list[str], span: Span, links: Links | None) -> Markup:
    """A row per region, in order of its last onset, with a bar for as long as each wave grew."""
    events = result.alarms[result.alarms.region.isin(regions)]
    is_live = result.settings.method == "realtime"
    ends = events.groupby("region").date.shift(-1).fillna(span.last) if is_live else events.date
    waves = events.assign(until=ends)[events.event == "onset"]
    waves = waves[(waves.until >= span.first) & (waves.date <= span.last)]
    order = waves.groupby("region").date.max().reindex(regions).sort_values(kind="stable").index
    x = partial(span.positions, left=LEFT, right=RIGHT)
    marks = waves.assign(x=x(waves.date), until=x(waves.until), inside=waves.date >= span.first)
    by_region: dict[str, list] = {region: [] for region in order}
    for mark in marks.itertuples():
        by_region[mark.region].append(mark)
    ticks = span.month_ticks(most=9)
    return render(
        "parts/timeline.html",
        style=style,
        box=(LEFT, RIGHT, WIDTH, TOP, ROW),
        rows=by_region,
        chosen=chosen,
        links=links,
        ticks=zip(x(ticks), ticks.strftime("%b %Y"), strict=True),
        doubts=[(*x([first, last]), name) for first, last, name in doubts(result, [], span)],
    )
