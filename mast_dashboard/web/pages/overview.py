"""Where does each region stand, and what changed?"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dash
import pandas as pd
from dash import Dash, Input, Output, State, dcc, html

from data_sources import InputError, Region
from data_sources.levels import TOTAL
from data_sources.registry import SOURCES
from mast_dashboard.caching import cached_property
from mast_dashboard.charts.county_names import counties_called
from mast_dashboard.charts.drawings import sparklines
from mast_dashboard.charts.maps import Map, map_figure, status_map, why_no_map
from mast_dashboard.charts.multiples import COLUMNS, multiples_figure, pressing, with_evidence
from mast_dashboard.disclosure import Report, total_of
from mast_dashboard.query.request import LIVE_IDS, departures
from mast_dashboard.query.settings import View
from mast_dashboard.text import words
from mast_dashboard.text.annotation_words import LEVEL, current_verdicts, level_sentence, recent_notes, with_level_on
from mast_dashboard.text.caveats import unusual_settings
from mast_dashboard.text.columns import Cell, Column, latest_change, latest_figure, status_cells, status_columns
from mast_dashboard.text.credits import picture_caption
from mast_dashboard.text.headlines import region_headline
from mast_dashboard.text.labels import CATEGORIES, NO_CHANGE
from mast_dashboard.text.links import Links, merged, search
from mast_dashboard.text.rows import ATTENTION, call_rows, sorted_calls
from mast_dashboard.text.summary import Summary
from mast_dashboard.web.components import notes
from mast_dashboard.web.components.chart import Chart, Drawing, Multiples, activity_key
from mast_dashboard.web.components.controls import page_control
from mast_dashboard.web.components.sections import Box, Filled, block, card_box, row_box
from mast_dashboard.web.components.tables import column_defs, grid, row_data
from mast_dashboard.web.components.text import (
    actions,
    aria,
    badge,
    caption,
    card,
    card_head,
    csv_button,
    file_button,
    fold,
    heading,
    lead,
)
from mast_dashboard.web.page import Margins, WebPage, report_margins
from mast_dashboard.web.page_context import PageContext, query_of
from mast_dashboard.workload import Effort

ROWS_A_PAGE, MOST_CHANGES, MOST_NAMED_CHANGES, MOST_CHOSEN_TOLD = 60, 60, 20, 3
SPARKLINE = Column("sparkline", "Last 26 weeks", 94)
AT_LEVEL = Column("agency_level", LEVEL, 86)
HOW_TO_READ = (
    "Each small chart adds up a region's evidence of growth, and its alarm (▲) comes when that crosses the dashed "
    "threshold. R and δ move both. The table has first what needs attention most. A state on the map opens its page."
)
NOTES = (
    "The chance of a rise is that the next two weeks total more than the last two. Activity runs from the region's own "
    "baseline to its peaks of the last three years. The latest week is often revised upward."
)


@dataclass(frozen=True, eq=False)
class Overview:
    context: PageContext

    @property
    def report(self) -> Report:
        return self.context.report

    @cached_property
    def summary(self) -> Summary:
        return Summary(self.report, _within_one_state(self.context.view, self.report))

    @cached_property
    def total(self) -> Report | None:
        return None if self.context.view.state else total_of(self.report)

    @cached_property
    def map(self) -> Map | None:
        return status_map(self.report, self.summary.rows)

    @property
    def leads_to_states(self) -> bool:
        return self.report.dataset.provenance.id in LIVE_IDS and not self.report.dataset.gazetteer

    @cached_property
    def sorted_rows(self) -> pd.DataFrame:
        return sorted_calls(call_rows(self.report, self.context.view), self.context.view.sort or ATTENTION)

    @property
    def pages(self) -> int:
        return max(math.ceil(len(self.sorted_rows) / ROWS_A_PAGE), 1)

    @property
    def page(self) -> int:
        return min(self.context.view.page, self.pages)


def page() -> WebPage:
    meanings = [html.P([badge(standing), f" {about.meaning}"]) for standing, about in CATEGORIES.items()]
    filters = (page_control("overview", name) for name in ("search", "show"))
    sections = [
        block("overview-answer", _answer),
        Box(
            Chart("overview-map", _map, foot=block("overview-map-foot", _map_foot), is_map=True),
            Filled(card(id="overview-changes", className="card changes"), children=_changes),
            Multiples("overview-test", _test, is_linked=True),
            className="first-screen",
        ),
    ]
    below = [
        block("overview-notes", _notes),
        card_box(
            block("overview-table-head", _table_head),
            row_box(*filters, Filled(actions(id="overview-pager"), children=_pager)),
            Filled(grid("regions", "No region fits the filters."), columnDefs=_columns, rowData=_rows),
            block("overview-table-foot", _table_foot),
            fold("How to read this page", html.P(HOW_TO_READ), html.P(NOTES), *meanings),
            callbacks=_follow_sorting,
        ),
    ]
    return WebPage("overview", "/", Overview, _margins, sections, below, effort=Effort.STATUS)


def _margins(overview: Overview) -> Margins:
    return report_margins(overview.summary.headline, overview.context, overview.report, view=overview.summary.view)


def _answer(overview: Overview) -> list[Any]:
    context, report, summary, links = overview.context, overview.report, overview.summary, overview.context.links
    files = [
        file_button("Open the brief", context.passed_on(links, "brief.html"), primary=True),
        file_button("Save it", context.passed_on(links, "brief.html", download=1), download=""),
        file_button("PDF", context.passed_on(links, "brief.pdf", download=1), download=""),
        *(
            [file_button("Bulletin", context.passed_on(links, "bulletin.html", state=None))]
            if context.scope.stored
            else []
        ),
        file_button("Feed", context.passed_on(links, "feed.atom", as_of=None, search=None, show=None, sort=None)),
    ]
    reset = dcc.Link("Reset them", href=links.here(**dict.fromkeys(departures(report.settings))))
    unusual = [
        html.P([f"{one.title} {one.text} ", None if report.hides_counts else reset], className="caption flag")
        for one in unusual_settings(report.settings)
    ]
    level = level_sentence(context.scope.annotations.level_for(report), report, summary.regions)
    headline = with_level_on(summary.headline, context.scope.annotations, report, regions=summary.regions)
    total = _total_sentence(overview.total, links) if overview.total else []
    rest = [" ".join(filter(None, [summary.pace, summary.whole, summary.to_check])), " ", *total]
    return [*heading(summary.subject, headline, [rest, level], *files), *_chosen_lines(summary, links), *unusual]


def _map(overview: Overview) -> Drawing:
    report, links, drawn = overview.report, overview.context.links, overview.map
    figure = drawn and map_figure(drawn, report, links.root, links.state if overview.leads_to_states else links.region)
    return Drawing(figure, html.H2("Map", className="unseen"), overview.summary.headline, picture_caption(report))


def _test(overview: Overview) -> Drawing | None:
    report, chosen = overview.report, overview.context.view.region
    rows = with_evidence(report, report.calls if chosen else overview.summary.rows)
    by_name = {row.region: row for row in rows}
    if not (rows := [by_name[name] for name in chosen if name in by_name] if chosen else pressing(rows)):
        return None
    title, which = (
        "Evidence of growth, against its threshold",
        "Red while an alarm stands." if chosen else "Newest in an alarm (red), and nearest to one.",
    )
    if len(rows) > ROWS_A_PAGE:
        rows, which = rows[:ROWS_A_PAGE], f"The first {ROWS_A_PAGE} chosen."
    figure = multiples_figure(report, rows, overview.context.links, COLUMNS if overview.map else COLUMNS // 2)
    names = words.listing((row.region for row in rows), 6)
    return Drawing(figure, card_head(title, caption(which)), f"{title}: {names}", picture_caption(report))


def _map_foot(overview: Overview) -> list[Any]:
    drawn = overview.map
    foot = [activity_key()] if drawn and drawn.is_shaded else []
    if drawn and drawn.unmapped:
        foot.append(caption(f"Not on this map: {words.listing(drawn.unmapped, 5)}."))
    return foot


def _notes(overview: Overview) -> html.Details | None:
    context = overview.context
    noted = recent_notes(context.scope.annotations, overview.report, overview.summary.regions)[:MOST_CHANGES]
    title = f"{notes.TITLE} ({len(noted)})"
    return fold(title, notes.listed(noted, context.links), className="card", open=len(noted) == 1) if noted else None


def _within_one_state(view: View, report: Report) -> View:
    """Counties or areas that are chosen in one state bring that state's map, headline and changes."""
    states = {report.dataset.regions[name].state for name in view.region}
    return view.model_copy(update={"state": states.pop()}) if len(states) == 1 and not view.state else view


