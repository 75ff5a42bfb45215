"""The paper's figure, for any regions, data and method."""

from data_sources.regions import resolve_regions
from mast_dashboard.analysis.analyse import analyse
from mast_dashboard.figures.amounts import has_rates
from mast_dashboard.figures.compare import statistics_figure
from mast_dashboard.figures.timeline import timeline
from mast_dashboard.figures.timespan import shown_span
from mast_dashboard.present import words
from mast_dashboard.present.links import PAPER_VIEW
from mast_dashboard.present.summary import signal_label
from mast_dashboard.present.templates import render_blocks
from mast_dashboard.web.page import Chart, Content, Page, Slot
from mast_dashboard.web.visit import Visit

SHOWN_BY_DEFAULT = 4
TIMELINE_ROWS = 60
TABLE_ROWS = 150
# The published method solves a chain for each region, which is too slow for every county at once.
MOST_PUBLISHED_REGIONS = 300


def show(visit: Visit) -> Content:
    view, settings = visit.request.view, visit.settings
    places = visit.archive.as_of(settings.as_of).regions
    by_size = sorted(places, key=lambda name: (places[name].kind == "total", -(places[name].population or 0)))
    wanted = resolve_regions(view.region, places) or by_size[:SHOWN_BY_DEFAULT]
    is_live = settings.method == "realtime"
    listed = list(dict.fromkeys([*wanted, *by_size]))[: max(TIMELINE_ROWS, len(wanted))]
    is_partial = not is_live and len(places) > MOST_PUBLISHED_REGIONS
    result = analyse(visit.archive, settings, listed) if is_partial else visit.result
    tested = set(result.inputs.regions)
    regions, listed = ([name for name in names if name in tested] for names in (wanted, listed))
    problems = {
        name: result.problems.get(name, "There are no reports.")
        for name in wanted
        if name in result.problems or name not in tested
    }

    span = shown_span(result, view)
    onsets = result.alarms[(result.alarms.event == "onset") & result.alarms.date.between(*span)]
    onsets = onsets.sort_values(["date", "region"], ascending=[not is_live, True])
    onsets = onsets.iloc[(~onsets.region.isin(regions)).argsort(kind="stable")]
    alarmed = set(onsets.region)
    is_paper = all(visit.query.get(name) == PAPER_VIEW[name] for name in ("source", "method", "end"))
    html = render_blocks(
        "pages/compare.html",
        result=result,
        view=view,
        links=visit.links,
        is_live=is_live,
        is_paper=is_paper,
        subject=signal_label(result),
        headline="The paper's figure: the second wave of 2020" if is_paper else words.listing(wanted, 4),
        span=span,
        regions=regions,
        problems=problems,
        has_rates=has_rates(result, regions),
        timeline=timeline(result, listed, regions, span, visit.links if is_live else None),
        timeline_note=f"These are {len(listed)} of {len(places):,} regions: those chosen, and the largest."
        * (len(places) > TIMELINE_ROWS),
        onsets=onsets.head(TABLE_ROWS),
        more=max(len(onsets) - TABLE_ROWS, 0),
        quiet=[name for name in result.inputs.regions if name not in alarmed and name not in result.problems],
        other_problems=[pair for pair in result.problems.items() if pair[0] not in problems][:TIMELINE_ROWS],
        csv_scope={"region": listed if is_partial else None},
    )
    figures = {
        "statistics": statistics_figure(result, regions, view, span) if regions else None,
    }
    return Content("Compare", html, figures, result)


PAGE = Page("compare", "Compare", (Slot("answer"), Chart("statistics"), Slot("timeline"), Slot("table")), show)