def _chosen_lines(summary: Summary, links: Links) -> list[html.P]:
    rows = summary.report.calls[summary.report.calls.region.isin(summary.view.region)]
    return [
        lead(
            dcc.Link(
                badge(row.category, region_headline(row, summary.report), row.call.activity),
                href=links.region(row.region),
            )
        )
        for row in rows.itertuples()
        if len(summary.rows) > 1 and len(rows) <= MOST_CHOSEN_TOLD
    ]


def _changes(overview: Overview) -> list[Any]:
    """The names alone, the most pressing kinds first, until the reader opens the rest."""
    summary, links = overview.summary, overview.context.links
    brief, in_full, room = [], [], MOST_NAMED_CHANGES
    for about, regions in summary.change_groups:
        title = html.H3([html.Span(f"{about.glyph} ", **aria(hidden="true")), f"{about.label} ({len(regions):,})"])
        named = [dcc.Link(summary.listing([name], 1), href=links.region(name)) for name, _ in regions[: min(room, 8)]]
        room -= len(named)
        rest = f" and {len(regions) - len(named):,} more" if named and len(regions) > len(named) else ""
        parted = [part for link in named for part in (" · ", link)]
        brief += [title, html.P([*parted[1:], rest])]
        lines = [
            html.Li([dcc.Link(region, href=links.region(region)), html.Span(f" {happened}", className="muted")])
            for region, happened in regions[:MOST_CHANGES]
        ]
        if more := regions[MOST_CHANGES:]:
            lines.append(html.Li(f"and {len(more):,} more", className="muted"))
        in_full += [title, html.Small(about.meaning), html.Ul(lines)]
    told = [*brief, fold("Each change, with its dates", *in_full)] if brief else [html.P(NO_CHANGE)]
    download = csv_button(links.csv("changes", region=None, state=summary.view.state), "what changed")
    return [
        card_head("What changed", download),
        html.Div(
            [caption(summary.compared_with), *told],
            className="scroll",
            role="region",
            tabIndex=0,
            **aria(label="Changes"),
        ),
    ]


def _total_link(total: Report, links: Links) -> str:
    excluded = [str(one) for one in total.excluded]
    return links.region(total.regions[0], level=TOTAL, region=None, exclude=excluded)


def _total_sentence(total: Report, links: Links) -> list[Any]:
    row = total.calls.iloc[0]
    moved = f", {change}" if (change := latest_change(row, total)) else ""
    latest = f" The latest week had {latest_figure(row, total)}{moved}." if pd.notna(row.latest) else ""
    link = dcc.Link("All of them together", href=_total_link(total, links))
    return [link, f": {CATEGORIES[row.category].label.lower()}.{latest}"]


def _cells(rows: pd.DataFrame, report: Report, link: Callable[[str], str]) -> list[dict[str, Cell]]:
    paths = sparklines(report, list(rows.region))
    cells = [status_cells(row, report) | {SPARKLINE.name: Cell(path=paths[row.region])} for row in rows.itertuples()]
    return [row | {"region": row["region"]._replace(href=link(row["region"].text))} for row in cells]


def _table_head(overview: Overview) -> html.Div:
    title = "The chosen regions" if overview.context.view.region else "Region by region"
    return card_head(title, csv_button(overview.context.links.csv("status"), "this table"))


def _columns(overview: Overview) -> list[dict[str, Any]]:
    """As many as a laptop has room for. A region's page and the CSV have the rest."""
    has_level = bool(overview.context.scope.annotations.level_for(overview.report))
    left_out = ("year_ago", "doubling_days") if has_level else ("year_ago",)
    shown = (one for one in status_columns(overview.report.calls) if one.name not in left_out)
    columns = column_defs(shown, overview.context.view.sort or ATTENTION)
    # Not last: a narrow window would cut off its newest weeks.
    place = [column["field"] for column in columns].index("latest") + 1
    level = column_defs([AT_LEVEL] if has_level else [])
    return [*columns[:2], *level, *columns[2:place], *column_defs([SPARKLINE]), *columns[place:]]


def _with_level(cells: list[dict[str, Cell]], report: Report, context: PageContext) -> list[dict[str, Cell]]:
    if not (rule := context.scope.annotations.level_for(report)):
        return cells
    states = dict.fromkeys(rule.judged(report).met, Cell("Off"))
    states |= {
        name: Cell("On", f"since {words.short_day(day, report.last_date)}") for name, day in rule.since(report).items()
    }
    return [row | {AT_LEVEL.name: states.get(row["region"].text, Cell(words.DASH, "not judged"))} for row in cells]


def _rows(overview: Overview) -> list[dict[str, Any]]:
    report, total, view, links = overview.report, overview.total, overview.context.view, overview.context.links
    rows = overview.sorted_rows.iloc[(overview.page - 1) * ROWS_A_PAGE : overview.page * ROWS_A_PAGE]
    cells, verdicts = _cells(rows, report, links.region), current_verdicts(overview.context.scope.annotations, report)
    for row in (row for row in cells if row["region"].text in verdicts):
        row["region"] = row["region"]._replace(note=f"✎ {verdicts[row['region'].text]}")
    cells = _with_level(cells, report, overview.context)
    if total and overview.page == 1 and not (view.region or view.search or view.show != "all"):
        cells = (
            _with_level(_cells(total.calls, total, lambda _: _total_link(total, links)), total, overview.context)
            + cells
        )
    return row_data(cells)


def _pager(overview: Overview) -> list[Any]:
    page, pages, links = overview.page, overview.pages, overview.context.links

    def link(label: str, is_shown: bool, **changes: Any) -> dcc.Link:
        # Hidden, not left out, so that the keyboard's place survives a turn of the page.
        style = {} if is_shown else {"display": "none"}
        return dcc.Link(label, href=links.here(**changes), scrollToTop=False, className="button small", style=style)

    is_filtered = bool(overview.context.view.region) or overview.sorted_rows.empty
    return [
        link("Previous", page > 1, page=page - 1),
        html.Span(f"Page {page} of {pages}", hidden=pages == 1),
        link("Next", page < pages, page=page + 1),
        link("Show all regions", is_filtered, region=None, show=None, search=None),
    ]


def _table_foot(overview: Overview) -> list[Any]:
    report, text = overview.report, overview.context.view.search
    no_map = "" if overview.map else why_no_map(report, overview.summary.rows)
    if not (text and overview.sorted_rows.empty):
        return [caption(f"{overview.summary.activity} {no_map}")]
    if (counties := counties_called(text)) and any(place.kind == "state" for place in report.dataset.regions.values()):
        return [html.P(_county_line(name, state, overview)) for name, state in counties]
    try:
        report.dataset.find([text])
    except InputError as error:
        return [caption(str(error))]
    return []


def _county_line(name: str, state: Region, overview: Overview) -> list[Any]:
    """For a county that was looked for among states."""
    links, source = overview.context.links, SOURCES.get(overview.report.dataset.provenance.id)
    level = next((one for one in ("hsa", "county") if source and one in source.levels), None)
    ways = [dcc.Link(state.name, href=links.region(state.name)), ". "]
    if level:
        local = links.region(f"{name}, {state.name}", level=level, region=None, signal=None, exclude=None)
        ways.append(dcc.Link(f"See its {words.level_noun(level)}" if level == "hsa" else "See the county", href=local))
    return [f"{words.county(name)} is in ", *ways]


def _follow_sorting(app: Dash) -> None:
    @app.callback(
        Output("url", "search", allow_duplicate=True),
        Input("regions", "eventData"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def sort(event: dict[str, Any] | None, address: str) -> Any:
        return search(merged(query_of(address), sort=event["data"]["sort"], page=None)) if event else dash.no_update
